import type { JSX } from "preact";
import type { CallGraph } from "../../../lib/analysis/call-graph";
import { formatCount, plural } from "../../../lib/model/format";
import { displayName } from "../../../lib/model/function";
import { UNITS, formatWeight } from "../../../lib/model/measure";
import { DEFAULT_THRESHOLD_PERCENT } from "../../../lib/query/views/charts";
import { NoSamples } from "../charts/no-samples";
import { Select, Toggle } from "../components/controls";
import { useRunHref } from "../components/links";
import { SelectionControls } from "../components/selection";
import { Empty, Loaded } from "../components/states";
import { useView } from "../data/use-view";
import { setParams, useRoute, useSelection } from "../shell/route";
import { Diagram } from "./diagram";
import "../charts/charts.css";
import "./call-graph.css";

const THRESHOLDS = ["0", "0.1", "0.5", "1", "2", "5", "10", "20", "50"];
const SCALES = ["25", "50", "75", "100", "150"];

function coverage({ nodes, eligible, sampled }: CallGraph): string {
  const shown = `${formatCount(nodes.length)} of ${plural(sampled, "function")}`;
  return nodes.length < eligible
    ? `${shown}: the most telling of ${formatCount(eligible)} above the threshold`
    : shown;
}

function LeftOut({ graph: { leftOut, measure }, fn }: { graph: CallGraph; fn: number }): JSX.Element | null {
  const href = useRunHref();
  const parts = Object.entries({ "direct caller": leftOut.callers, "direct callee": leftOut.callees })
    .filter(([, { count }]) => count > 0)
    .map(
      ([what, { count, most }]) =>
        `${plural(count, what)} (${count > 1 ? "each up to " : ""}${formatWeight(most, measure)})`,
    );
  if (parts.length === 0) return null;
  return (
    <p class="call-key">
      Not drawn: {parts.join(" and ")}. <a href={href("function", { fn })}>List them all</a>
    </p>
  );
}

export function CallGraphPage(): JSX.Element {
  const { threshold = String(DEFAULT_THRESHOLD_PERCENT), own, fn, scale = "" } = useRoute().params;
  const view = useView("call-graph", { ...useSelection(), threshold, own, fn });
  const focus = fn ? Number(fn) : null;
  const focused = view.data?.nodes.find((node) => node.fn === focus);
  const percentages = (values: string[]): { value: string; label: string }[] =>
    [...new Set(values)]
      .sort((a, b) => Number(a) - Number(b))
      .map((value) => ({ value, label: `${value}%` }));
  return (
    <>
      <div class="toolbar">
        <Select
          label="Hide below"
          value={threshold}
          options={percentages([...THRESHOLDS, threshold])}
          onChange={(value) => setParams({ threshold: value })}
        />
        {view.data && view.data.least > 0 && (
          <span class="muted" title="That share of what is drawn, which leaves out (smiley)">
            {formatWeight(view.data.least, view.data.measure)}
          </span>
        )}
        <Toggle checked={own === "1"} onChange={(checked) => setParams({ own: checked })}>
          Only my code
        </Toggle>
        <SelectionControls />
        {focus !== null && (
          <button
            type="button"
            class="chip call-focus"
            title="Show all stacks"
            onClick={() => setParams({ fn: undefined })}
          >
            Stacks through {focused ? displayName(focused.info) : "one function"}
            <span aria-hidden="true"> ×</span>
          </button>
        )}
        <span class="muted push-right" role="status">
          {view.data && coverage(view.data)}
        </span>
        <Select
          label="Zoom"
          value={SCALES.includes(scale) ? scale : ""}
          options={[{ value: "", label: "Auto" }, ...percentages(SCALES)]}
          onChange={(value) => setParams({ scale: value }, { replace: true })}
        />
      </div>
      <Loaded view={view}>
        {(graph) => {
          if (graph.sampled === 0 && focus === null) return <NoSamples />;
          if (graph.nodes.length === 0)
            return (
              <Empty title="No function is left to draw">
                {graph.sampled === 0
                  ? "That function is in no sample here. Show all stacks instead."
                  : "Lower the threshold, or include more than your own code."}
              </Empty>
            );
          return (
            <>
              <Diagram
                graph={graph}
                focus={focus}
                scale={SCALES.includes(scale) ? Number(scale) / 100 : null}
              />
              {focus !== null && <LeftOut graph={graph} fn={focus} />}
              <p class="muted call-key">
                Warmer boxes have more self {UNITS[graph.measure.unit].noun}, and the blue line is the total.
                A doubled box is recursive. A dashed arrow passes through functions that are not drawn.
              </p>
            </>
          );
        }}
      </Loaded>
    </>
  );
}
