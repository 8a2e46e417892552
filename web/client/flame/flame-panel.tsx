import type { ComponentChildren, JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { FlameOrder } from "../../../lib/analysis/flame/types";
import { NoSamples } from "../charts/no-samples";
import { Loaded } from "../components/states";
import { useRoute } from "../shell/route";
import { FlameStage, type StageProps } from "./flame-stage";
import { Toolbar } from "./toolbar";
import { useWholeGraph } from "./use-graphs";
import "../charts/charts.css";
import "./flame.css";

export interface FlamePanelProps extends StageProps {
  /** Changes whenever `load` would answer differently, as for another run or thread. */
  source: string;
  /** Changes as a run in progress grows. */
  revision?: string;
  /** Those on offer. With none, as for a marked profile, the frames cannot be rearranged at all. */
  orders?: readonly FlameOrder[];
  /** More controls for the toolbar. */
  children?: ComponentChildren;
}

/** A flame graph with its search, zoom, keys and tooltips. */
export function FlamePanel({
  source,
  revision,
  orders = [],
  children,
  ...stage
}: FlamePanelProps): JSX.Element {
  const { params } = useRoute();
  const request = { order: params.order, own: params.own, fold: params.fold, search: params.search };
  const view = useWholeGraph(stage.load, request, source, revision, params.frame);
  const { loading } = view;
  const stepToMatch = useRef((_step: 1 | -1) => {});
  // Enter can come before the answer to what was typed, and then waits for it.
  const [step, setStep] = useState<1 | -1 | null>(null);
  useEffect(() => {
    if (step === null || loading) return;
    stepToMatch.current(step);
    setStep(null);
  }, [step, loading]);
  return (
    <div class="stack flame-panel">
      <Toolbar orders={orders} graph={view.data ?? null} onNextMatch={setStep}>
        {children}
      </Toolbar>
      <Loaded view={view}>
        {(whole) =>
          whole.rows.length === 0 ? (
            <NoSamples />
          ) : (
            <FlameStage {...stage} {...{ whole, request, loading, stepToMatch }} />
          )
        }
      </Loaded>
    </div>
  );
}
