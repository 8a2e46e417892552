import { holds } from "../../lib/model/captures";
import type { StoredRun } from "../../lib/model/stored-run";
import { requestsOf } from "../../lib/query/requests";
import type { StatsSummary } from "../../lib/query/stats";
import { waitsOf } from "../../lib/query/waits";
import { routeLines } from "../terminal/requests-table";
import type { Screen } from "../terminal/screen";
import { moreRows } from "../terminal/stats-table";
import { renderTable } from "../terminal/table";
import { waitColumns } from "../terminal/waits-table";

const ROUTES_SHOWN = 5;
const WAITS_SHOWN = 3;
const MOSTLY = 0.5;
/** Of the run's time. */
const NOTABLE = 0.02;

/** What leads the summary of a run that followed requests or mostly waited, and the commands that say more. */
export function waitingLines(
  stored: StoredRun,
  { idle, total }: StatsSummary,
  screen: Screen,
): { lines: string[]; next: string[] } {
  if (holds(stored.run, "requests")) {
    const { routes, rowCount } = requestsOf(stored, { limit: ROUTES_SHOWN });
    const more = moreRows(rowCount - routes.length, screen, "smiley requests");
    if (routes.length > 0) return { lines: [...routeLines(routes, screen), ...more], next: ["requests"] };
  }
  if (holds(stored.run, "waits") && idle > MOSTLY * total) {
    const result = waitsOf(stored, { limit: WAITS_SHOWN });
    const rows = result.waits.filter(({ wallMs }) => wallMs >= NOTABLE * result.durationMs);
    const { count, wall, share, name, location } = waitColumns(result, screen);
    if (rows.length > 0)
      return { lines: renderTable([count, wall, share, name, location], rows, screen), next: ["waits"] };
  }
  return { lines: [], next: [] };
}
