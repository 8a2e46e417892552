// The table of routes, as the terminal, Markdown and the browser all show it.
import type { RouteChange, RouteSide } from "../../analysis/compare/types";
import { formatRatio, isChange } from "../../analysis/compare/wording";
import { formatCount, formatDuration } from "../../model/format";

export const ROUTES_SHOWN = 10;

const CAUSES = { runningMs: "its own work", waitingMs: "waiting", blockedMs: "blocked by others" } as const;

function pair({ base, head }: RouteChange, figure: keyof RouteSide, format = formatDuration): string {
  return [base, head].map((side) => (side === null ? "–" : format(side[figure]))).join(" → ");
}

/** "slower: waiting". A route's own work can change clearly while its latency is lost in noise. */
export function routeVerdictText({ base, head, verdict, running }: RouteChange): string {
  if (base === null || head === null) return base === null ? "new" : "gone";
  if (!isChange(verdict)) return isChange(running.verdict) ? `own work ${running.verdict}` : "";
  const sign = verdict === "slower" ? 1 : -1;
  const [largest] = (Object.keys(CAUSES) as (keyof typeof CAUSES)[]).sort(
    (a, b) => sign * (head[b] - base[b] - (head[a] - base[a])),
  );
  // Under a full load a route also queues behind itself, so that its own work shows as being blocked.
  const cause = largest === "blockedMs" && running.verdict === verdict ? "runningMs" : largest;
  return `${verdict}: ${cause === "blockedMs" && sign < 0 ? "less blocked by others" : CAUSES[cause]}`;
}

/** The lowest `drop` goes first where there is no room. */
export const ROUTE_FIGURES: { title: string; drop?: number; text(row: RouteChange): string }[] = [
  { title: "Change", text: ({ ratio }) => (ratio === null ? "" : formatRatio(ratio)) },
  { title: "Mean latency", text: (row) => pair(row, "meanMs") },
  { title: "p95", drop: 2, text: (row) => pair(row, "p95Ms") },
  { title: "Own work", drop: 3, text: (row) => pair(row, "runningMs") },
  { title: "Requests", drop: 1, text: (row) => pair(row, "count", formatCount) },
];
