import type { Milliseconds } from "../../model/units";
import { type Estimate, mean, median, oneSample, robustSpread, welch } from "./statistics";

/** One value for each run of each side. */
export interface Series {
  base: number[];
  head: number[];
  /** The runs at each index were recorded together, and so share the machine's drift. */
  paired?: boolean;
  /** The values may be nothing at all, as in a quiet period, so that their plain mean is what counts. */
  additive?: boolean;
}

export type SideName = "base" | "head";

/** A run this many standard deviations from the middle of its side was probably disturbed. */
const OUTLYING = 3;
/** Among fewer runs, an outlier cannot be told from a second speed that the program sometimes has. */
const LEAST_TAMED = 8;

export function mapSeries(
  { base, head, paired, additive }: Series,
  change: (value: number, side: SideName, run: number) => number,
): Series {
  return {
    paired,
    additive,
    base: base.map((value, run) => change(value, "base", run)),
    head: head.map((value, run) => change(value, "head", run)),
  };
}

export function pooled({ base, head }: Series): number[] {
  return [...base, ...head];
}

/** Times as logarithms: noise multiplies a time, and a difference of logarithms is a ratio. */
export interface LogTimes extends Series {
  /** About how many samples the time holds in one run, whichever the side. */
  samples: number;
}

/** One sample is added to each time, since a function may have none in some runs. */
export function logTimes(times: Series, sampleMs: Milliseconds): LogTimes {
  const centers = { base: mean(times.base) + sampleMs, head: mean(times.head) + sampleMs };
  // The tangent at the mean: these average to its logarithm, with the spread that the delta method gives that.
  const alongTangent = (time: number, side: SideName): number =>
    Math.log(centers[side]) + (time + sampleMs) / centers[side] - 1;
  return {
    ...mapSeries(times, times.additive ? alongTangent : (time) => Math.log(time + sampleMs)),
    samples: mean(pooled(times)) / sampleMs,
  };
}

/** A sampled time is never known to better than half a sample. */
function resolution({ samples }: LogTimes): number {
  return 0.5 / (samples + 1);
}

/**
 * Pulls values beyond `reach` in, so that one disturbed run decides nothing. Only about one run in ten at each
 * end may be moved: more than that is how the program behaves, as when it is optimised in some runs only.
 */
function tame(values: number[], reach: number): number[] {
  const sorted = values.toSorted((a, b) => a - b);
  const movable = values.length < LEAST_TAMED ? 0 : Math.round(values.length / 10);
  const low = Math.min(median(values) - reach, sorted[movable]);
  const high = Math.max(median(values) + reach, sorted[values.length - 1 - movable]);
  return values.map((value) => Math.min(Math.max(value, low), high));
}

export function tamed(times: LogTimes): Series {
  if (times.additive) return times;
  const reach = OUTLYING * Math.max(robustSpread(times.base), robustSpread(times.head), resolution(times));
  return { base: tame(times.base, reach), head: tame(times.head, reach) };
}

export function differences({ base, head }: Series): number[] {
  return head.map((value, run) => value - base[run]);
}

export function compareLogs(times: LogTimes): Estimate {
  if (times.paired) {
    const [gaps, least] = [differences(times), Math.SQRT2 * resolution(times)];
    const calm = tame(gaps, OUTLYING * Math.max(robustSpread(gaps), least));
    return widened(oneSample(calm, least), gaps, calm);
  }
  const calm = tamed(times);
  return widened(welch(calm.base, calm.head, resolution(times)), pooled(times), pooled(calm));
}

/** As in Huber's estimator, a value that was moved understates the spread. */
function widened(estimate: Estimate, original: number[], calm: number[]): Estimate {
  const unmoved = calm.filter((value, index) => value === original[index]).length / original.length;
  return { ...estimate, standardError: estimate.standardError / unmoved };
}
