import {
  capitalized,
  formatCount,
  formatDuration,
  formatLocation,
  formatShare,
  plural,
} from "../../lib/model/format";
import { UNITS, formatAmount } from "../../lib/model/measure";
import type { FunctionDetail, LineRow, Neighbour } from "../../lib/query/function-detail";
import type { Screen } from "./screen";
import { filledColumns, statsColumns } from "./stats-table";
import { type Column, renderTable } from "./table";
import { printable } from "./text";

/** A function longer than this shows only its sampled lines. */
const MOST_LINES_IN_FULL = 60;
const BAR_WIDTH = 10;

type OfFunction = Pick<FunctionDetail, "function" | "measure">;

function heading(what: string, { function: row, measure }: OfFunction, { colors }: Screen): string[] {
  const calls = row.calls === null ? "" : `${plural(row.calls, "call")}, `;
  return [
    `${what} ${colors.bold(printable(row.name))}  ${colors.dim(printable(formatLocation(row)))}`.trimEnd(),
    `${calls}${formatAmount(row.self, measure)} self, ${formatAmount(row.total, measure)} total`,
    "",
  ];
}

export function neighbourLines(
  detail: Omit<FunctionDetail, "callers" | "callees">,
  side: "Callers" | "Callees",
  rows: Neighbour[],
  screen: Screen,
): string[] {
  const { measure } = detail;
  const { name, location } = statsColumns(detail, screen);
  const columns: Column<Neighbour>[] = [
    {
      title: capitalized(UNITS[measure.unit].noun),
      align: "right",
      text: (row) => formatAmount(row.via, measure),
    },
    { title: "Share", align: "right", text: (row) => formatShare(row.via / detail.function.total || 0) },
    { title: "Samples", align: "right", text: (row) => formatCount(row.viaSamples), drop: 1 },
    name,
    location,
  ];
  const table =
    rows.length === 0 ? ["No sample caught any."] : renderTable(filledColumns(columns, rows), rows, screen);
  return [...heading(`${side} of`, detail, screen), ...table];
}

/** `body` is the function's own lines, which give the sampled ones their context. */
export function sampledLines(
  detail: OfFunction,
  sampled: LineRow[],
  body: LineRow[],
  screen: Screen,
): string[] {
  if (sampled.length === 0)
    return [...heading("Lines of", detail, screen), "No sample fell on its own lines."];
  const byLine = new Map(
    [...(body.length > MOST_LINES_IN_FULL ? [] : body), ...sampled].map((each) => [each.line, each]),
  );
  const rows = [...byLine.values()].toSorted((a, b) => a.line - b.line);
  const unknown = body.length > 0 ? "(a line of inlined code, perhaps in another file)" : "";
  const share = (line: LineRow): number => line.selfMs / detail.function.self || 0;
  const ifSampled = (text: (line: LineRow) => string) => (line: LineRow) =>
    line.selfSamples > 0 ? text(line) : "";
  const columns: Column<LineRow>[] = [
    { title: "Self", align: "right", text: ifSampled((line) => formatDuration(line.selfMs)) },
    { title: "Share", align: "right", text: ifSampled((line) => formatShare(share(line))) },
    {
      title: "",
      text: (line) => "█".repeat(Math.round(share(line) * BAR_WIDTH)),
      paint: (text) => screen.colors.yellow(text),
      drop: 1,
    },
    {
      title: "Line",
      align: "right",
      text: (line) => String(line.line),
      paint: (text) => screen.colors.dim(text),
    },
    {
      title: "Source",
      text: (line) => line.text?.replaceAll("\t", "  ").slice(0, 500) ?? unknown,
      cut: "end",
    },
  ];
  return [...heading("Lines of", detail, screen), ...renderTable(filledColumns(columns, rows), rows, screen)];
}
