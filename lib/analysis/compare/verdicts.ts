import type { Milliseconds } from "../../model/units";
import { compareAtEqualPace, findPace } from "./pace";
import { type Series, compareLogs, logTimes, pooled, tamed } from "./series";
import { holm, margin, mean, pValue, sum } from "./statistics";
import { CONFIDENCE, LEAST_RUNS, type Overall, type Verdict } from "./types";

/** The chance that any function at all is wrongly called slower or faster. */
const FUNCTION_RISK = 0.02;
/** A function with fewer samples a run is not tested: it could show nothing, yet would weaken the others. */
const LEAST_SAMPLES = 2;
/**
 * Pairs are recorded until their interval is narrow, and so stop soonest where the spread looks too small. That
 * about doubles the misses at worst, so the interval is drawn at this level in order to hold at `CONFIDENCE`.
 */
const PAIRED_CONFIDENCE = 1 - (1 - CONFIDENCE) / 2;
/** The precision that `runsNeeded` aims for. */
const WANTED_PRECISION = 0.05;

function enoughRuns({ base, head }: Series): boolean {
  return Math.min(base.length, head.length) >= LEAST_RUNS;
}

function direction(difference: number): Verdict {
  return difference > 0 ? "slower" : "faster";
}

/** Judges the time of whole runs. It is never corrected for pace: nothing is left to tell it. */
export function judgeOverall(given: Series, sampleMs: Milliseconds): Overall {
  const times = pooled(given).includes(0) ? { ...given, additive: true } : given;
  const added = mean(times.base) > 0 && mean(times.head) > 0 ? 0 : sampleMs;
  const logs = { ...logTimes(times, added), samples: mean(pooled(times)) / sampleMs };
  const calm = tamed(logs);
  const estimate = compareLogs(logs);
  const ratio = Math.exp(estimate.difference);
  const baseMs = times.additive ? mean(times.base) : Math.exp(mean(calm.base));
  const headMs = times.additive
    ? mean(times.head)
    : times.paired
      ? baseMs * ratio
      : Math.exp(mean(calm.head));
  const typical = { baseMs, headMs, ratio: added === 0 ? headMs / baseMs : ratio };
  if (!enoughRuns(times))
    return { ...typical, verdict: "too-few-runs", interval: null, runsNeeded: LEAST_RUNS };

  const confidence = times.paired ? PAIRED_CONFIDENCE : CONFIDENCE;
  const reach = margin(estimate, confidence);
  const clear = Math.abs(estimate.difference) > reach;
  const runs = Math.min(times.base.length, times.head.length);
  const marginWith = (more: number): number =>
    margin({ ...estimate, degreesOfFreedom: (estimate.degreesOfFreedom * more) / runs }, confidence) *
    Math.sqrt(runs / more);
  let needed = runs;
  while (marginWith(needed) > Math.log1p(WANTED_PRECISION)) needed = Math.ceil(needed * 1.1);
  return {
    ...typical,
    verdict: clear ? direction(estimate.difference) : "unclear",
    interval: [typical.ratio / Math.exp(reach), typical.ratio * Math.exp(reach)],
    runsNeeded: clear || needed === runs ? null : needed,
  };
}

export interface FunctionVerdicts {
  /** In the order given. `ratio` is the best estimate of head ÷ base, where there is a verdict. */
  verdicts: { verdict: Verdict; ratio: number | null }[];
  /** The ratio by which most functions changed together, if they did. */
  commonRatio: number | null;
}

/** Judges the self times of all functions together. */
export function judgeFunctions(selfTimes: Series[], sampleMs: Milliseconds): FunctionVerdicts {
  const undecided = selfTimes.every(enoughRuns) ? "unclear" : "too-few-runs";
  const verdicts: FunctionVerdicts["verdicts"] = selfTimes.map(() => ({ verdict: undecided, ratio: null }));
  if (undecided === "too-few-runs") return { verdicts, commonRatio: null };

  const tested = selfTimes
    .map((times, index) => ({ index, times, logs: logTimes(times, sampleMs) }))
    .filter(({ logs }) => logs.samples >= LEAST_SAMPLES);
  // Periods differ in their traffic, which is not the machine's pace.
  const pace = selfTimes[0]?.additive ? null : findPace(tested.map(({ logs }) => logs));
  const shift = pace?.shift ?? null;
  // If the witnesses moved too, the code may have moved them, and correcting would hide that.
  const estimates = tested.map(({ logs }) =>
    pace !== null && shift === null ? compareAtEqualPace(logs, pace) : compareLogs(logs),
  );

  // A fifth of the risk is shared equally, and the rest by time: a change matters most where the time is.
  const allSamples = sum(tested.map(({ logs }) => logs.samples));
  const weights = tested.map(({ logs }) => 0.2 / tested.length + (0.8 * logs.samples) / allSamples);
  const risks = holm(estimates.map(pValue), weights);
  tested.forEach(({ index, times }, at) => {
    const { difference } = estimates[at];
    // The pace only sharpens the test. The time as measured must have moved the same way.
    const agrees = difference * (mean(times.head) - mean(times.base)) > 0;
    if (risks[at] < FUNCTION_RISK && agrees)
      verdicts[index] = { verdict: direction(difference), ratio: Math.exp(difference) };
  });
  return { verdicts, commonRatio: shift === null ? null : Math.exp(shift) };
}
