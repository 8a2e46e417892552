import type { VNode } from "preact";
import { formatDuration } from "../../../lib/model/format";
import { SLOWEST_KEPT } from "../../../lib/model/request-topics";
import { type Cause, causesOf } from "../../../lib/query/request-wording";
import type { RouteRow } from "../../../lib/query/requests";
import type { SlowRequest } from "../../../lib/query/slow-requests";
import { Select } from "../components/controls";
import { useRunHref } from "../components/links";
import { Empty, Loaded, Panel } from "../components/states";
import { type Column, Table } from "../components/table";
import { useView } from "../data/use-view";
import { setParams, useRoute, useSelection } from "../shell/route";
import { LatencyHistogram } from "./histogram";
import { Place } from "./place";
import { Waterfall } from "./waterfall";

/** Of the mean latency. */
const SMALLEST_CAUSE = 0.005;

const CAUSE_COLUMNS: Column<Cause>[] = [
  { title: "Mean", numeric: true, width: "80px", cell: (cause) => formatDuration(cause.ms) },
  {
    title: "Went on",
    cell: ({ state, what, place }) => (
      <div class="cause">
        <div>
          <span class={`dot state-${state}`} />
          {what}
        </div>
        {place && <Place place={place} />}
      </div>
    ),
  },
];

export function RouteDetail({ route }: { route: RouteRow }): VNode {
  const href = useRunHref({ route: route.route, since: undefined, until: undefined });
  if (route.count === 0) return <Empty title={`No request of ${route.route} had ended.`} />;
  const causes = causesOf(route).filter(({ ms }) => ms >= SMALLEST_CAUSE * route.meanMs);
  const links = [<a href={href("flame")}>Flame graph</a>, <a href={href("functions")}>Functions</a>];
  return (
    <>
      <h2 class="route-name mono">{route.route}</h2>
      <div class="columns">
        <Panel title="Where a request's time went" flush actions={links}>
          <Table label="Causes" columns={CAUSE_COLUMNS} rows={causes} />
        </Panel>
        <Panel title="Latency">
          <LatencyHistogram route={route} />
        </Panel>
      </div>
      <Slowest route={route.route} />
    </>
  );
}

function requestLabel({ ms, startMs, status, outcome }: SlowRequest, rank: number): string {
  return `${rank + 1}. ${formatDuration(ms)}, ${status ?? outcome}, at ${formatDuration(Math.max(startMs, 0))}`;
}

function Slowest({ route }: { route: string }): VNode {
  const { thread } = useSelection();
  const view = useView("requests", { thread, route, slowest: SLOWEST_KEPT });
  const slowest = view.data?.slowest.filter((request) => request.route === route) ?? [];
  // By its start, which stays the same while a run grows.
  const { request: wanted } = useRoute().params;
  const shown = slowest.find(({ startMs }) => String(startMs) === wanted) ?? slowest.at(0);
  const picker = shown && (
    <Select
      label="Request"
      value={String(shown.startMs)}
      options={slowest.map((request, rank) => ({
        value: String(request.startMs),
        label: requestLabel(request, rank),
      }))}
      onChange={(request) => setParams({ request })}
    />
  );
  return (
    <Panel title="Slowest requests" flush actions={picker}>
      <Loaded view={view}>
        {() =>
          shown ? <Waterfall request={shown} /> : !view.loading && <Empty title="None was kept whole." />
        }
      </Loaded>
    </Panel>
  );
}
