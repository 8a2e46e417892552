// Finds where a series of runs settles at another level. It is first cut into far too many stretches, and
// neighbours that cannot be told apart are then joined, so that a rise which is later undone is found too.
import { type LogTimes, compareLogs } from "./series";
import { mean, median, pValue, robustSpread, sum } from "./statistics";
import { LEAST_RUNS } from "./types";

export interface LevelChange {
  /** The first value at the new level. */
  index: number;
  /** The medians of the stretches on each side. */
  before: number;
  after: number;
}

/** The chance that a flat series gets any change point, were its runs independent. */
const RISK = 0.005;
/** A smaller step is within what machines drift by between sittings. */
const LEAST_STEP = Math.log(1.05);
/** A step that the rest of the run took too is put down to the machine, unless it is this large. */
const LEAST_COMMON_STEP = Math.log(1.75);
/** With fewer samples a run, the rest of the run says nothing of the machine's speed. */
const LEAST_REST_SAMPLES = 30;

type Stretch = [start: number, end: number];

/**
 * `quantum` is the least that a value can tell, such as one sample. `rest` is what each run spent elsewhere,
 * which shows how fast the machine was.
 */
export function levelChanges(values: number[], quantum: number, rest?: number[]): LevelChange[] {
  const logs = values.map((value) => Math.log(value + quantum));
  const restLogs =
    rest && median(rest) >= LEAST_REST_SAMPLES * quantum
      ? rest.map((each) => Math.log(each + quantum))
      : null;
  const steps = logs.slice(1).map((value, index) => value - logs[index]);
  const spread = Math.max(robustSpread(steps) / Math.SQRT2, Number.EPSILON);
  const samples = median(values) / quantum;
  // Where the rest keeps changing its level, the machine is unsteady enough for a step of any size.
  const leastCommon = restLogs && levelChanges(rest!, quantum).length > 1 ? Infinity : LEAST_COMMON_STEP;

  const doubt = (left: Stretch, right: Stretch): number => {
    const sides = (all: number[]): LogTimes => ({
      base: all.slice(...left),
      head: all.slice(...right),
      samples,
    });
    const { difference, standardError } = compareLogs(sides(logs));
    // A short stretch can be steady by luck, and the cuts were chosen where that is so.
    const least = spread * Math.sqrt(1 / (left[1] - left[0]) + 1 / (right[1] - right[0]));
    const degreesOfFreedom = values.length - 2;
    const chance = pValue({ difference, standardError: Math.max(standardError, least), degreesOfFreedom });
    const common = restLogs === null ? 0 : compareLogs(sides(restLogs)).difference;
    const isMachine = common / difference > 0.5 && Math.abs(difference) < leastCommon;
    return Math.abs(difference) < LEAST_STEP || isMachine ? 1 + chance : chance;
  };

  const bounds = [0, ...allCuts(logs, [0, logs.length]), logs.length];
  const doubtAt = (at: number): number => doubt([bounds[at - 1], bounds[at]], [bounds[at], bounds[at + 1]]);
  const isCut = (at: number): boolean => at > 0 && at < bounds.length - 1;
  const doubts = bounds.map((_, at) => (isCut(at) ? doubtAt(at) : 0));
  for (;;) {
    const weakest = doubts.reduce((worst, each, at) => (each > doubts[worst] ? at : worst), 0);
    if (doubts[weakest] < RISK / values.length) return changesAt(bounds, values);
    for (const list of [bounds, doubts]) list.splice(weakest, 1);
    for (const at of [weakest - 1, weakest].filter(isCut))
      bounds[at] = bestCut(logs, [bounds[at - 1], bounds[at + 1]]);
    for (const at of [weakest - 2, weakest - 1, weakest, weakest + 1].filter(isCut)) doubts[at] = doubtAt(at);
  }
}

/** Counts that mostly repeat exactly need no test: each change is one, unless the next run undoes it. */
export function countChanges(counts: number[]): LevelChange[] {
  const moved = [...counts.keys()].filter((index) => index > 0 && counts[index] !== counts[index - 1]);
  if (moved.length > (counts.length - 1) / 2) return levelChanges(counts, 1);
  const steady = counts.map((count, index) =>
    index > 0 && counts[index - 1] === counts[index + 1] && counts[index - 2] !== count
      ? counts[index - 1]
      : count,
  );
  const cuts = [...steady.keys()].filter((index) => index > 0 && steady[index] !== steady[index - 1]);
  return changesAt([0, ...cuts, counts.length], steady);
}

function changesAt(bounds: number[], values: number[]): LevelChange[] {
  const levels = bounds.slice(1).map((end, at) => median(values.slice(bounds[at], end)));
  return bounds.slice(1, -1).map((index, at) => ({ index, before: levels[at], after: levels[at + 1] }));
}

function allCuts(logs: number[], whole: Stretch): number[] {
  const cuts: number[] = [];
  for (const open = [whole]; open.length > 0;) {
    const [start, end] = open.pop()!;
    if (end - start < 2 * LEAST_RUNS) continue;
    const cut = bestCut(logs, [start, end]);
    cuts.push(cut);
    open.push([start, cut], [cut, end]);
  }
  return cuts.sort((a, b) => a - b);
}

/** Where two levels fit the stretch best, by least squares. */
function bestCut(logs: number[], [start, end]: Stretch): number {
  const values = logs.slice(start, end);
  const center = mean(values);
  let [best, bestGain] = [LEAST_RUNS, -1];
  let excess = sum(values.slice(0, LEAST_RUNS - 1).map((value) => value - center));
  for (let cut = LEAST_RUNS; cut <= values.length - LEAST_RUNS; cut++) {
    excess += values[cut - 1] - center;
    const gain = excess ** 2 / (cut * (values.length - cut));
    if (gain > bestGain) [best, bestGain] = [cut, gain];
  }
  return start + best;
}
