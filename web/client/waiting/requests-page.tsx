import type { VNode } from "preact";
import { formatCount, formatDuration } from "../../../lib/model/format";
import type { RouteRow } from "../../../lib/query/requests";
import { useRunHref } from "../components/links";
import { ThreadPicker } from "../components/selection";
import { Empty, Loaded } from "../components/states";
import { type Column, Table } from "../components/table";
import { Warnings } from "../components/warnings";
import { useView } from "../data/use-view";
import { setParams, useRoute, useSelection } from "../shell/route";
import { RouteDetail } from "./route-detail";
import { SplitBar, StateLegend } from "./split";

function RouteLink({ route, isShown }: { route: string; isShown: boolean }): VNode {
  const { sort } = useRoute().params;
  return (
    <a class="mono" href={useRunHref()("requests", { route, sort })} aria-current={isShown || undefined}>
      {route}
    </a>
  );
}

function columnsFor(routes: RouteRow[], shown: RouteRow): Column<RouteRow>[] {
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
            width: "88px",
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
    width: "78px",
    cell: (row) => (row.count > 0 ? formatDuration(row[field]) : ""),
  });
  return [
    { title: "Route", cell: (row) => <RouteLink route={row.route} isShown={row === shown} /> },
    ...count("Count", "count", "Requests that ended, answered or not.", "count"),
    ...count("Errors", "errors", "Answered with a status of 500 or more, or spans that threw.", "errors"),
    ...count("Aborted", "aborted", "The connection closed before the answer was complete."),
    ...count("Unfinished", "unfinished", "Still open as the recording ended. They are in no other figure."),
    time("Median", "p50Ms"),
    time("p95", "p95Ms"),
    time("p99", "p99Ms", "p99"),
    time("Mean", "meanMs", "mean"),
    { title: "Split of the mean", width: "22%", cell: (row) => <SplitBar split={row} longest={longest} /> },
  ];
}

export function RequestsPage(): VNode {
  const { thread, route } = useSelection();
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
          const shown = routes.find((row) => row.route === route) ?? routes.at(0);
          return (
            <div class="stack">
              <Warnings warnings={warnings} />
              {shown === undefined ? (
                <Empty title="No request came in, and no span ran.">
                  To load a server as it is recorded:{" "}
                  <code>smiley run --requests --load COMMAND server.js</code>
                </Empty>
              ) : (
                <>
                  <div class="panel clipped routes">
                    <Table
                      label="Routes"
                      columns={columnsFor(routes, shown)}
                      rows={routes}
                      rowKey={(row) => row.route}
                      rowClass={(row) => (row === shown ? "is-shown" : undefined)}
                      sort={sort}
                      onSort={(by) => setParams({ sort: by })}
                    />
                  </div>
                  <RouteDetail route={shown} />
                </>
              )}
            </div>
          );
        }}
      </Loaded>
    </>
  );
}
