/** The variables that rewriting adds. */
export interface Names {
  /** Per file, with a number after it: a block of counters. A call that leaves its counter negative is traced. */
  counts: string;
  /** The same blocks as constants, which V8 reaches faster, for a module's functions that cannot run before it. */
  constantCounts: string;
  /** Per file: `tickets[fn].start(fn, …arguments)` starts a traced call and gives its probe. */
  tickets: string;
  /** Per file: `pass(probe, number, value)` fires a probe, if there is one, and gives the value back. */
  pass: string;
  /** Per file: notes which file a class comes from. */
  defined: string;
  /** Per file: `asyncCall(site, role)` starts to follow a call of an async function. */
  asyncCall: string;
  /** Per file: the hoisted function that gives those above. */
  load: string;
  /** Per call: its probe, or `undefined` when it is not traced. */
  probe: string;
  /** Per call: the probe again, for use in loops. It clears itself once the call's steps are left out. */
  loopProbe: string;
  /** Per call: what it returns. Until then it holds the probe. */
  result: string;
  /** Per call of an async function: what its awaits report to. */
  wait: string;
  temporary: string;
}

/** Names that occur nowhere in `source`. With an `owner`, those that belong to the file are its properties. */
export function freshNames(source: string, unique = "", owner: string | null = null): Names {
  let prefix = `$${unique}_`;
  for (let attempt = 0; source.includes(prefix); attempt++) prefix = `$${unique}${attempt}_`;
  const perFile = owner === null ? prefix : `${owner}.${prefix}`;
  return {
    counts: `${perFile}c`,
    constantCounts: `${perFile}k`,
    tickets: `${perFile}e`,
    pass: `${perFile}v`,
    defined: `${perFile}d`,
    asyncCall: `${perFile}a`,
    load: `${prefix}i`,
    probe: `${prefix}p`,
    loopProbe: `${prefix}l`,
    result: `${prefix}r`,
    wait: `${prefix}w`,
    temporary: `${prefix}t`,
  };
}

/** Calls a probe if the call is traced. Before V8 optimises, this test is quicker than one for truth. */
export function fire(probe: string, ...values: (string | number)[]): string {
  return `${probe}!==void 0&&${probe}(${values})`;
}
