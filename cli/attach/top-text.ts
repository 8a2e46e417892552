import { formatBytes, formatDuration, formatLocation, formatShare, plural } from "../../lib/model/format";
import { displayName } from "../../lib/model/function";
import { toMilliseconds } from "../../lib/model/units";
import type { LiveRow, Snapshot } from "../../lib/query/live";
import type { Screen } from "../terminal/screen";
import { type Column, renderTable } from "../terminal/table";
import { printable, truncate, wrap } from "../terminal/text";

export type Order = "self" | "total";

const HOT_SHARE = 0.1;
const BUSY_LOOP = 0.9;
const BAR_CELLS = 20;
const PLAIN_ROWS = 10;

function blockText({ block }: Snapshot): string {
  return block === null
    ? "none"
    : `${formatDuration(toMilliseconds(block.blocked))} in ${displayName(block.fn)}`;
}

function memoryText({ memory }: Snapshot): string {
  return memory === null
    ? "not read yet"
    : `${formatBytes(memory.heap)} (process ${formatBytes(memory.rss)})`;
}

function table(snapshot: Snapshot, order: Order, most: number, screen: Screen): string[] {
  const { bold, dim, yellow } = screen.colors;
  const share = (name: Order, title: string): Column<LiveRow> => ({
    title: name === order && screen.isTerminal ? `${title}↓` : title,
    align: "right",
    text: (row) => formatShare(row[name]).padStart(7),
    paint: (text, row) => (name === "self" && row.self >= HOT_SHARE ? bold(yellow(text)) : text),
  });
  const columns: Column<LiveRow>[] = [
    share("self", "Self"),
    share("total", "Total"),
    {
      title: "Function",
      text: displayName,
      cut: "end",
      paint: (text, row) => (row.origin === "own" ? bold(text) : text),
    },
    {
      title: "Location",
      text: formatLocation,
      cut: "start",
      weight: 0.7,
      drop: 1,
      paint: (text) => dim(text),
    },
  ];
  const rows = snapshot.rows.filter((row) => row[order] > 0).toSorted((a, b) => b[order] - a[order]);
  return renderTable(columns, rows.slice(0, Math.max(most, 0)), screen);
}

/** For a pipe. A note that is in `told` is not repeated. */
export function plainLines(snapshot: Snapshot, screen: Screen, told: Set<string>): string[] {
  const notes = snapshot.notes.filter(
    ({ code, message }) => code !== "attached" && told.size < told.add(message).size,
  );
  const time = `${(snapshot.at / 1e6).toFixed(1)} s`;
  return [
    printable(
      `${time}: loop ${formatShare(snapshot.busy)} busy, longest block ${blockText(snapshot)}, heap ${memoryText(snapshot)}`,
    ),
    ...notes.map(({ message }) => printable(message)),
    ...table(snapshot, "self", PLAIN_ROWS, screen),
    "",
  ];
}

export interface TopState {
  title: string;
  snapshot: Snapshot | null;
  order: Order;
  isPaused: boolean;
}

/** Exactly `height` lines, none wider than the screen. */
export function screenLines(
  { title, snapshot, order, isPaused }: TopState,
  screen: Screen,
  height: number,
): string[] {
  const { bold, dim, green, red, yellow } = screen.colors;
  const fitted = (text: string): string => truncate(printable(text), screen.width);
  const lines = [bold(fitted(title))];
  if (snapshot === null) lines.push(dim(fitted("Waiting for the first samples…")));
  else {
    const filled = Math.round(Math.min(Math.max(snapshot.busy, 0), 1) * BAR_CELLS);
    const bar =
      (snapshot.busy >= BUSY_LOOP ? red : green)("█".repeat(filled)) + dim("·".repeat(BAR_CELLS - filled));
    const loop = `Event loop     ${formatShare(snapshot.busy).padEnd(6)} busy`;
    lines.push(
      screen.width > loop.length + BAR_CELLS + 1 ? `${loop}  ${bar}` : fitted(loop),
      fitted(`Longest block  ${blockText(snapshot)}`),
      fitted(`Heap           ${memoryText(snapshot)}`),
    );
    const note = snapshot.notes.findLast(({ code }) => code !== "attached");
    if (note !== undefined)
      lines.push(
        ...wrap(printable(note.message), screen.width)
          .slice(0, 3)
          .map((line) => yellow(fitted(line))),
      );
    lines.push("", ...table(snapshot, order, height - lines.length - 3, screen));
  }
  const over =
    snapshot === null
      ? ""
      : `last ${Math.max(Math.round(snapshot.span / 1e6), 1)} s, ${plural(snapshot.threads, "thread")}`;
  const keys = `s self  t total  space ${isPaused ? "resume" : "pause"}  q quit    ${isPaused ? "PAUSED" : over}`;
  const body = Array.from({ length: height - 1 }, (_, index) => lines[index] ?? "");
  return [...body, (isPaused ? yellow : dim)(fitted(keys))];
}
