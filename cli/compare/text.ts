import type {
  DetailedComparison,
  FunctionChange,
  RouteChange,
  Verdict,
} from "../../lib/analysis/compare/types";
import {
  formatChange,
  gaugeSentences,
  headline,
  isChange,
  overallDetails,
  verdictWord,
} from "../../lib/analysis/compare/wording";
import { formatCount, formatLocation } from "../../lib/model/format";
import type { Measure } from "../../lib/model/measure";
import {
  FINDINGS_SHOWN,
  type Figure,
  findingText,
  findings,
  findingsTitle,
  groupText,
  leadingRows,
  noFindingText,
  pairText,
  shortName,
} from "../../lib/query/compare/presentation";
import { ROUTES_SHOWN, ROUTE_FIGURES, routeVerdictText } from "../../lib/query/compare/route-columns";
import type { Screen } from "../terminal/screen";
import { filledColumns } from "../terminal/stats-table";
import { type Column, renderTable } from "../terminal/table";
import { printable, truncate, wrap } from "../terminal/text";

function paintVerdict(verdict: Verdict, text: string, { colors }: Screen): string {
  return verdict === "slower" ? colors.red(text) : verdict === "faster" ? colors.blue(text) : text;
}

export function comparisonLines(comparison: DetailedComparison, limit: number, screen: Screen): string[] {
  const { colors, width } = screen;
  const side = (name: "base" | "head"): string =>
    `${colors.dim(name)}  ${truncate(printable(`${comparison[name].name}: ${groupText(comparison[name])}`), width - 6)}`;
  const { measures, lead, functions } = comparison;
  const rows = leadingRows(comparison, limit);
  const hidden = functions.length - rows.length;
  return [
    side("base"),
    side("head"),
    "",
    ...wrap(headline(comparison), width).map((line) =>
      colors.bold(paintVerdict(measures[lead]!.verdict, line, screen)),
    ),
    ...gaugeSentences(comparison).flatMap(({ text }) => wrap(text, width)),
    ...overallDetails(comparison).flatMap((sentence) =>
      wrap(printable(sentence), width).map((line) => colors.dim(line)),
    ),
    "",
    ...routeLines(comparison.routes, screen),
    ...findingLines(comparison, screen),
    ...renderTable(columns(rows, comparison.measure, screen), rows, screen),
    ...(hidden > 0 ? [colors.dim(`… and ${formatCount(hidden)} more. See them with --limit.`)] : []),
  ];
}

function routeLines(routes: RouteChange[], screen: Screen): string[] {
  if (routes.length === 0) return [];
  const rows = routes.slice(0, ROUTES_SHOWN);
  const paint = (text: string, { verdict, running }: RouteChange): string =>
    paintVerdict(isChange(verdict) ? verdict : running.verdict, text, screen);
  const all: Column<RouteChange>[] = [
    ...ROUTE_FIGURES.map((column): Column<RouteChange> => ({ ...column, align: "right" })),
    { title: "Verdict", text: routeVerdictText, paint },
    { title: "Route", cut: "end", text: ({ route }) => route },
  ];
  const hidden = routes.length - rows.length;
  const more =
    hidden > 0 ? [screen.colors.dim(`… and ${formatCount(hidden)} more. See them with --json.`)] : [];
  return [...renderTable(filledColumns(all, rows), rows, screen), ...more, ""];
}

function findingLines(comparison: DetailedComparison, screen: Screen): string[] {
  const all = findings(comparison);
  if (all.length === 0)
    return comparison.overall.verdict === "too-few-runs" ? [] : [noFindingText(comparison), ""];
  const lines = all.slice(0, FINDINGS_SHOWN).flatMap((row) => {
    const name = printable(shortName(row));
    const place = row.file === null ? "" : ` (${formatLocation(row)})`;
    const sentence = printable(`${name}${place}: ${findingText(row, comparison.measure)}`);
    const painted = screen.colors.bold(paintVerdict(row.verdict, name, screen));
    return wrap(sentence, screen.width - 4).map((line, index) =>
      index === 0 ? `  ${line.replace(name, () => painted)}` : `    ${line}`,
    );
  });
  const more = all.length - FINDINGS_SHOWN;
  if (more > 0) lines.push(screen.colors.dim(`  … and ${formatCount(more)} more`));
  return [screen.colors.bold(findingsTitle(comparison)), ...lines, ""];
}

function columns(rows: FunctionChange[], measure: Measure, screen: Screen): Column<FunctionChange>[] {
  // The arrows line up, so that both sides can be read downwards.
  const pair = (title: string, figure: Figure, drop?: number): Column<FunctionChange> => {
    const halves = (row: FunctionChange): string[] => pairText(row, figure, measure).split(" → ");
    const room = Math.max(...rows.map((row) => halves(row).at(-1)!.length));
    const text = (row: FunctionChange): string =>
      halves(row)
        .map((half, index) => (index === 1 ? half.padStart(room) : half))
        .join(" → ");
    return { title, align: "right", drop, text };
  };
  const paint = (text: string, row: FunctionChange): string => paintVerdict(row.verdict, text, screen);
  const all: Column<FunctionChange>[] = [
    { title: "Change", align: "right", text: (row) => formatChange(row.change, measure), paint },
    pair("Self", "self"),
    pair("Total", "total", 2),
    pair("Calls", "calls", 3),
    {
      title: "Verdict",
      text: (row) =>
        row.shifted
          ? "moved"
          : (row.presence ?? (isChange(row.verdict) ? verdictWord(row.verdict, measure) : "")),
      paint,
    },
    { title: "Function", cut: "end", text: shortName },
    { title: "Location", cut: "start", drop: 1, text: formatLocation, paint: screen.colors.dim },
  ];
  return filledColumns(all, rows);
}
