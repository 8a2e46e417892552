import type { FunctionInfo } from "./function";
import type { FunctionIndex, Microseconds, TimeRange } from "./units";

export const NO_PARENT = -1;

/**
 * Stacks as a prefix tree, parents before children. There is no node for the root.
 *
 *     main > parse      parent: [-1, 0, 0]
 *     main > render     fn:     [main, parse, render]
 */
export interface CallTree {
  parent: Int32Array;
  fn: Int32Array;
}

/** Parallel columns, in order of time. */
export interface Samples {
  /** The running frame, as an index into the tree. */
  node: Int32Array;
  /** Whole microseconds from the start of the run. */
  time: Float64Array;
  /** Whole microseconds: a sample owns the gap after it. */
  duration: Float64Array;
  /** How many samples the entry stands for: 1, except from formats that hold only sums. */
  count: Uint32Array;
  /** Only where the measure is not time. `time` is then when it was allocated, and `duration` is 0. */
  weight?: Float64Array;
}

/** Each entry's weight, whatever the measure. */
export function weightsOf(samples: Pick<Samples, "duration" | "weight">): Float64Array {
  return samples.weight ?? samples.duration;
}

/** Self time on one line of the function's file. */
export interface LineTime {
  fn: FunctionIndex;
  line: number;
  samples: number;
  duration: Microseconds;
}

/** One thread's samples over some stretch of time. Self-contained: every index points into its own tables. */
export interface Profile {
  functions: FunctionInfo[];
  tree: CallTree;
  samples: Samples;
  lines: LineTime[];
  /** Samples whose stack was so deep that V8 dropped the outer callers. */
  cutSamples: number;
}

export function allocateSamples(length: number): Samples {
  return {
    node: new Int32Array(length),
    time: new Float64Array(length),
    duration: new Float64Array(length),
    count: new Uint32Array(length).fill(1),
  };
}

/** When the last entry ends, or 0 if there is none. */
export function endOfSamples({ time, duration }: Pick<Samples, "time" | "duration">): Microseconds {
  return (time.at(-1) ?? 0) + (duration.at(-1) ?? 0);
}

/** A view of the entries from `start` up to `end`, sharing their memory. */
export function sliceSamples(samples: Samples, start: number, end: number): Samples {
  return {
    node: samples.node.subarray(start, end),
    time: samples.time.subarray(start, end),
    duration: samples.duration.subarray(start, end),
    count: samples.count.subarray(start, end),
    ...(samples.weight && { weight: samples.weight.subarray(start, end) }),
  };
}

/** A view of the entries that start within `range`. */
export function samplesWithin(samples: Samples, { since, until }: TimeRange): Samples {
  const before = (limit: number): number => samples.time.findLastIndex((time) => time < limit) + 1;
  return sliceSamples(samples, before(since), before(until));
}

export function joinSamples(parts: readonly Samples[]): Samples {
  if (parts.length === 1) return parts[0];
  const length = parts.reduce((sum, { node }) => sum + node.length, 0);
  const joined = allocateSamples(length);
  if (parts.some(({ weight }) => weight)) joined.weight = new Float64Array(length);
  let at = 0;
  for (const part of parts) {
    for (const column of ["node", "time", "duration", "count"] as const) joined[column].set(part[column], at);
    joined.weight?.set(weightsOf(part), at);
    at += part.node.length;
  }
  return joined;
}
