import { differentialFlame } from "../analysis/compare/flame";
import { headline } from "../analysis/compare/wording";
import { plural } from "../model/format";
import { UNITS } from "../model/measure";
import type { MeasuredComparison } from "../query/compare/comparison";
import { type FlameFormat, flameFile } from "./flame";

export type { Overall, Verdict } from "../analysis/compare/types";
export {
  type CompareOptions,
  type Comparison,
  type ComparisonSide,
  isRegression,
} from "../query/compare/comparison";
export type { FunctionHistory, HistoryOptions, HistoryPoint } from "../query/compare/history";

export function differentialFlameFile(
  { matched, comparison }: MeasuredComparison,
  format: FlameFormat,
): string {
  const { base, head, measure } = comparison;
  const [before, after] = [base, head].map(({ name, runs }) => `${name} (${plural(runs.length, "run")})`);
  const heading = {
    title: `${before} → ${after}`,
    subtitle: `${headline(comparison)} · colour is the change in self ${UNITS[measure.unit].noun}; width is the larger side's`,
  };
  return flameFile(differentialFlame(matched, comparison), heading, format);
}
