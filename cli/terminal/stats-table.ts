import { formatCount, formatLocation, formatShare, plural } from "../../lib/model/format";
import { formatAmount } from "../../lib/model/measure";
import { type Grouping, type StatsRow, type StatsSummary, shareOf, sumsText } from "../../lib/query/stats";
import { linkToFile, runHeading } from "./runs";
import type { Screen } from "./screen";
import type { Column } from "./table";

const HOT_SHARE = 0.1;

/** The run, and what the shares below are taken of. */
export function statsHeading(stats: StatsSummary, screen: Screen): string[] {
  const sums = `${plural(stats.totalSamples, "sample")}: ${sumsText(stats)}`;
  return [runHeading(stats.run, screen), screen.colors.dim(sums), ""];
}

type ColumnName =
  "calls" | "self" | "selfShare" | "total" | "totalShare" | "perCall" | "waitPerCall" | "name" | "location";

export function statsColumns(
  stats: StatsSummary,
  screen: Screen,
  by: Grouping = "function",
): Record<ColumnName, Column<StatsRow>> {
  const { bold, dim, yellow } = screen.colors;
  const share = (row: StatsRow, amount: number): number | null => shareOf(row, amount, stats);
  const format = (amount: number): string => formatAmount(amount, stats.measure);
  const percent = (value: number | null): string => (value === null ? "" : formatShare(value));
  const link = (text: string, row: StatsRow): string => linkToFile(text, stats.run, row.file, screen);
  return {
    calls: {
      title: "Calls",
      align: "right",
      text: (row) => (row.calls === null ? "" : formatCount(row.calls)),
      drop: 5,
    },
    self: { title: "Self", align: "right", text: (row) => `${row.probeMs ? "~" : ""}${format(row.self)}` },
    selfShare: {
      title: "Self%",
      align: "right",
      text: (row) => percent(share(row, row.self)),
      paint: (text, row) => ((share(row, row.self) ?? 0) >= HOT_SHARE ? bold(yellow(text)) : text),
      drop: 3,
    },
    total: { title: "Total", align: "right", text: (row) => format(row.total), drop: 4 },
    totalShare: { title: "Total%", align: "right", text: (row) => percent(share(row, row.total)), drop: 1 },
    perCall: {
      title: "Per call",
      align: "right",
      text: (row) => (row.perCall === null ? "" : format(row.perCall)),
      drop: 2,
    },
    waitPerCall: {
      title: "Wait/call",
      align: "right",
      text: (row) => (row.waitPerCallMs === undefined ? "" : format(row.waitPerCallMs)),
      drop: 2.5,
    },
    name: {
      title: by[0].toUpperCase() + by.slice(1),
      text: (row) => row.name,
      cut: by === "file" ? "start" : "end",
      paint: (text, row) => (row.origin === "own" ? bold(by === "file" ? link(text, row) : text) : text),
    },
    location: {
      title: "Location",
      text: formatLocation,
      cut: "start",
      shorter: withinPackage,
      weight: 0.7,
      paint: (text, row) => dim(link(text, row)),
    },
  };
}

/** `…/index.js:189` would not say whose it is. */
function withinPackage(row: StatsRow): string[] {
  const location = formatLocation(row);
  const at = location.lastIndexOf(`node_modules/${row.package}/`);
  if (at < 0) return [];
  return [
    location.slice(at + "node_modules/".length),
    `${row.package}/…${location.slice(location.lastIndexOf("/"))}`,
  ];
}

/** Leaves out what is empty in every row, as calls are in a run that only sampled. */
export function filledColumns<Row>(columns: Column<Row>[], rows: readonly Row[]): Column<Row>[] {
  return columns.filter((column) => rows.some((row) => column.text(row) !== ""));
}

export function moreRows(hidden: number, { colors }: Screen, flags = "--limit"): string[] {
  return hidden > 0 ? [colors.dim(`… and ${formatCount(hidden)} more. See them with ${flags}.`)] : [];
}
