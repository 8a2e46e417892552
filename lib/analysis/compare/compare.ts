import { holds } from "../../model/captures";
import { SmileyError } from "../../model/errors";
import { type Origin, displayName } from "../../model/function";
import { type Measure, inTimeOnly } from "../../model/measure";
import { shortId } from "../../model/run";
import type { FunctionIndex, Amount } from "../../model/units";
import { explain, ownCallerFinder, underPhrase } from "./explain";
import type { MatchedRuns } from "./matched-runs";
import { type MeasuredSide, type Measurements, isBusy, measureSide } from "./measurements";
import { mean, sum } from "./statistics";
import type {
  DetailedComparison,
  FunctionChange,
  FunctionSide,
  MeasuredOverall,
  Overall,
  RunGroup,
  Verdict,
} from "./types";
import { judgeFunctions, judgeOverall } from "./verdicts";
import { comparisonWarnings } from "./warnings";
import { isChange } from "./wording";

/** A function with this many samples a run would hardly be missed by chance in another run. */
export const SURE_SAMPLES = 8;

export function compareRuns(runs: MatchedRuns, names: { base: string; head: string }): DetailedComparison {
  const measure = sharedMeasure(runs);
  const sides = { base: measureSide(runs.base), head: measureSide(runs.head) };
  const base = runGroup(names.base, runs, "base", sides.base);
  const head = runGroup(names.head, runs, "head", sides.head);
  const perSample = Math.max(sides.base.perSample, sides.head.perSample);

  const ran = [...new Set([...sides.head.functions.keys(), ...sides.base.functions.keys()])].filter((fn) =>
    isBusy(runs.functions[fn].origin),
  );
  const selves = ran.map((fn) => ({
    base: sides.base.functions.get(fn)?.self ?? runs.base.map(() => 0),
    head: sides.head.functions.get(fn)?.self ?? runs.head.map(() => 0),
  }));
  const { verdicts, commonRatio } = judgeFunctions(selves, perSample);
  const ownCallerOf = ownCallerFinder(runs);

  const functions = ran.map((fn, index): FunctionChange => {
    const { file, line, origin } = runs.functions[fn];
    const [before, after] = [sides.base.functions.get(fn), sides.head.functions.get(fn)];
    const row = {
      fn,
      name: displayName(runs.functions[fn]),
      file,
      line,
      origin,
      base: before ? sideOf(before) : null,
      head: after ? sideOf(after) : null,
      verdict: verdicts[index].verdict,
      change: mean(selves[index].head) - mean(selves[index].base),
      presence: presenceOf(fn, verdicts[index].verdict, sides, runs),
      callsChanged: apart(before?.calls, after?.calls),
    };
    const caller = isChange(row.verdict) ? ownCallerOf(fn, Math.sign(row.change)) : null;
    const phrases = [...explain(row, verdicts[index].ratio, perSample, measure), ...underPhrase(caller)];
    return { ...row, explanation: phrases.join(", ") || null };
  });
  return {
    measure,
    base,
    head,
    perSample,
    overall: inUnit(judgeOverall({ base: base.net, head: head.net }, perSample), measure),
    warnings: comparisonWarnings(base, head, { measure, perSample, commonRatio }),
    functions: functions.sort((a, b) => Math.abs(b.change) - Math.abs(a.change)),
  };
}

function inUnit({ baseMs, headMs, ...overall }: Overall, measure: Measure): MeasuredOverall {
  return { ...overall, base: baseMs, head: headMs, ...inTimeOnly(measure, { baseMs, headMs }) };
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

function runGroup(name: string, all: MatchedRuns, side: "base" | "head", measured: MeasuredSide): RunGroup {
  const runs = all[side].map(({ stored }) => stored.run);
  const sumByRun = (wanted: (origin: Origin) => boolean): Amount[] => {
    const rows = [...measured.functions].filter(([fn]) => wanted(all.functions[fn].origin));
    return runs.map((_, run) => sum(rows.map(([, { self }]) => self[run])));
  };
  const net = sumByRun(isBusy);
  if (net.includes(0)) {
    const id = shortId(runs[net.indexOf(0)].id);
    throw new SmileyError(
      `Run ${id} holds no ${all[side][0].stored.measure.name} samples to compare. Record it again, or remove it with: smiley delete ${id}`,
    );
  }
  const idle = mean(sumByRun((origin) => origin === "idle"));
  return { name, runs, net, idle, smiley: mean(sumByRun((origin) => origin === "smiley")) };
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
function apart(base: number[] | null | undefined, head: number[] | null | undefined): boolean {
  if (!base || !head) return false;
  return Math.min(...head) > Math.max(...base) || Math.max(...head) < Math.min(...base);
}

function presenceOf(
  fn: FunctionIndex,
  verdict: Verdict,
  sides: { base: MeasuredSide; head: MeasuredSide },
  runs: MatchedRuns,
): FunctionChange["presence"] {
  const [present, absent] = sides.head.functions.has(fn)
    ? (["head", "base"] as const)
    : (["base", "head"] as const);
  const found = sides[present].functions.get(fn);
  if (found === undefined || sides[absent].functions.has(fn)) return null;
  const alwaysCalled = found.calls?.every((calls) => calls > 0) ?? false;
  const wouldBeCounted = runs[absent].every(({ stored }) => holds(stored.run, "counts"));
  // Samples, not time: on a busy machine a single sample can last as long as twenty.
  const wouldBeSampled = isChange(verdict) || Math.min(...found.totalSamples) >= SURE_SAMPLES;
  if (!(alwaysCalled && wouldBeCounted) && !wouldBeSampled) return null;
  return present === "head" ? "new" : "gone";
}
