import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import { DEFAULT_RESOLUTION } from "../../../lib/analysis/flame/graph";
import type { FlameGraph, Span } from "../../../lib/analysis/flame/types";
import type { ViewState } from "../data/use-view";
import type { Params } from "../shell/route";
import { covers, scaled } from "./geometry";
import { spanText } from "./state";

/** Takes the parameters of `FLAME_REQUEST`. */
export type LoadFlame = (params: Params) => Promise<FlameGraph>;

interface Loaded {
  key: string;
  revision?: string;
  whole?: FlameGraph;
  error?: Error;
}

const SETTLE_MS = 70;

/** The graph of the whole axis. The last one stays on screen while the next is on its way. */
export function useWholeGraph(
  load: LoadFlame,
  request: Params,
  source: string,
  revision: string | undefined,
  locate: string | undefined,
): ViewState<FlameGraph> {
  const key = JSON.stringify([request, source]);
  const [loaded, setLoaded] = useState<Loaded>({ key: "" });
  // A newer revision waits for the answer under way, or a graph slower than its run grows would never come.
  const [renewals, setRenewals] = useState(0);
  const outdated = loaded.key === key && loaded.revision !== revision;
  useEffect(() => {
    if (outdated) setRenewals((count) => count + 1);
  }, [outdated, loaded]);
  useLayoutEffect(() => {
    let wanted = true;
    load({ ...request, locate }).then(
      (whole) => wanted && setLoaded({ key, revision, whole }),
      (error: Error) => wanted && setLoaded({ key, revision, error }),
    );
    return () => void (wanted = false);
  }, [key, renewals]);
  const loading = loaded.key !== key;
  const reload = (): void => {
    setLoaded({ key: "" });
    setRenewals((count) => count + 1);
  };
  return { data: loaded.whole, error: loading ? undefined : loaded.error, loading, reload };
}

function isSharp({ window }: FlameGraph, view: Span): boolean {
  return covers(window, view) && window.to - window.from <= 3 * (view.to - view.from);
}

/** Finer frames for a zoomed view, with half a view to spare on each side for panning. */
export function useDetail(
  load: LoadFlame,
  request: Params,
  whole: FlameGraph,
  view: Span,
  paused: boolean,
): FlameGraph | null {
  const [loaded, setLoaded] = useState<{ whole: FlameGraph; view: Span; detail: FlameGraph } | null>(null);
  // One request at a time: on a slow machine, a long gesture would otherwise queue up dozens.
  const [asking, setAsking] = useState(false);
  const [failed, setFailed] = useState<{ whole: FlameGraph; view: Span } | null>(null);
  const detail = loaded?.whole === whole ? loaded.detail : null;
  const wanted = !covers(view, whole.extent) && !(detail && (loaded?.view === view || isSharp(detail, view)));
  const needed = wanted && !paused && !asking && !(failed?.view === view && failed.whole === whole);
  useEffect(() => {
    if (!needed) return undefined;
    const timer = setTimeout(() => {
      setAsking(true);
      load({ ...request, window: spanText(scaled(view, 2, 0.5)), resolution: 2 * DEFAULT_RESOLUTION })
        .then(
          // If the run has grown meanwhile, its frames have moved, and a new whole graph is on its way.
          (graph) =>
            graph.order === "time" || graph.busy === whole.busy
              ? setLoaded({ whole, view, detail: graph })
              : setFailed({ whole, view }),
          // The coarser picture is still true, and says where frames are grouped. The next move asks again.
          () => setFailed({ whole, view }),
        )
        .finally(() => setAsking(false));
    }, SETTLE_MS);
    return () => clearTimeout(timer);
  }, [needed, whole, view.from, view.to]);
  return detail;
}
