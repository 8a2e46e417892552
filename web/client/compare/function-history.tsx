import { scaleLinear } from "d3-scale";
import { line } from "d3-shape";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { plural } from "../../../lib/model/format";
import { commitText, shortId } from "../../../lib/model/run";
import type { FunctionIndex } from "../../../lib/model/units";
import type { HistoryPoint } from "../../../lib/query/compare/history";
import { type Figure, figureText } from "../../../lib/query/compare/presentation";
import { Segmented } from "../components/controls";
import { Loaded, Panel } from "../components/states";
import { useMeasure, useRun } from "../data/run";
import { useView } from "../data/use-view";
import { useWidth } from "../shell/hooks";
import { runHref, setParams, useRoute } from "../shell/route";
import "./compare.css";
import { type HistoryChange, changeText, commitsText } from "../../../lib/query/compare/history-changes";
import { formatRatio } from "../../../lib/analysis/compare/wording";

const FIGURES: { value: Figure; label: string }[] = [
  { value: "self", label: "Self" },
  { value: "total", label: "Total" },
  { value: "calls", label: "Calls" },
];
const RUNS_DRAWN = 200;
const HEIGHT = 170;
const MARGIN = { top: 20, right: 16, bottom: 26, left: 84 };
const CHARACTER_WIDTH = 7;
const LONGEST_CAPTION = 24;

/** The Function page's panel of this function across runs. */
export function FunctionHistory({ fn }: { fn: FunctionIndex }): VNode {
  const view = useView("history", { fn, limit: RUNS_DRAWN });
  const { history } = useRoute().params;
  const offered = FIGURES.filter(
    ({ value }) => value !== "calls" || view.data?.runs.some((run) => run.calls !== null),
  );
  const { value: figure, label } =
    offered.find(({ value }) => value === history?.replace(/Ms$/, "")) ?? offered[0];
  const choice = (view.data?.runCount ?? 0) > 1 && (
    <Segmented
      label="What the history shows"
      value={figure}
      options={offered}
      onChange={(value) => setParams({ history: value }, { replace: true })}
    />
  );
  return (
    <Panel title="History" actions={choice}>
      <Loaded view={view}>
        {({ runs, runCount, changes }) =>
          runCount < 2 ? (
            <p class="muted">No other run holds this function yet.</p>
          ) : (
            <>
              <HistoryChart
                points={runs.filter((run) => run[figure] !== null)}
                changes={changes.filter((change) => change.figure === figure)}
                figure={figure}
                title={label}
              />
              <Changes runs={runs} changes={changes.filter((change) => change.figure === figure)} />
              <p class="muted">
                {runs.length < runCount && `The newest ${runs.length} of `}
                {plural(runCount, "run")}, oldest first, each with all its threads. The ring marks this run,
                and hollow dots have another label.
              </p>
            </>
          )
        }
      </Loaded>
    </Panel>
  );
}

function Changes({ runs, changes }: { runs: HistoryPoint[]; changes: HistoryChange[] }): VNode | null {
  const measure = useMeasure();
  const chosen = useRoute().params.measure;
  if (changes.length === 0) return null;
  return (
    <ul class="history-changes" aria-label="Where the level changed">
      {changes.map((change) => (
        <li>
          From run{" "}
          <a
            href={runHref(change.run, "function", {
              fn: runs[change.index].fn,
              history: change.figure,
              measure: chosen,
            })}
          >
            {shortId(change.run)}
          </a>
          {commitsText(change)}: {changeText(change, measure)}
        </li>
      ))}
    </ul>
  );
}

/** Each stretch of runs with one label or commit that has room for its name. */
function stretches(
  points: HistoryPoint[],
  x: (index: number) => number,
): { from: number; to: number; text: string }[] {
  const texts = points.map(({ run }) => (run.label ?? commitText(run)).slice(0, LONGEST_CAPTION));
  const starts = [...texts.keys()].filter((index) => texts[index] !== texts[index - 1]);
  return starts
    .map((start, at) => ({
      from: x(start - 0.5),
      to: x((starts[at + 1] ?? texts.length) - 0.5),
      text: texts[start],
    }))
    .filter(({ from, to, text }) => text !== "" && to - from >= (text.length + 2) * CHARACTER_WIDTH);
}

function HistoryChart({
  points,
  changes,
  figure,
  title,
}: {
  points: HistoryPoint[];
  changes: HistoryChange[];
  figure: Figure;
  title: string;
}): VNode {
  const frame = useRef<HTMLDivElement>(null);
  const width = useWidth(frame);
  const current = useRun().run;
  const measure = useMeasure();
  const chosen = useRoute().params.measure;
  const values = points.map((point) => point[figure] ?? 0);
  const bottom = HEIGHT - MARGIN.bottom;
  const x = scaleLinear([-0.5, points.length - 0.5], [MARGIN.left, width - MARGIN.right]);
  const y = scaleLinear([0, Math.max(...values) || 1], [bottom, MARGIN.top]).nice(3);
  const ticks = y.ticks(3).filter((tick) => figure !== "calls" || Number.isInteger(tick));
  return (
    <div ref={frame}>
      <svg class="history" height={HEIGHT} role="group" aria-label={`${title} in each run`}>
        {width > 0 && (
          <>
            {ticks.map((tick) => (
              <g class="history-tick">
                <line x1={MARGIN.left} x2={width - MARGIN.right} y1={y(tick)} y2={y(tick)} />
                <text x={MARGIN.left - 8} y={y(tick) + 4}>
                  {figureText(tick, figure, measure)}
                </text>
              </g>
            ))}
            {stretches(points, x).map(({ from, to, text }) => (
              <g>
                {[from, to].map((edge) => (
                  <line x1={edge} x2={edge} y1={MARGIN.top} y2={HEIGHT - 4} />
                ))}
                <text x={from + 5} y={HEIGHT - 7}>
                  {text}
                </text>
              </g>
            ))}
            {changes.map(({ run, before, after, ratio, commit }) => {
              const at = x(points.findIndex((point) => point.run.id === run) - 0.5);
              const text = [
                ratio === null ? "new" : formatRatio(ratio),
                commitText({ gitCommit: commit, gitDirty: false }),
              ].join(" ");
              const isNearEnd = width - at < (text.length + 2) * CHARACTER_WIDTH;
              return (
                <g class={`history-change history-${after > before ? "rise" : "fall"}`}>
                  <line x1={at} x2={at} y1={0} y2={bottom} />
                  <text x={isNearEnd ? at - 5 : at + 5} y={9} text-anchor={isNearEnd ? "end" : "start"}>
                    {text}
                  </text>
                </g>
              );
            })}
            <g class={`history-${figure}`}>
              <path d={line()(values.map((value, index) => [x(index), y(value)])) ?? ""} />
              {points.map(({ run, fn }, index) => {
                const facts = [
                  shortId(run.id),
                  run.label,
                  commitText(run),
                  new Date(run.startedAt).toLocaleString(),
                ];
                const text = `${figureText(values[index], figure, measure)} in run ${facts.filter(Boolean).join(", ")}`;
                return (
                  <a
                    href={runHref(run.id, "function", { fn, history: figure, measure: chosen })}
                    aria-label={text}
                    aria-current={run.id === current.id}
                    class={run.label === current.label ? undefined : "history-other"}
                  >
                    <title>{text}</title>
                    <circle cx={x(index)} cy={y(values[index])} r={run.id === current.id ? 6 : 4} />
                  </a>
                );
              })}
            </g>
          </>
        )}
      </svg>
    </div>
  );
}
