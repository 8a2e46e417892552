import { formatCount, formatDuration, formatShare } from "../../lib/model/format";
import type { StatsSummary } from "../../lib/query/stats";
import type { WaitRow, Waits } from "../../lib/query/waits";
import { placeColumns } from "./place-columns";
import type { Screen } from "./screen";
import { type Column, renderTable } from "./table";

const LARGE_SHARE = 0.1;
const MOST_SOURCE_CELLS = 60;

type ColumnName =
  "count" | "wall" | "share" | "summed" | "median" | "p99" | "longest" | "name" | "location" | "source";

export function waitColumns(
  { run, durationMs }: Pick<Waits, "run" | "durationMs">,
  screen: Screen,
): Record<ColumnName, Column<WaitRow>> {
  const { bold, dim, yellow } = screen.colors;
  const time = (title: string, of: (row: WaitRow) => number, drop?: number): Column<WaitRow> => ({
    title,
    align: "right",
    text: (row) => formatDuration(of(row)),
    drop,
  });
  const { name, location } = placeColumns<WaitRow>(run, screen);
  const marks = ({ background, unfinished }: WaitRow): string =>
    background ? " (background)" : unfinished > 0 ? ` (${formatCount(unfinished)} unfinished)` : "";
  return {
    count: { title: "Waits", align: "right", text: (row) => formatCount(row.count) },
    wall: time("Wall", (row) => row.wallMs),
    share: {
      title: "Wall%",
      align: "right",
      text: (row) => formatShare(row.wallMs / durationMs || 0),
      paint: (text, row) => (row.wallMs >= LARGE_SHARE * durationMs ? bold(yellow(text)) : text),
      drop: 5,
    },
    summed: time("Summed", (row) => row.summedMs, 6),
    median: time("Median", (row) => row.p50Ms, 4),
    p99: time("p99", (row) => row.p99Ms, 2),
    longest: time("Longest", (row) => row.maxMs, 3),
    name: { ...name, text: (row) => row.function + marks(row) },
    location,
    source: {
      title: "Source",
      text: ({ source }) =>
        source === null
          ? ""
          : source.length > MOST_SOURCE_CELLS
            ? `${source.slice(0, MOST_SOURCE_CELLS - 1)}…`
            : source,
      cut: "end",
      paint: (text) => dim(text),
      drop: 1,
    },
  };
}

/** The short table of a summary. */
export function briefWaitLines(rows: WaitRow[], { run, total }: StatsSummary, screen: Screen): string[] {
  const { count, wall, share, name, location } = waitColumns({ run, durationMs: total }, screen);
  return renderTable([count, wall, share, name, location], rows, screen);
}
