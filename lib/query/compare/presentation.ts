// What the terminal, Markdown and the browser all say about a comparison.
import type { DetailedComparison, FunctionChange, RunGroup } from "../../analysis/compare/types";
import { isChange } from "../../analysis/compare/wording";
import { formatCommand, formatCount, plural } from "../../model/format";
import { type Measure, formatAmount } from "../../model/measure";
import { commitText } from "../../model/run";

export type Figure = "self" | "total" | "calls";

const LONGEST_NAME = 60;
const SLIGHT_SHARE = 0.002;
const ABSENT = "–";

/** A regular expression is named by all its text, which would crowd out everything else. */
export function shortName({ name }: FunctionChange): string {
  const characters = Array.from(name);
  return characters.length > LONGEST_NAME ? `${characters.slice(0, LONGEST_NAME - 1).join("")}…` : name;
}

/** "10 runs of node app.js at 1a2b3c4". */
export function groupText({ runs }: RunGroup): string {
  const shared = (values: string[], prefix: string): string =>
    new Set(values).size === 1 && values[0] !== "" ? ` ${prefix} ${values[0]}` : "";
  const commands = runs.map(({ command }) => formatCommand(command));
  return plural(runs.length, "run") + shared(commands, "of") + shared(runs.map(commitText), "at");
}

/** A mean that is not a whole number of calls is marked: the count varied from run to run. */
export function figureText(value: number | null, figure: Figure, measure: Measure): string {
  if (value === null) return ABSENT;
  if (figure !== "calls") return formatAmount(value, measure);
  return Number.isInteger(value)
    ? formatCount(value)
    : `~${value < 10 ? value.toFixed(1) : formatCount(value)}`;
}

/** "12.0 ms → 36.1 ms". Calls that did not change are given once, and uncounted ones not at all. */
export function pairText({ base, head }: FunctionChange, figure: Figure, measure: Measure): string {
  const [before, after] = [base, head].map((side) => figureText(side?.[figure] ?? null, figure, measure));
  if (figure === "calls" && before === after) return before === ABSENT ? "" : before;
  return `${before} → ${after}`;
}

/** Without a verdict the measured change may be noise, so a change in calls is weighed by what those calls cost. */
function stake({ base, head, verdict, callsChanged, change }: FunctionChange): number {
  if (isChange(verdict) || !callsChanged || !base?.calls || !head?.calls) return Math.abs(change);
  const busier = head.calls > base.calls ? head : base;
  return (busier.self * Math.abs(head.calls - base.calls)) / Math.max(head.calls, base.calls);
}

/** The rows worth a sentence. Tested timings lead; without them, what is exact does, unless it costs next to nothing. */
export function findings({ functions, overall }: DetailedComparison): FunctionChange[] {
  const slight = SLIGHT_SHARE * Math.max(overall.base, overall.head);
  const rank = (row: FunctionChange): number => {
    if (isChange(row.verdict)) return 0;
    if (stake(row) < slight) return 4;
    return row.callsChanged ? 1 : row.presence === null ? 2 : 3;
  };
  // Node's internals come and go with every change in the code that uses them.
  const worthTelling = (row: FunctionChange): boolean =>
    isChange(row.verdict) || (row.explanation !== null && (row.origin === "own" || row.origin === "package"));
  return functions.filter(worthTelling).sort((a, b) => rank(a) - rank(b) || stake(b) - stake(a));
}

/** The `limit` largest changes, and any smaller one with a verdict while there is room. */
export function leadingRows(functions: FunctionChange[], limit: number): FunctionChange[] {
  const judged = functions.filter(({ verdict }) => isChange(verdict));
  const kept = new Set([...new Set([...judged, ...functions])].slice(0, limit));
  return functions.filter((row) => kept.has(row));
}
