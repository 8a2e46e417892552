import { formatCount, formatDuration } from "../../lib/model/format";
import { type Cause, causeText, causesOf, mainCausesOf } from "../../lib/query/request-wording";
import type { RouteRow } from "../../lib/query/requests";
import type { Screen } from "./screen";
import { filledColumns } from "./stats-table";
import { type Column, renderTable } from "./table";
import { printable, wrap } from "./text";

function timeColumn(title: string, of: (row: RouteRow) => number, drop?: number): Column<RouteRow> {
  return { title, align: "right", text: (row) => (row.count === 0 ? "" : formatDuration(of(row))), drop };
}

function rareColumn(title: string, of: (row: RouteRow) => number): Column<RouteRow> {
  return { title, align: "right", text: (row) => (of(row) === 0 ? "" : formatCount(of(row))) };
}

/** Each route's row, then what most of its time went on. With `everyCause`, all of it. */
export function routeLines(routes: RouteRow[], screen: Screen, everyCause = false): string[] {
  const { bold, dim } = screen.colors;
  const columns: Column<RouteRow>[] = [
    { title: "Route", text: (row) => row.route, cut: "end", paint: (text) => bold(text) },
    { title: "Count", align: "right", text: (row) => formatCount(row.count) },
    rareColumn("Errors", (row) => row.errors),
    rareColumn("Aborted", (row) => row.aborted),
    rareColumn("Unfinished", (row) => row.unfinished),
    timeColumn("Median", (row) => row.p50Ms, 4),
    timeColumn("p95", (row) => row.p95Ms, 1),
    timeColumn("p99", (row) => row.p99Ms, 3),
    timeColumn("Longest", (row) => row.maxMs, 2),
    timeColumn("Mean", (row) => row.meanMs),
    timeColumn("Running", (row) => row.runningMs),
    timeColumn("Waiting", (row) => row.waitingMs),
    timeColumn("Blocked", (row) => row.blockedMs),
  ];
  const [header, ...rows] = renderTable(filledColumns(columns, routes), routes, screen);
  const causeLines = (cause: Cause): string[] => {
    const lead = `  ${formatDuration(cause.ms).padStart(8)}  `;
    return wrap(printable(causeText(cause)), screen.width - lead.length).map(
      (line, at) => (at === 0 ? lead : " ".repeat(lead.length)) + dim(line),
    );
  };
  const notable = (route: RouteRow): Cause[] =>
    everyCause ? causesOf(route).filter(({ ms }) => ms >= route.meanMs / 1000) : mainCausesOf(route);
  return [header, ...routes.flatMap((route, index) => [rows[index], ...notable(route).flatMap(causeLines)])];
}
