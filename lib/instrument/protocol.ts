// What rewritten code and the probe runtime agree on. The agent bundles this file without the parser.

/** The global through which rewritten code reaches the runtime. */
export const RUNTIME_GLOBAL = "__smiley$probes";

/** Every insertion stands between these. They are white space, and let `toString` take it out again. */
export const INSERTION_START = "\u00a0\t\u00a0 ";
export const INSERTION_END = "\u00a0";

/** What a probe reports about its site, with the values that it passes after its own number. */
export const PROBE = {
  /** Nothing of its own. */
  next: 0,
  /** The statement is over: its variables. */
  changed: 1,
  /** A step that starts with its variables, as each round of a loop does. */
  round: 2,
  /** In the `finally` around a body: the result, or the probe itself if there is none. */
  exit: 3,
  /** In a body that has no such `finally`: its variables, then the result. */
  returned: 4,
  awaits: 5,
  yields: 6,
  resumed: 7,
  /** The value of a `throw`. */
  thrown: 8,
  /** The value that is about to reject an async function. */
  rejects: 9,
  /** The value that a `catch` takes. */
  caught: 10,
  /** Before an `await` that the language implies, as in `for await`. */
  pauses: 11,
} as const;
export type ProbeKind = (typeof PROBE)[keyof typeof PROBE];

export const NO_SITE = -1;
/** The closing brace; site 0 is the call. As the site that comes next, it means that the body has run to its end. */
export const END_SITE = 1;
export const PROBE_FIELDS = 3;

/**
 * What the runtime must know to trace one function. A file's plans travel in its code as lines of JSON, and
 * each is read when its function is first traced. Sites here count from the function's own first.
 */
export type FunctionPlan = [
  name: string,
  firstSite: number,
  /** For each probe: its kind, its site, and the site of the statement that starts next. Probe 0 is entry. */
  probes: number[],
  /** For each site. */
  variables: string[][],
  /** 1 for a plain function that has no `finally`, so that no probe fires when an exception ends it. */
  bare: 0 | 1,
];

/** The counters of a file are the fields of objects of this many. V8 keeps no more in the object itself. */
export const COUNTERS_A_BLOCK = 120;

export function counterName(fn: number): string {
  return `_${fn % COUNTERS_A_BLOCK}`;
}

/** What the runtime is told of an async function as a call of it starts. */
export const ASYNC_ROLE = {
  plain: 0,
  /** A generator or a `next` method, which `for await` calls after its own probe. */
  iterator: 1,
  /** It has no probe at its end, so it must never count as running. */
  endless: 2,
} as const;
