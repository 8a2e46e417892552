import { type ComponentChildren, Fragment, type VNode } from "preact";
import { useEffect } from "preact/hooks";
import { formatCommand, formatDuration } from "../../../lib/model/format";
import { shortId } from "../../../lib/model/run";
import { useRunHref } from "../components/links";
import { MeasureSwitch } from "../components/measure-switch";
import { Commit, Outcome, Started } from "../components/run-facts";
import { Loaded } from "../components/states";
import { RunContext, useMeasure, useRun } from "../data/run";
import { useSource } from "../data/source";
import { usePolling, useView } from "../data/use-view";
import { useKeys, useTitle } from "./hooks";
import { RUN_PAGES, tabOf, tabsFor } from "./pages";
import { navigate, pageHref, runHref, useRoute } from "./route";
import { RunDetails } from "./run-details";

const LIVE_UPDATE_MS = 1000;

/** Loads the run that a route names, and keeps it fresh while it is being recorded. */
export function RunFrame({ reference, children }: { reference: string; children: ComponentChildren }): VNode {
  const { page, params } = useRoute();
  const { report } = useSource();
  const view = useView("run", { run: reference });
  const id = view.loading && view.data?.run.id !== reference ? undefined : view.data?.run.id;
  usePolling(view, view.data?.run.status === "running" ? LIVE_UPDATE_MS : null);
  // `last` or a label will name another run later, and a copied link should not.
  useEffect(() => {
    if (id !== undefined && id !== reference) navigate(runHref(id, page, params), { replace: true });
  }, [id, reference]);
  return (
    <Loaded
      view={view}
      instead={
        report ? (
          <a href={runHref(report.run)}>Show that one</a>
        ) : (
          <a href={pageHref("runs")}>Show all runs</a>
        )
      }
    >
      {(summary) => (
        <RunContext.Provider key={summary.run.id} value={summary}>
          <RunHeader page={page} />
          {/* A page keeps its last answer while it loads, which must not be read in another unit. */}
          <Fragment key={params.measure}>{id === summary.run.id && children}</Fragment>
        </RunContext.Provider>
      )}
    </Loaded>
  );
}

function RunHeader({ page }: { page: string }): VNode {
  const { run, measures } = useRun();
  const measure = useMeasure();
  const href = useRunHref();
  const tabs = tabsFor(run);
  const command = formatCommand(run.command);
  const shown = RUN_PAGES.find(({ name }) => name === page);
  useTitle(`${shown?.title ?? "Not found"} · ${run.label ?? command}`);
  useKeys(Object.fromEntries(tabs.map(({ name }, index) => [index + 1, () => navigate(href(name))])));
  return (
    <div class="run-header">
      <div class="run-title">
        <Outcome run={run} />
        <h1 title={command}>
          {run.label !== null && <span class="run-label">{run.label}</span>}
          <span class="mono">{command}</span>
        </h1>
        <span class="run-facts">
          {run.durationMs !== null && <span>{formatDuration(run.durationMs)}</span>}
          {run.status !== "imported" && <span>{run.mode} mode</span>}
          <Commit run={run} />
          <Started run={run} />
          <span class="mono" title={run.id}>
            {shortId(run.id)}
          </span>
        </span>
        {!shown?.hasOwnMeasure && <MeasureSwitch measures={measures} shown={measure.name} />}
        <RunDetails />
      </div>
      <nav class="tabs" aria-label="Views of this run">
        {tabs.map(({ name, title }, index) => (
          <a
            href={href(name)}
            aria-current={name === tabOf(page) ? "page" : undefined}
            aria-keyshortcuts={String(index + 1)}
            title={`Key: ${index + 1}`}
          >
            {title}
          </a>
        ))}
      </nav>
    </div>
  );
}
