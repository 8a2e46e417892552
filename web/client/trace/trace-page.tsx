import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { holds } from "../../../lib/model/captures";
import { formatCount, plural } from "../../../lib/model/format";
import type { TracePage as Page } from "../../../lib/query/trace/page";
import type { TraceOutline } from "../../../lib/query/views/trace";
import { Empty, Loaded } from "../components/states";
import { useRun } from "../data/run";
import { useSource, useTraceIsCut } from "../data/source";
import { useView } from "../data/use-view";
import { type Params, hrefWith, setParams, useRoute } from "../shell/route";
import { StepPanel } from "./step-panel";
import { TraceRows } from "./trace-rows";
import { FilterBar, StepBar } from "./trace-toolbars";
import { NO_FILTER, NO_POSITION, selection, useStepper } from "./use-stepper";
import "./trace.css";

export function TracePage(): VNode {
  const first = useRun().threads.find(({ traceEvents }) => traceEvents > 0);
  const { thread, fn, function: name, file } = useRoute().params;
  const view = useView("trace-outline", first ? (thread ? { thread } : { fn, function: name, file }) : null);
  // The filter chose the thread, and step numbers would mean other steps once the filter is gone.
  const found = view.loading ? undefined : view.data?.thread;
  useEffect(() => {
    if (!thread && found && found !== first?.id) setParams({ thread: found }, { replace: true });
  }, [thread, found]);
  return first ? <Loaded view={view}>{(outline) => <Trace outline={outline} />}</Loaded> : <NoTrace />;
}

function NoTrace(): VNode {
  const { run } = useRun();
  const { mode, status } = run;
  const { report } = useSource();
  if (!holds(run, "trace"))
    return (
      <Empty title="This run has no trace">
        {status === "imported" ? "It was imported from a profile." : `It was recorded in mode ${mode}.`} To
        see calls, lines and values, record with <code>smiley run --mode trace app.js</code>
      </Empty>
    );
  if (status === "running") return <Empty title="No steps yet">They arrive about once a second.</Empty>;
  return (
    <Empty title="This run has no trace">
      It ran no traced code{report && ", or the trace was left out of this report"}. To trace a dependency,
      record with <code>--include-package NAME</code>
    </Empty>
  );
}

function Trace({ outline }: { outline: TraceOutline }): VNode {
  const { fn, function: name, file, call, calls, from, before, step } = useRoute().params;
  const scope = { thread: outline.thread, fn, function: name, file, call, calls };
  const view = useView("trace-page", { ...scope, from, before, around: (from ?? before) ? undefined : step });
  const stepper = useStepper(scope, view.loading ? undefined : view.data);
  const isCut = useTraceIsCut();
  const selected = step !== undefined && /^\d+$/.test(step) ? Number(step) : null;
  return (
    <>
      <FilterBar outline={outline} />
      <StepBar stepper={stepper} />
      <div class="trace-layout">
        <div class="panel trace-main">
          <Loaded view={view}>
            {(page) => (
              <>
                {page.rows.length > 0 ? (
                  <TraceRows
                    rows={page.rows}
                    selected={selected}
                    hrefOf={(seq) => hrefWith(selection(seq, page))}
                  />
                ) : (
                  <Empty title="No step here matches">
                    {outline.hasGaps && "The trace has gaps, so some calls are missing. "}
                    {isCut && "This report holds only the start of the trace. "}
                    <a href={hrefWith({ ...NO_FILTER, ...NO_POSITION })}>Show the whole trace</a>
                  </Empty>
                )}
                <Paging page={page} outline={outline} />
              </>
            )}
          </Loaded>
        </div>
        <StepPanel thread={outline.thread} step={selected} />
      </div>
    </>
  );
}

/** A period of a rotated run numbers its steps on from the one before. */
function extentOf({ firstSeq, lastSeq }: TraceOutline): string {
  return firstSeq === 0
    ? plural(lastSeq + 1, "step")
    : `steps ${formatCount(firstSeq)}–${formatCount(lastSeq)}`;
}

function Paging({ page, outline }: { page: Page; outline: TraceOutline }): VNode {
  const button = (label: string, enabled: boolean, position: Params): VNode => (
    <button type="button" disabled={!enabled} onClick={() => setParams({ ...NO_POSITION, ...position })}>
      {label}
    </button>
  );
  const goTo = (field: HTMLInputElement): void => {
    if (field.value !== "" && field.reportValidity())
      setParams({ ...NO_FILTER, ...NO_POSITION, step: field.valueAsNumber });
  };
  return (
    <div class="pager trace-pager" role="group" aria-label="Pages of steps">
      <span class="muted">
        {page.rows.length > 0 ? `${formatCount(page.first)}–${formatCount(page.last)}` : "None"} of{" "}
        {extentOf(outline)}
        {outline.hasGaps && ", with gaps"}
      </span>
      <input
        type="number"
        aria-label="Go to step"
        placeholder="Go to step"
        min={outline.firstSeq}
        max={outline.lastSeq}
        onKeyDown={(event) => event.key === "Enter" && goTo(event.currentTarget)}
      />
      {button("First", page.hasEarlier, {})}
      {button("Previous", page.hasEarlier, { before: page.first })}
      {button("Next", page.next !== null, { from: page.next })}
      {button("Last", page.next !== null, { before: outline.lastSeq + 1 })}
    </div>
  );
}
