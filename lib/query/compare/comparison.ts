import type { Plan } from "../../analysis/compare/plans";
import type {
  DetailedComparison,
  FunctionChange,
  FunctionSide,
  GaugeName,
  MeasuredOverall,
  RouteChange,
  RunGroup,
  Summary,
} from "../../analysis/compare/types";
import { type NamedRuns, type OpenComparison, compareSides } from "../../analysis/compare/whole";
import { type Measure, type MeasureName, type SelfAndTotal, selfAndTotal } from "../../model/measure";
import { shortId } from "../../model/run";
import type { RunLibrary } from "../../model/stored-run";
import type { RunId } from "../../model/units";
import { type Selection, selectedRange } from "../selection";

export type { MeasuredComparison, NamedRuns, OpenComparison } from "../../analysis/compare/whole";

export const DEFAULT_THRESHOLD = 5;

export interface CompareOptions extends Pick<Selection, "since" | "until"> {
  /** Default: busy, where the runs have it. */
  measure?: MeasureName;
}

/** Means per run. */
export type ComparisonSide = Pick<FunctionSide, "calls"> & SelfAndTotal;

/** What `--json` prints and the library returns. */
export interface Comparison {
  /** What `overall` and `functions` are in. */
  measure: Measure;
  overall: MeasuredOverall;
  /** Each measure that both sides hold, and `calls`: the sum of all counted calls. */
  measures: Partial<Record<GaugeName, MeasuredOverall>>;
  /** What every amount is for one of. */
  per: Summary["per"];
  /** Set where the runs were recorded in pairs, and judged so. */
  plan: Plan | null;
  /** Empty unless both sides followed requests. Those that changed come first. */
  routes: RouteChange[];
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
export function namedRuns(library: RunLibrary, reference: string): NamedRuns {
  const runs = library.openGroup(reference);
  return { name: runs[0].run.label === reference ? reference : shortId(runs[0].run.id), runs };
}

export function openComparison(
  base: NamedRuns,
  head: NamedRuns,
  options: CompareOptions = {},
): OpenComparison {
  const [range] = [...base.runs, ...head.runs].map((stored) => selectedRange(stored, options));
  return compareSides({ base, head }, options.measure, range);
}

/** `threshold` is a percentage. */
export function isRegression(
  { overall }: Pick<Comparison, "overall">,
  threshold = DEFAULT_THRESHOLD,
): boolean {
  return overall.verdict === "slower" && overall.ratio > 1 + threshold / 100;
}

export function comparisonJson(comparison: DetailedComparison): Comparison {
  const { measure, overall, measures, per, plan, routes, base, head, warnings, functions } = comparison;
  const group = ({ name, runs }: RunGroup): Comparison["base"] => ({ name, runs: runs.map(({ id }) => id) });
  const means = (side: FunctionSide | null): ComparisonSide | null =>
    side && { calls: side.calls, ...selfAndTotal(side.self, side.total, measure) };
  return {
    measure,
    overall,
    measures,
    per,
    plan,
    routes,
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
