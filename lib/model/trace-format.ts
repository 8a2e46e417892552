/**
 * The bytes of a `TraceChunk`. Chunks are stored for good: never change a meaning here, add a version.
 * Every number is a varint, as in `ByteWriter`.
 *
 *     data     version, record*
 *     record   op, then by op:
 *       restore    seq - id, id - caller (0 for none), site, (name: text, value)*, empty text
 *       reenter    seq - id
 *       pop        how many calls
 *       amend      site, changes
 *       line       site, changes              also `continued`
 *       call       site, elapsed, changes
 *       resume     site, elapsed
 *       return     site, elapsed, value       also `suspend`, `thrown`, `unwound`, `caught`, `uncaught`
 *       gap        site, elapsed, reason
 *       origin     seq - the first step that saw its exception; after an `uncaught`, from version 2
 *     changes  (1 + index into the site's variables, value)*, 0
 *     value    payload * 4 + tag; then a text for `text`, and a text of the class at site `payload` for `instance`
 *     text     length, UTF-16 code unit*
 *
 *     summary  version, bit mask of the ops used, 1 + lowest and 1 + highest id of the calls from earlier
 *              chunks that have steps here (0 for none), then one site of each function that has steps here
 *
 * A call's id is the `seq` of its `call` step. Records apply to the call on top of the stack, and a chunk
 * starts with an empty stack: `restore` pushes a call that began earlier, with its locals, and `reenter`
 * pushes one that was suspended in this chunk. `elapsed` is microseconds since the last time, or `start`.
 */
export const TRACE_FORMAT_VERSION = 2;
/** A chunk states the lowest version that has all its records, so that an older smiley can read most. */
export const FIRST_TRACE_FORMAT_VERSION = 1;

/** Those from `call` to `gap` are steps, and take a `seq`. */
export const OP = {
  restore: 0,
  reenter: 1,
  pop: 2,
  /** More changes for the step before, which a flush may have left in the chunk before. Only then is it in the summary. */
  amend: 3,
  call: 4,
  line: 5,
  /** The rest of a statement, after the calls that it made. */
  continued: 6,
  return: 7,
  suspend: 8,
  resume: 9,
  thrown: 10,
  unwound: 11,
  caught: 12,
  uncaught: 13,
  gap: 14,
  origin: 15,
} as const;

export const VALUE_TAG = { absent: 0, integer: 1, text: 2, instance: 3 } as const;

/** Why steps are missing: the budget of `trace`, the limit of `full`, or no room on the stack to record them. */
export const GAP_REASONS = ["budget", "limit", "stack"] as const;
export type GapReason = (typeof GAP_REASONS)[number];

/** The name of the function that stands for a file's own statements. */
export const TOP_LEVEL = "(top level)";

/** A chunk is closed at this many steps. */
export const CHUNK_STEPS = 8192;

/** How much of a value is kept. */
export interface ValueOptions {
  /** Levels of nesting shown below the value itself, as in `util.inspect`. */
  depth: number;
  /** Items or properties shown of one collection. */
  width: number;
  /** Characters shown of one string. What is nested in one value may take four times as many. */
  length: number;
  /** Whether secrets are masked. */
  redact: boolean;
}

export const DEFAULT_VALUE_OPTIONS: ValueOptions = { depth: 2, width: 20, length: 200, redact: true };
export const MAX_VALUE_OPTIONS = { depth: 20, width: 10_000, length: 100_000 } as const;
