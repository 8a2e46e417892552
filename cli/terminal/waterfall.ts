import { formatDuration } from "../../lib/model/format";
import { placeText, splitText } from "../../lib/query/request-wording";
import {
  REQUEST_STATES,
  type RequestState,
  type SlowRequest,
  waterfallRows,
} from "../../lib/query/slow-requests";
import type { Screen } from "./screen";
import { type Column, renderTable } from "./table";
import { printable } from "./text";

const CELLS = 32;
export const STATE_MARKS: Record<RequestState, string> = { running: "█", waiting: "░", blocked: "▒" };

interface Line {
  startMs: number;
  ms: number;
  bar: string;
  what: string;
}

/** Each cell shows the state that fills most of it. */
function stateBar(parts: { state: RequestState; ms: number }[], cells: number): string {
  const total = parts.reduce((sum, { ms }) => sum + ms, 0);
  if (total === 0) return "";
  const filled = Array.from({ length: cells }, () => ({ running: 0, waiting: 0, blocked: 0 }));
  let from = 0;
  for (const { state, ms } of parts) {
    const to = from + (ms / total) * cells;
    for (let cell = Math.floor(from); cell < Math.min(to, cells); cell++)
      filled[cell][state] += Math.min(to, cell + 1) - Math.max(from, cell);
    from = to;
  }
  return filled
    .map((cell) => STATE_MARKS[REQUEST_STATES.reduce((a, b) => (cell[b] > cell[a] ? b : a))])
    .join("");
}

export function waterfallLines(request: SlowRequest, screen: Screen): string[] {
  const { bold, dim } = screen.colors;
  const cellOf = (ms: number): number => Math.min(CELLS - 1, Math.floor((ms / request.ms) * CELLS) || 0);
  const shownMs = request.phases.reduce((sum, { ms }) => sum + ms, 0);
  const whole = stateBar(request.phases, request.cut ? cellOf(shownMs) + 1 : CELLS);
  const lines: Line[] = [
    { startMs: 0, ms: request.ms, bar: whole, what: splitText(request) },
    ...waterfallRows(request).map(({ startMs, ms, waits }) => {
      const cells = Array<string>(CELLS).fill(" ");
      for (const wait of waits) cells.fill("─", cellOf(wait.startMs), cellOf(wait.startMs + wait.ms) + 1);
      const [first] = waits;
      const times = waits.length > 1 ? `${waits.length}× ` : "";
      return {
        startMs,
        ms,
        bar: cells.join(""),
        what: `${times}${placeText(first)}${first.on ? ` on ${first.on}` : ""}`,
      };
    }),
  ];
  const columns: Column<Line>[] = [
    { title: "At", align: "right", text: (line) => formatDuration(line.startMs), drop: 1 },
    { title: "Took", align: "right", text: (line) => formatDuration(line.ms) },
    { title: "", text: (line) => line.bar },
    { title: "Await", text: (line) => line.what, cut: "end" },
  ];
  const ending = request.outcome === "ok" || request.status ? (request.status ?? "") : request.outcome;
  const when = dim(`at ${formatDuration(Math.max(0, request.startMs))}, thread ${printable(request.thread)}`);
  return [
    [bold(printable(request.route)), formatDuration(request.ms), ending, when].filter(Boolean).join("  "),
    ...renderTable(columns, lines, { ...screen, width: screen.width - 2 }).map((line) => `  ${line}`),
    ...(request.cut ? [dim("  It had more steps than are kept. Its sums are whole.")] : []),
  ];
}
