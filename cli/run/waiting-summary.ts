import { holds } from "../../lib/model/captures";
import type { StoredRun } from "../../lib/model/stored-run";
import { mainWaits } from "../../lib/query/main-waits";
import { requestsOf } from "../../lib/query/requests";
import type { StatsSummary } from "../../lib/query/stats";
import { routeLines } from "../terminal/requests-table";
import type { Screen } from "../terminal/screen";
import { moreRows } from "../terminal/stats-table";
import { briefWaitLines } from "../terminal/waits-table";

const ROUTES_SHOWN = 5;

/** What leads the summary of a run that followed requests or mostly waited, and the commands that say more. */
export function waitingLines(
  stored: StoredRun,
  stats: StatsSummary,
  screen: Screen,
): { lines: string[]; next: string[] } {
  if (holds(stored.run, "requests")) {
    const { routes, rowCount } = requestsOf(stored, { limit: ROUTES_SHOWN });
    const more = moreRows(rowCount - routes.length, screen, "smiley requests");
    if (routes.length > 0) return { lines: [...routeLines(routes, screen), ...more], next: ["requests"] };
  }
  const waits = mainWaits(stored, stats);
  return waits.length > 0
    ? { lines: briefWaitLines(waits, stats, screen), next: ["waits"] }
    : { lines: [], next: [] };
}
