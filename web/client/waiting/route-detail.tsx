import type { VNode } from "preact";
import { holds } from "../../../lib/model/captures";
import { formatDuration } from "../../../lib/model/format";
import { SLOWEST_KEPT } from "../../../lib/model/request-topics";
import { type Cause, causesOf, mainCausesOf } from "../../../lib/query/request-wording";
import type { RouteRow } from "../../../lib/query/requests";
import type { SlowRequest } from "../../../lib/query/slow-requests";
import { Select } from "../components/controls";
import { useRunHref } from "../components/links";
import { Empty, Loaded, Panel } from "../components/states";
import { type Column, Table } from "../components/table";
import { useRun } from "../data/run";
import { useView } from "../data/use-view";
import { setParams, useRoute, useSelection } from "../shell/route";
import { LatencyHistogram } from "./histogram";
import { Place } from "./place";
import { Waterfall } from "./waterfall";

/** Of the mean latency. */
const SMALLEST_CAUSE = 0.02;

/** The rest has no one state. */
type CauseLine = Omit<Cause, "state"> & Partial<Pick<Cause, "state">>;

export function CauseText({ cause: { state, what, place, from } }: { cause: CauseLine }): VNode {
  return (
    <div class="cause">
      <span class={state ? `dot state-${state}` : "dot"} />
      <div>
        <div>
          {what}
          {place && (state === "waiting" ? ", in" : ", mostly in")}
        </div>
        {place && <Place place={place} />}
        {from && (
          <>
            <span>from</span>
            <Place place={from} />
          </>
        )}
      </div>
    </div>
  );
}

const CAUSE_COLUMNS: Column<CauseLine>[] = [
  { title: "Mean", numeric: true, width: "80px", cell: (cause) => formatDuration(cause.ms) },
  { title: "Cause", cell: (cause) => <CauseText cause={cause} /> },
];

/** They add up to the mean. */
function causeLines(route: RouteRow): CauseLine[] {
  const main = mainCausesOf(route).at(-1)?.ms ?? route.meanMs;
  const causes = causesOf(route).filter(({ ms }) => ms >= Math.min(main, SMALLEST_CAUSE * route.meanMs));
  const rest = causes.reduce((left, { ms }) => left - ms, route.meanMs);
  return rest < route.meanMs / 1000 ? causes : [...causes, { ms: rest, what: "smaller causes", place: null }];
}

export function RouteDetail({ route }: { route: RouteRow }): VNode {
  const { run } = useRun();
  const href = useRunHref({ route: route.route, since: undefined, until: undefined });
  if (route.count === 0) return <Empty title={`No request of ${route.route} had ended.`} />;
  const links = [<a href={href("flame")}>Flame graph</a>, <a href={href("functions")}>Functions</a>];
  if (holds(run, "waits")) links.push(<a href={href("waits")}>Awaits</a>);
  return (
    <>
      <h2 class="route-name mono">{route.route}</h2>
      <div class="columns">
        <Panel title="Where the time went" flush actions={links}>
          <Table label="Causes" columns={CAUSE_COLUMNS} rows={causeLines(route)} />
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
  const ending = status === null || outcome === "aborted" ? outcome : `status ${status}`;
  return `${rank + 1}. ${formatDuration(ms)}, ${ending}, at ${formatDuration(Math.max(startMs, 0))}`;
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
