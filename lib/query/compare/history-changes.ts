import { type LevelChange, countChanges, levelChanges } from "../../analysis/compare/change-points";
import { median, sum } from "../../analysis/compare/statistics";
import { formatRatio } from "../../analysis/compare/wording";
import { type Measure, amountOf } from "../../model/measure";
import { type Run, commitText } from "../../model/run";
import type { FunctionSighting, RunLibrary } from "../../model/stored-run";
import type { RunId } from "../../model/units";
import { type Figure, figureText } from "./presentation";

/** The first run at a new level. `index` is its place in the history's runs. */
export interface HistoryChange extends LevelChange {
  run: RunId;
  figure: Figure;
  /** `after` ÷ `before`, unless that was 0. */
  ratio: number | null;
  /** Of this run, and of the last at the old level. */
  commit: string | null;
  previousCommit: string | null;
}

/** A run that failed among others that did not has probably done only part of the work. */
function wholeRuns(sightings: FunctionSighting[]): FunctionSighting[] {
  const having = (...statuses: Run["status"][]): FunctionSighting[] =>
    sightings.filter(({ run }) => statuses.includes(run.status));
  const whole = having("ok", "imported");
  return whole.length >= sightings.length / 2 ? whole : having("ok", "imported", "failed", "killed");
}

export function historyChanges(
  library: RunLibrary,
  sightings: FunctionSighting[],
  measure: Measure,
): HistoryChange[] {
  const whole = wholeRuns(sightings);
  const counted = whole.filter(({ info }) => info.counted);
  const sampled = whole.filter(({ totals }) => totals.totalSamples > 0);
  const quantum = amountOf(median(sampled.map(({ totals }) => totals.total / totals.totalSamples)), measure);
  const restOf = ({ run, totals }: FunctionSighting): number => {
    const busy = library
      .open(run.id)
      .threads()
      .map(({ duration, idle }) => duration - idle);
    return amountOf(Math.max(sum(busy) - totals.total, 0), measure);
  };
  const rest = measure.name === "busy" ? whole.map(restOf) : undefined;

  const told = (figure: Figure, among: FunctionSighting[], changes: LevelChange[]): HistoryChange[] =>
    changes.map(({ index, before, after }) => ({
      index: sightings.indexOf(among[index]),
      run: among[index].run.id,
      figure,
      before,
      after,
      ratio: before === 0 ? null : after / before,
      commit: among[index].run.gitCommit,
      previousCommit: among[index - 1].run.gitCommit,
    }));
  const timed = (figure: "self" | "total"): HistoryChange[] => {
    const values = whole.map(({ totals }) => amountOf(totals[figure], measure));
    return quantum > 0 ? told(figure, whole, levelChanges(values, quantum, rest)) : [];
  };
  const calls = told("calls", counted, countChanges(counted.map(({ totals }) => totals.calls)));
  return [...timed("total"), ...timed("self"), ...calls].sort((a, b) => a.index - b.index);
}

/** "total 12.0 ms → 36.1 ms (+201%)". */
export function changeText({ figure, before, after, ratio }: HistoryChange, measure: Measure): string {
  const levels = [before, after].map((level) => figureText(level, figure, measure)).join(" → ");
  return `${figure} ${levels}${ratio === null ? "" : ` (${formatRatio(ratio)})`}`;
}

/** As a range that git takes, where the commit changed too. */
export function commitsText({ commit, previousCommit }: HistoryChange): string {
  const [from, to] = [previousCommit, commit].map((gitCommit) => commitText({ gitCommit, gitDirty: false }));
  if (to === "") return "";
  return from === "" ? ` (at ${to})` : from === to ? ` (still at ${to})` : ` (commits ${from}..${to})`;
}
