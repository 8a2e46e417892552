import { holds } from "../../model/captures";
import { SmileyError } from "../../model/errors";
import { type Origin, displayName } from "../../model/function";
import type { Measure } from "../../model/measure";
import { shortId } from "../../model/run";
import type { Amount, FunctionIndex } from "../../model/units";
import { type Basis, type Sides, mapSides, quantumOf, runWeights, seriesOf } from "./basis";
import { edgeChanges, explain, ownCallerFinder, shiftPhrase, underPhrase } from "./explain";
import type { MatchedRuns } from "./matched-runs";
import { type MeasuredSide, type Measurements, isJudged, measureSide } from "./measurements";
import type { Series, SideName } from "./series";
import { findShifts } from "./shifts";
import { mean, sum } from "./statistics";
import type { FunctionChange, FunctionComparison, FunctionSide, RunGroup, Verdict } from "./types";
import { judgeFunctions } from "./verdicts";
import { comparisonWarnings } from "./warnings";
import { isChange } from "./wording";

/** A function with this many samples a run would hardly be missed by chance in another run. */
export const SURE_SAMPLES = 8;
/** A count for each period or request is never exact, and has changed only by more than this ratio. */
const LEAST_RATE_CHANGE = 1.05;

/** Compares the runs function by function, in the one measure that they are opened in. */
export function compareFunctions(runs: MatchedRuns, names: Sides<string>, basis: Basis): FunctionComparison {
  const measure = sharedMeasure(runs);
  const sides = mapSides(names, (_, side) => measureSide(runs[side], basis, side));
  const { base, head } = mapSides(names, (name, side) => runGroup(name, runs, side, sides[side], basis));
  const perSample = quantumOf(
    mapSides(sides, (side) => side.perSample),
    basis,
  );
  const seriesBy = (fn: FunctionIndex, read: (row: Measurements) => Amount[]): Series =>
    seriesOf(
      mapSides(sides, ({ functions }, side) =>
        functions.has(fn) ? read(functions.get(fn)!) : runs[side].map(() => 0),
      ),
      basis,
    );

  const ran = [...new Set([...sides.head.functions.keys(), ...sides.base.functions.keys()])].filter((fn) =>
    isJudged(runs.functions[fn].origin, measure),
  );
  const selves = ran.map((fn) => seriesBy(fn, ({ self }) => self));
  const { verdicts, commonRatio } = judgeFunctions(selves, perSample);
  const rows = ran.map((fn, index) => {
    const { file, line, origin } = runs.functions[fn];
    const [before, after] = [sides.base.functions.get(fn), sides.head.functions.get(fn)];
    return {
      fn,
      name: displayName(runs.functions[fn]),
      file,
      line,
      origin,
      base: before ? sideOf(before) : null,
      head: after ? sideOf(after) : null,
      verdict: verdicts[index].verdict,
      change: mean(selves[index].head) - mean(selves[index].base),
      presence: presenceOf(fn, verdicts[index].verdict, sides, runs, basis),
      callsChanged: callsChanged(before?.calls, after?.calls, basis),
    };
  });

  const edges = edgeChanges(runs, { base: base.weights, head: head.weights });
  const ownCallerOf = ownCallerFinder(runs, edges);
  const calleeTimes = (fn: FunctionIndex): Series =>
    seriesBy(fn, ({ self, total }) =>
      total.map((amount, run) => (basis.pooled ? amount - self[run] : Math.max(amount - self[run], 0))),
    );
  const shifts = findShifts(rows, calleeTimes, edges, perSample);
  const functions = rows.map((row, index): FunctionChange => {
    const caller = isChange(row.verdict) ? ownCallerOf(row.fn, Math.sign(row.change)) : null;
    const phrases = [
      ...explain(row, verdicts[index].ratio, perSample, measure),
      ...shiftPhrase(shifts.get(row.fn), row.change, measure),
      ...underPhrase(caller),
    ];
    return { ...row, shifted: shifts.has(row.fn), explanation: phrases.join(", ") || null };
  });
  return {
    measure,
    base,
    head,
    perSample,
    warnings: comparisonWarnings(base, head, { measure, perSample, commonRatio }),
    functions: functions.sort((a, b) => Math.abs(b.change) - Math.abs(a.change)),
  };
}

function sharedMeasure({ base, head }: MatchedRuns): Measure {
  const [{ stored }, ...others] = [...base, ...head];
  const other = others.find((each) => each.stored.measure.name !== stored.measure.name)?.stored;
  if (other === undefined) return stored.measure;
  const [one, two] = [stored, other].map(({ run, measure }) => `${shortId(run.id)} holds ${measure.name}`);
  throw new SmileyError(
    `The runs differ in measure: ${one}, and ${two}. Name one that both have with --measure.`,
  );
}

function runGroup(
  name: string,
  all: MatchedRuns,
  side: SideName,
  measured: MeasuredSide,
  basis: Basis,
): RunGroup {
  const runs = all[side].map(({ stored }) => stored.run);
  const { measure } = all[side][0].stored;
  const sumByRun = (wanted: (origin: Origin) => boolean): Amount[] => {
    const rows = [...measured.functions].filter(([fn]) => wanted(all.functions[fn].origin));
    return runs.map((_, run) => sum(rows.map(([, { self }]) => self[run])));
  };
  const net = sumByRun((origin) => isJudged(origin, measure));
  // A period may be quiet, and a run may hold no memory.
  if (net.includes(0) && !basis.pooled && measure.unit === "ms") {
    const id = shortId(runs[net.indexOf(0)].id);
    throw new SmileyError(
      `Run ${id} holds no ${measure.name} samples to compare. Record it again, or remove it with: smiley delete ${id}`,
    );
  }
  const [idle, smiley] = ["idle", "smiley"].map((wanted) => mean(sumByRun((origin) => origin === wanted)));
  return { name, runs, net, idle, smiley, weights: runWeights(basis, side) };
}

function sideOf({ calls, self, total, seenIn }: Measurements): FunctionSide {
  return {
    calls: calls && mean(calls),
    self: mean(self),
    total: mean(total),
    selfByRun: self,
    seenIn,
  };
}

/** A count that varies from run to run has changed only if the sides do not overlap. */
function callsChanged(
  base: number[] | null | undefined,
  head: number[] | null | undefined,
  { per }: Basis,
): boolean {
  if (!base || !head) return false;
  const slack = per === "run" ? 1 : LEAST_RATE_CHANGE;
  return Math.min(...head) > Math.max(...base) * slack || Math.min(...base) > Math.max(...head) * slack;
}

function presenceOf(
  fn: FunctionIndex,
  verdict: Verdict,
  sides: Sides<MeasuredSide>,
  runs: MatchedRuns,
  { pooled }: Basis,
): FunctionChange["presence"] {
  const [present, absent] = sides.head.functions.has(fn)
    ? (["head", "base"] as const)
    : (["base", "head"] as const);
  const found = sides[present].functions.get(fn);
  if (found === undefined || sides[absent].functions.has(fn)) return null;
  // A function need not run in a quiet period.
  const alwaysCalled = found.calls !== null && (pooled ? mean(found.calls) > 0 : !found.calls.includes(0));
  const wouldBeCounted = runs[absent].every(({ stored }) => holds(stored.run, "counts"));
  // Samples, not time: on a busy machine a single sample can last as long as twenty.
  const samples = pooled ? mean(found.totalSamples) : Math.min(...found.totalSamples);
  if (!(alwaysCalled && wouldBeCounted) && !isChange(verdict) && samples < SURE_SAMPLES) return null;
  return present === "head" ? "new" : "gone";
}
