import { compareRuns } from "../../analysis/compare/compare";
import { type MatchedRuns, matchRuns } from "../../analysis/compare/matched-runs";
import type {
  DetailedComparison,
  FunctionChange,
  FunctionSide,
  MeasuredOverall,
  RunGroup,
} from "../../analysis/compare/types";
import { inMeasure } from "../../analysis/measures";
import { type Measure, type MeasureName, type SelfAndTotal, selfAndTotal } from "../../model/measure";
import { shortId } from "../../model/run";
import type { RunLibrary, StoredRun } from "../../model/stored-run";
import type { RunId } from "../../model/units";

export const DEFAULT_THRESHOLD = 5;

/** The runs of one side, and what to call them. */
export interface NamedRuns {
  name: string;
  runs: StoredRun[];
}

export interface OpenComparison {
  matched: MatchedRuns;
  comparison: DetailedComparison;
}

/** Means per run. */
export type ComparisonSide = Pick<FunctionSide, "calls"> & SelfAndTotal;

/** What `--json` prints and the library returns. */
export interface Comparison {
  /** What `overall` and `functions` are in. */
  measure: Measure;
  overall: MeasuredOverall;
  base: { name: string; runs: RunId[] };
  head: { name: string; runs: RunId[] };
  warnings: string[];
  /** By the size of the change in self time, largest first. */
  functions: (Pick<FunctionChange, "name" | "file" | "line" | "verdict" | "presence" | "explanation"> & {
    base: ComparisonSide | null;
    head: ComparisonSide | null;
  })[];
}

/** A label stands for all its runs. */
export function namedRuns(library: RunLibrary, reference: string, measure?: MeasureName): NamedRuns {
  const runs = library.openGroup(reference).map((stored) => inMeasure(stored, measure));
  return { name: runs[0].run.label === reference ? reference : shortId(runs[0].run.id), runs };
}

export function openComparison(base: NamedRuns, head: NamedRuns): OpenComparison {
  const matched = matchRuns(base.runs, head.runs);
  return { matched, comparison: compareRuns(matched, { base: base.name, head: head.name }) };
}

/** `threshold` is a percentage. */
export function isRegression(
  { overall }: Pick<Comparison, "overall">,
  threshold = DEFAULT_THRESHOLD,
): boolean {
  return overall.verdict === "slower" && overall.ratio > 1 + threshold / 100;
}

export function comparisonJson(comparison: DetailedComparison): Comparison {
  const { measure, overall, base, head, warnings, functions } = comparison;
  const group = ({ name, runs }: RunGroup): Comparison["base"] => ({ name, runs: runs.map(({ id }) => id) });
  const means = (side: FunctionSide | null): ComparisonSide | null =>
    side && { calls: side.calls, ...selfAndTotal(side.self, side.total, measure) };
  return {
    measure,
    overall,
    base: group(base),
    head: group(head),
    warnings,
    functions: functions.map((row) => ({
      name: row.name,
      file: row.file,
      line: row.line,
      base: means(row.base),
      head: means(row.head),
      verdict: row.verdict,
      presence: row.presence,
      explanation: row.explanation,
    })),
  };
}
