import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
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

interface LinksProps {
  fn: FunctionIndex;
  info: FlameFunction;
  /** The one that the graph shows. */
  thread: string | undefined;
}

function FrameLinks({ fn, info, thread }: LinksProps): JSX.Element | null {
  const href = useRunHref({ thread });
  const { threads, hasSource } = useRun();
  const traced = threads.some(({ traceEvents }) => traceEvents > 0);
  const { file, line, calls, origin } = info;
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
        <a class="button" href={href("trace", { fn })}>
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
  // Another thread may become the busiest while a run is recorded, and the graph should not turn into that one.
  const busiest = useMemo(() => busiestThread(threads)?.id, [oneOfMany]);
  const thread = oneOfMany ? busiest : selection.thread;
  return (
    <FlamePanel
      source={JSON.stringify(selection)}
      revision={revisionOf(summary)}
      orders={FLAME_ORDERS.filter((order) => order !== "time" || timed)}
      load={(params) => load("flame", { ...selection, thread, ...params })}
      links={(fn, info) => <FrameLinks fn={fn} info={info} thread={thread} />}
    >
      <SelectionControls resets={UNZOOMED} />
      {oneOfMany && <span class="muted">Showing the busiest, {busiest}</span>}
    </FlamePanel>
  );
}
