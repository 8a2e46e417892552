/**
 * What the probes around `await` record. A path is a chain of async callers that ends in one function, and its id
 * holds for the whole thread. Every batch describes again the paths that it names.
 */
export const WAIT_TOPICS = {
  /** `parent` is -1 for none. `ended` orders paths by their last end. `outlived` is 1 if a call was not awaited. */
  "async-paths": {
    since: 2,
    columns: {
      id: "number",
      parent: "number",
      fn: "place",
      calls: "number",
      unfinished: "number",
      outlived: "number",
      ended: "number",
    },
  },
  /** From `time` on, the path's function is resumed for this path. */
  "async-runs": { since: 2, columns: { time: "time", path: "number" } },
  /**
   * One await of one path, since its last row. `count` is of waits begun, and the histogram of those that ended.
   * `pendingFor` sums the ages of the pending. `behindIdle` is idle time while its call had an unfinished callee,
   * and `ownIdle` the part of that which came after the last such callee had ended.
   */
  waits: {
    since: 2,
    columns: {
      time: "time",
      id: "number",
      path: "number",
      at: "place",
      count: "number",
      summed: "number",
      longest: "number",
      histogram: "numbers",
      pending: "number",
      pendingFor: "number",
      behindIdle: "number",
      ownIdle: "number",
    },
  },
  /**
   * A stretch of time, its idle time, and the part of that with any await pending. `shares` has four numbers for
   * each await: its id, its share as a leaf, what that would be behind a callee, and its idle time while pending.
   */
  "idle-shares": {
    since: 2,
    columns: { start: "time", end: "time", idle: "number", covered: "number", shares: "numbers" },
  },
} as const;
