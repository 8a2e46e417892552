// The figures that sum up whole runs: one for each measure, and the number of calls.
import { holds } from "../../model/captures";
import { MEASURE_NAMES, type MeasureName, amountOf, inTimeOnly, measureNamed } from "../../model/measure";
import type { StoredRun } from "../../model/stored-run";
import { type Amount, type TimeRange, toMilliseconds } from "../../model/units";
import { inMeasure, measuresOf } from "../measures";
import { reweighed } from "../measures/view";
import { type Basis, type Sides, mapSides, perUnit, quantumOf, seriesOf } from "./basis";
import { isJudged } from "./measurements";
import { requestCount, summedLatency, trafficOf } from "./routes";
import { mean, sum } from "./statistics";
import type { GaugeName, MeasuredOverall, Overall } from "./types";
import { judgeOverall } from "./verdicts";

export const GAUGE_NAMES = [...MEASURE_NAMES, "calls"] as [GaugeName, ...GaugeName[]];

/** One whole run in one gauge, and how many samples that rests on. */
export interface Reading {
  amount: Amount;
  samples: number;
}

/** The run in one measure. Calls have no time, so within a range nothing counts as counted. */
export function viewOf(stored: StoredRun, measure: MeasureName | undefined, range?: TimeRange): StoredRun {
  const view = inMeasure(stored, measure);
  if (range === undefined) return view;
  const functions = view.functions().map((fn) => ({ ...fn, counted: false }));
  return reweighed(view, { samples: (thread) => view.samples(thread, range), functions: () => functions });
}

export function gaugesOf(stored: StoredRun, range?: TimeRange): GaugeName[] {
  const measures = measuresOf(stored);
  // Any samples in order tell how long a run took, even where they cannot tell what it waited for.
  const isTimed = measures.includes("busy") && stored.run.timeOrdered;
  const isCounted = holds(stored.run, "counts") && range === undefined;
  return GAUGE_NAMES.filter((name) =>
    name === "calls" ? isCounted : name === "wall" ? isTimed : measures.includes(name),
  );
}

/** For each request, wall time is latency: how long a service ran says nothing of it. */
export function readGauge(stored: StoredRun, name: GaugeName, per: Basis["per"], range?: TimeRange): Reading {
  if (name === "wall" && per === "request") {
    const traffic = trafficOf(stored);
    return { amount: summedLatency(traffic), samples: requestCount(traffic) };
  }
  if (name === "wall") return elapsed(viewOf(stored, "busy", range));
  const view = name === "calls" ? (stored.recorded ?? stored) : viewOf(stored, name, range);
  const [functions, totals] = [view.functions(), view.totals()];
  if (name === "calls") {
    const calls = sum(totals.filter(({ fn }) => functions[fn].counted).map((row) => row.calls));
    return { amount: calls, samples: calls };
  }
  const judged = totals.filter(({ fn }) => isJudged(functions[fn].origin, view.measure));
  return {
    amount: amountOf(sum(judged.map(({ self }) => self)), view.measure),
    samples: sum(judged.map(({ selfSamples }) => selfSamples)),
  };
}

/**
 * From the first sample to the last, however many threads ran meanwhile. It leaves out smiley's own time in the
 * longest thread, and the gaps that remain where samples were shortened to CPU time.
 */
function elapsed(view: StoredRun): Reading {
  const threads = view.threads().flatMap(({ id }) => {
    const { time, duration, count } = view.samples(id);
    if (time.length === 0) return [];
    const [start, end] = [time[0], time.at(-1)! + duration.at(-1)!];
    const add = (total: number, each: number): number => total + each;
    return [{ id, start, end, duration: duration.reduce(add, 0), samples: count.reduce(add, 0) }];
  });
  const [longest] = threads.toSorted((a, b) => b.duration - a.duration);
  if (longest === undefined) return { amount: 0, samples: 0 };
  const span = Math.max(...threads.map(({ end }) => end)) - Math.min(...threads.map(({ start }) => start));
  const gaps = sum(threads.map(({ start, end, duration }) => end - start - duration));
  const functions = view.functions();
  const own = view.totals(longest.id).filter(({ fn }) => functions[fn].origin === "smiley");
  const time = Math.max(span - gaps, longest.duration) - sum(own.map(({ self }) => self));
  return { amount: toMilliseconds(time), samples: longest.samples };
}

export function amountsOf(readings: Sides<Reading[]>, basis: Basis): Sides<Amount[]> {
  return mapSides(readings, (side, name) =>
    perUnit(
      side.map(({ amount }) => amount),
      basis,
      name,
    ),
  );
}

export function judgeGauge(name: GaugeName, readings: Sides<Reading[]>, basis: Basis): MeasuredOverall {
  const perSample = mapSides(
    readings,
    (side) => sum(side.map(({ amount }) => amount)) / sum(side.map(({ samples }) => samples)),
  );
  const amounts = amountsOf(readings, basis);
  const isExact =
    name === "calls" &&
    basis.per === "run" &&
    Object.values(amounts).every((side) => new Set(side).size === 1);
  const { baseMs, headMs, ...overall } = isExact
    ? exactly(mean(amounts.base), mean(amounts.head))
    : judgeOverall(seriesOf(amounts, basis), quantumOf(perSample, basis));
  const inTime = name === "calls" ? {} : inTimeOnly(measureNamed(name), { baseMs, headMs });
  return { ...overall, base: baseMs, head: headMs, ...(inTime as Pick<Overall, "baseMs" | "headMs">) };
}

/** Counts that repeat need no test, and no second run. */
function exactly(baseMs: number, headMs: number): Overall {
  const ratio = baseMs === 0 ? headMs + 1 : headMs / baseMs;
  const verdict = headMs === baseMs ? "unclear" : headMs > baseMs ? "slower" : "faster";
  return { verdict, ratio, interval: [ratio, ratio], baseMs, headMs, runsNeeded: null };
}
