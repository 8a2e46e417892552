import type { JSX } from "preact";
import { FLAME_ORDERS, type FlameFunction } from "../../../lib/analysis/flame/types";
import type { FunctionIndex } from "../../../lib/model/units";
import { busiestThread } from "../../../lib/query/flame";
import { useRunHref } from "../components/links";
import { SelectionControls } from "../components/selection";
import { revisionOf, useMeasure, useRun } from "../data/run";
import { useViewLoader } from "../data/use-view";
import { useRoute, useSelection } from "../shell/route";
import { FlamePanel } from "./flame-panel";
import { UNZOOMED } from "./state";

function FrameLinks({ fn, info }: { fn: FunctionIndex; info: FlameFunction }): JSX.Element | null {
  const href = useRunHref();
  const { threads, hasSource } = useRun();
  const traced = threads.some((thread) => thread.traceEvents > 0);
  const { name, file, line, calls, origin } = info;
  if (file === null) return null;
  return (
    <>
      <a class="button primary" href={href("function", { fn })}>
        Open function
      </a>
      {hasSource && origin !== "node" && (
        <a class="button" href={href("files", { file, line })}>
          Source
        </a>
      )}
      {traced && Boolean(calls) && (
        <a class="button" href={href("trace", { function: name, file })}>
          Traced calls
        </a>
      )}
      <a class="button" href={href("call-graph", { fn })}>
        Call graph
      </a>
    </>
  );
}

export function FlamePage(): JSX.Element {
  const summary = useRun();
  const { run, threads } = summary;
  const selection = useSelection();
  const load = useViewLoader();
  const timed = useMeasure().unit === "ms" && run.timeOrdered;
  const oneOfMany = useRoute().params.order === "time" && timed && threads.length > 1 && !selection.thread;
  return (
    <FlamePanel
      source={JSON.stringify(selection)}
      revision={revisionOf(summary)}
      orders={FLAME_ORDERS.filter((order) => order !== "time" || timed)}
      load={(params) => load("flame", { ...selection, ...params })}
      links={(fn, info) => <FrameLinks fn={fn} info={info} />}
    >
      <SelectionControls resets={UNZOOMED} />
      {oneOfMany && <span class="muted">Showing the busiest, {busiestThread(threads)?.id}</span>}
    </FlamePanel>
  );
}
