// What the terminal, Markdown and the browser all say about a comparison.
import { groupBy } from "../../analysis/compare/group-by";
import { mean } from "../../analysis/compare/statistics";
import type { FunctionChange, FunctionComparison, RunGroup } from "../../analysis/compare/types";
import { formatCalls, isChange, verdictWord } from "../../analysis/compare/wording";
import { formatCommand, plural } from "../../model/format";
import { MEASURES, type Measure, formatAmount } from "../../model/measure";
import { commitText } from "../../model/run";

export type Figure = "self" | "total" | "calls";

export const FINDINGS_SHOWN = 8;
/** A new caller leads if its total is this share of the largest other change. The rest is left for noise. */
const EXPLAINS = 0.5;
const LEAST_FOLDED = 5;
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

export function figureText(value: number | null, figure: Figure, measure: Measure): string {
  if (value === null) return ABSENT;
  return figure === "calls" ? formatCalls(value) : formatAmount(value, measure);
}

/** "12.0 ms → 36.1 ms". Calls that did not change are given once, and uncounted ones not at all. */
export function pairText({ base, head }: FunctionChange, figure: Figure, measure: Measure): string {
  const [before, after] = [base, head].map((side) => figureText(side?.[figure] ?? null, figure, measure));
  if (figure === "calls" && before === after) return before === ABSENT ? "" : before;
  return `${before} → ${after}`;
}

/** What follows a function's name among the findings. */
export function findingText(row: FunctionChange, measure: Measure): string {
  const text = row.explanation ?? verdictWord(row.verdict, measure);
  if (row.shifted)
    return `total ${pairText(row, "total", measure)}; self ${text.replace(/^each call /, "")}, probably by inlining`;
  const total = row.presence && (row.head ?? row.base)!.total;
  return total ? `${text}, ${formatAmount(total, measure)} in total` : text;
}

/** Without a verdict the measured change may be noise, so a change in calls is weighed by what those calls cost. */
function stake({ base, head, verdict, presence, callsChanged, change }: FunctionChange): number {
  if (presence !== null) return (head ?? base)!.total;
  if (isChange(verdict) || !callsChanged || !base?.calls || !head?.calls) return Math.abs(change);
  const busier = head.calls > base.calls ? head : base;
  return (busier.total * Math.abs(head.calls - base.calls)) / Math.max(head.calls, base.calls);
}

/**
 * The rows worth a sentence. A caller that is new or gone comes before all that it explains, and tested timings
 * before untested ones. Time that only moved comes last, and never stands alone.
 */
export function findings({ functions, base, head }: FunctionComparison): FunctionChange[] {
  const slight = SLIGHT_SHARE * Math.max(mean(base.net), mean(head.net));
  // Node's internals come and go with every change in the code that uses them.
  const isUsers = ({ origin }: FunctionChange): boolean => origin === "own" || origin === "package";
  const told = functions.filter((row) => isChange(row.verdict) || (row.explanation !== null && isUsers(row)));
  const largest = told.reduce(
    (most, row) => (row.shifted || row.presence ? most : Math.max(most, stake(row))),
    slight,
  );
  const rank = (row: FunctionChange): number => {
    if (row.shifted) return 6;
    if (row.presence !== null && isUsers(row) && stake(row) >= EXPLAINS * largest) return 0;
    if (isChange(row.verdict)) return 1;
    if (stake(row) < slight) return 5;
    return row.presence !== null ? 2 : row.callsChanged ? 3 : 4;
  };
  // Of two that take as long, the one with less self time is the caller.
  const self = (row: FunctionChange): number => (row.head ?? row.base)!.self;
  told.sort((a, b) => rank(a) - rank(b) || stake(b) - stake(a) || self(a) - self(b));
  return told[0]?.shifted ? [] : foldAlike(told);
}

/** When a caller runs more often, so does all below it. The first of those speaks for the rest. */
function foldAlike(rows: FunctionChange[]): FunctionChange[] {
  const isPlain = (row: FunctionChange): boolean =>
    row.callsChanged && /^called [^,]*$/.test(row.explanation ?? "");
  const alike = groupBy(rows.filter(isPlain), ({ explanation }) => explanation);
  return rows.flatMap((row) => {
    const group = isPlain(row) ? alike.get(row.explanation)! : [];
    if (group.length < LEAST_FOLDED) return [row];
    if (row !== group[0]) return [];
    const total = ({ base, head }: FunctionChange): number => base!.total + head!.total;
    const outermost = group.reduce((most, each) => (total(each) > total(most) ? each : most));
    return [
      {
        ...outermost,
        explanation: `${row.explanation}, as were ${plural(group.length - 1, "other function")}`,
      },
    ];
  });
}

/** The rows of a table: the first findings, every verdict, then the largest changes, while there is room. */
export function leadingRows(comparison: FunctionComparison, limit: number): FunctionChange[] {
  const { functions } = comparison;
  const callers = findings(comparison)
    .slice(0, FINDINGS_SHOWN)
    .filter(({ presence }) => presence !== null);
  const judged = functions.filter(({ verdict }) => isChange(verdict));
  const kept = new Set([...new Set([...callers, ...judged, ...functions])].slice(0, limit));
  const size = (row: FunctionChange): number =>
    row.shifted ? 0 : callers.includes(row) ? stake(row) : Math.abs(row.change);
  return functions.filter((row) => kept.has(row)).sort((a, b) => size(b) - size(a));
}

export function findingsTitle({ measure }: FunctionComparison): string {
  return measure.name === "busy"
    ? "What changed"
    : `What changed, in ${MEASURES[measure.name].title.toLowerCase()}`;
}

export function noFindingText({ functions }: FunctionComparison): string {
  return functions.some(({ shifted }) => shifted)
    ? "Time only moved between functions and their callees, as when V8 inlines differently."
    : "No function changed by more than its noise.";
}
