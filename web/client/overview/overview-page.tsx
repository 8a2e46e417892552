import type { JSX } from "preact";
import { holds } from "../../../lib/model/captures";
import { useRunHref } from "../components/links";
import { SelectionControls } from "../components/selection";
import { Panel } from "../components/states";
import { Warnings } from "../components/warnings";
import { useRun } from "../data/run";
import { useView } from "../data/use-view";
import { FunctionTable } from "../pages/function-table";
import { useSelection } from "../shell/route";
import { SlowRoutes } from "../waiting/requests-page";
import { LongestWaits } from "../waiting/waits-page";
import { BreakdownPanel } from "./breakdown";
import { Failure } from "./failure";
import { FindingsPanel } from "./findings";
import { TimelinePanel } from "./timeline";
import "../charts/charts.css";
import "./overview.css";

export function OverviewPage(): JSX.Element {
  const { run, threads } = useRun();
  const selection = useSelection();
  const summary = useView("functions", { ...selection, limit: 1 });
  const href = useRunHref();
  return (
    <>
      {(threads.length > 1 || Object.values(selection).some(Boolean)) && !run.timeOrdered && (
        <div class="toolbar">
          <SelectionControls />
        </div>
      )}
      <Failure run={run} />
      <FindingsPanel />
      {holds(run, "requests") && <SlowRoutes />}
      {run.timeOrdered && <TimelinePanel />}
      {summary.data && <Warnings warnings={summary.data.warnings} />}
      {holds(run, "waits") && <LongestWaits />}
      <div class="overview-columns">
        <BreakdownPanel />
        <Panel
          title="Hottest functions"
          flush
          actions={
            <>
              <a href={href("flame")}>Flame graph</a>
              <a href={href("functions")}>All functions</a>
            </>
          }
        >
          <FunctionTable limit={10} />
        </Panel>
      </div>
    </>
  );
}
