import type { VNode } from "preact";
import { formatCount, formatDuration } from "../../../lib/model/format";
import { mainCausesOf } from "../../../lib/query/request-wording";
import type { RouteRow } from "../../../lib/query/requests";
import { useRunHref } from "../components/links";
import { ThreadPicker } from "../components/selection";
import { Empty, Loaded, Notice, Panel } from "../components/states";
import { type Column, Table } from "../components/table";
import { Warnings } from "../components/warnings";
import { useView } from "../data/use-view";
import { setParams, useRoute, useSelection } from "../shell/route";
import { CauseText, RouteDetail } from "./route-detail";
import { SplitBar, StateLegend } from "./split";

const OVERVIEW_ROWS = 4;
const SPLIT_HELP = "The mean latency, as running, waiting and blocked.";

function RouteLink({ route, sort, isShown }: { route: string; sort?: string; isShown?: boolean }): VNode {
  return (
    <a class="mono" href={useRunHref()("requests", { route, sort })} aria-current={isShown || undefined}>
      {route}
    </a>
  );
}

function columnsFor(
  routes: RouteRow[],
  shown: RouteRow | undefined,
  order: string | undefined,
): Column<RouteRow>[] {
  const longest = Math.max(...routes.map(({ meanMs }) => meanMs));
  const count = (
    title: string,
    field: "count" | "errors" | "aborted" | "unfinished",
    help: string,
    sort?: string,
  ): Column<RouteRow>[] =>
    routes.some((row) => row[field] > 0)
      ? [
          {
            title,
            help,
            sort,
            numeric: true,
            width: field === "errors" ? "72px" : "88px",
            cell: (row) => (row[field] ? formatCount(row[field]) : ""),
          },
        ]
      : [];
  const time = (
    title: string,
    field: "p50Ms" | "p95Ms" | "p99Ms" | "meanMs",
    sort?: string,
  ): Column<RouteRow> => ({
    title,
    sort,
    numeric: true,
    width: "72px",
    cell: (row) => (row.count > 0 ? formatDuration(row[field]) : ""),
  });
  return [
    { title: "Route", cell: (row) => <RouteLink route={row.route} sort={order} isShown={row === shown} /> },
    ...count("Count", "count", "Requests that ended, answered or not.", "count"),
    ...count("Errors", "errors", "Answered with a status of 500 or more, or spans that threw.", "errors"),
    ...count("Aborted", "aborted", "The connection closed before the answer was complete."),
    ...count("Unfinished", "unfinished", "Still open as the recording ended. They are in no other figure."),
    time("Median", "p50Ms"),
    time("p95", "p95Ms"),
    time("p99", "p99Ms", "p99"),
    time("Mean", "meanMs", "mean"),
    {
      title: "In all",
      help: "All its requests' latencies added up.",
      sort: "total",
      numeric: true,
      width: "72px",
      cell: (row) => (row.count > 0 ? formatDuration(row.count * row.meanMs) : ""),
    },
    {
      title: "Split",
      help: SPLIT_HELP,
      width: "15%",
      cell: (row) => <SplitBar split={row} longest={longest} />,
    },
  ];
}

export function RequestsPage(): VNode {
  const { thread, route, since, until } = useSelection();
  const { sort } = useRoute().params;
  const view = useView("requests", { thread, sort });
  return (
    <>
      <div class="toolbar">
        <ThreadPicker />
        <span class="push-right">
          <StateLegend />
        </span>
      </div>
      <Loaded view={view}>
        {({ routes, warnings }) => {
          const shown = route ? routes.find((row) => row.route === route) : routes.at(0);
          const where = thread ? `the thread ${thread}` : "this run";
          return (
            <div class="stack">
              <Warnings warnings={warnings} />
              {(since || until) && (
                <Notice>Requests are for the whole run, not for the chosen time range.</Notice>
              )}
              {routes.length === 0 ? (
                <Empty title={`No request came in to ${where}, and no span ran.`}>
                  To load a server as it is recorded:{" "}
                  <code>smiley run --requests --load COMMAND server.js</code>
                </Empty>
              ) : (
                <>
                  <div class="panel clipped routes">
                    <Table
                      label="Routes"
                      columns={columnsFor(routes, shown, sort)}
                      rows={routes}
                      rowKey={(row) => row.route}
                      rowClass={(row) => (row === shown ? "is-shown" : undefined)}
                      sort={sort ?? "total"}
                      onSort={(by) => setParams({ sort: by })}
                    />
                  </div>
                  {shown ? (
                    <RouteDetail route={shown} />
                  ) : (
                    <Empty title={`There is no route ${route} in ${where}.`} />
                  )}
                </>
              )}
            </div>
          );
        }}
      </Loaded>
    </>
  );
}

/** For the Overview of a run that followed requests. They cannot be narrowed to a time range. */
export function SlowRoutes(): VNode | null {
  const { thread, route, since, until } = useSelection();
  const { data } = useView("requests", since || until ? null : { thread, route, limit: OVERVIEW_ROWS });
  const href = useRunHref();
  const routes = data?.routes.filter(({ count }) => count > 0) ?? [];
  if (since || until || routes.length === 0) return null;
  const longest = Math.max(...routes.map(({ meanMs }) => meanMs));
  const columns: Column<RouteRow>[] = [
    { title: "Route", width: "22%", cell: (row) => <RouteLink route={row.route} /> },
    { title: "Count", numeric: true, width: "88px", cell: (row) => formatCount(row.count) },
    { title: "Mean", numeric: true, width: "72px", cell: (row) => formatDuration(row.meanMs) },
    {
      title: "Split",
      help: SPLIT_HELP,
      width: "12%",
      cell: (row) => <SplitBar split={row} longest={longest} />,
    },
    { title: "Main causes", cell: (row) => mainCausesOf(row).map((cause) => <CauseText cause={cause} />) },
  ];
  return (
    <Panel title="Routes that took the most time" flush actions={<a href={href("requests")}>All routes</a>}>
      <Table label="Slow routes" columns={columns} rows={routes} />
    </Panel>
  );
}
