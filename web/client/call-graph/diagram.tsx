import { interpolateRgb } from "d3-interpolate";
import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { CallGraph } from "../../../lib/analysis/call-graph";
import { callsTitle, weightAndShare } from "../../../lib/analysis/flame/describe";
import { formatCount, formatLocation } from "../../../lib/model/format";
import { displayName } from "../../../lib/model/function";
import { formatWeight } from "../../../lib/model/measure";
import type { FunctionIndex } from "../../../lib/model/units";
import { type Pointed, Tooltip } from "../charts/tooltip";
import { useRunHref } from "../components/links";
import { useWidth } from "../shell/hooks";
import { useSelection } from "../shell/route";
import { token, useTheme } from "../shell/theme";
import { type Box, LINE_HEIGHT, layOutCallGraph } from "./layout";

interface Props {
  graph: CallGraph;
  focus: FunctionIndex | null;
  /** Null fits the width, down to what can still be read. */
  scale: number | null;
}

const DRAG_THRESHOLD = 4;
const SMALLEST_FIT = 0.8;
const HOTTEST = { light: "#ff9d57", dark: "#96440d" };

function measurer(): (text: string, bold: boolean) => number {
  const context = document.createElement("canvas").getContext("2d")!;
  const family = token("--font");
  return (text, bold) => {
    context.font = `${bold ? "600 13px" : "11px"} ${family}`;
    return context.measureText(text).width;
  };
}

function describeBox({ info, self, total }: Box, graph: CallGraph, x: number, y: number): Pointed {
  const rows: Pointed["rows"] = [
    ["Total", weightAndShare(total, graph)],
    ["Self", weightAndShare(self, graph)],
  ];
  if (info.calls !== undefined) rows.push([callsTitle(info), formatCount(info.calls)]);
  return { x, y, title: displayName(info), place: formatLocation(info), rows };
}

/** What the arrows at a box say, for a screen reader. */
function arrowsText(fn: FunctionIndex, { nodes, edges, measure }: CallGraph): string {
  const names = new Map(nodes.map((node) => [node.fn, node.fn === fn ? "itself" : displayName(node.info)]));
  const side = (title: string, near: "caller" | "callee", far: "caller" | "callee"): string => {
    const ends = edges
      .filter((edge) => edge[near] === fn)
      .map(
        (edge) =>
          `${names.get(edge[far])}${edge.indirect ? ", through others" : ""}: ${formatWeight(edge.weight, measure)}`,
      );
    return ends.length > 0 ? `${title} ${ends.join("; ")}. ` : "";
  };
  return (side("Called by", "callee", "caller") + side("Calls", "caller", "callee")).trim();
}

function description({ fn, info, lines }: Box, graph: CallGraph): string {
  const name = displayName(info);
  return (lines[0] === name ? "" : `${name}. `) + arrowsText(fn, graph);
}

export function Diagram({ graph, focus, scale }: Props): JSX.Element {
  const href = useRunHref();
  const { since, until } = useSelection();
  const heat = interpolateRgb(token("--surface"), HOTTEST[useTheme()]);
  const scroller = useRef<HTMLDivElement>(null);
  const room = useWidth(scroller);
  const [active, setActive] = useState<FunctionIndex | null>(null);
  const [pointed, setPointed] = useState<Pointed | null>(null);
  const { width, height, boxes, arrows } = useMemo(
    () => layOutCallGraph(graph, Boolean(since || until), measurer()),
    [graph],
  );
  const zoom = scale ?? Math.max(SMALLEST_FIT, Math.min(1, room / width));
  // The garbage collector often outweighs every function, and would leave them all pale.
  const mostSelf = Math.max(1, ...boxes.map(({ self, info }) => (info.file === null ? 0 : self)));
  const mostTotal = Math.max(...boxes.map(({ total }) => total));
  const recursive = new Set(
    graph.edges.filter((edge) => edge.caller === edge.callee).map((edge) => edge.caller),
  );

  useLayoutEffect(() => {
    const centre = boxes.find(({ fn }) => fn === focus) ?? boxes[0];
    const box = scroller.current!;
    box.scrollTo(centre.x * zoom - box.clientWidth / 2, centre.y * zoom - box.clientHeight / 2);
  }, [boxes.length, focus, zoom]);

  /** Where the mouse last was while down. */
  const drag = useRef<{ x: number; y: number; moved: boolean } | null>(null);
  const pan = ({ buttons, pointerType, pointerId, clientX: x, clientY: y }: PointerEvent): void => {
    const last = buttons === 1 && pointerType === "mouse" ? drag.current : null;
    if (!last || (!last.moved && Math.hypot(x - last.x, y - last.y) < DRAG_THRESHOLD)) return;
    // This also takes the click away from the box on which the drag began.
    scroller.current!.setPointerCapture(pointerId);
    scroller.current!.scrollBy(last.x - x, last.y - y);
    drag.current = { x, y, moved: true };
  };
  const reveal = (box: Box, element: Element): void => {
    setActive(box.fn);
    if (!element.matches(":focus-visible")) return;
    element.scrollIntoView({ block: "nearest", inline: "nearest" });
    const { right, top } = element.getBoundingClientRect();
    setPointed(describeBox(box, graph, right, top));
  };
  const leave = (): void => {
    setActive(null);
    setPointed(null);
  };

  return (
    <div
      class="panel call-graph"
      ref={scroller}
      onPointerDown={({ clientX: x, clientY: y, target }) =>
        (drag.current = target === scroller.current ? null : { x, y, moved: false })
      }
      onPointerMove={pan}
      // A browser would drag the box's link instead.
      onDragStart={(event) => event.preventDefault()}
      onClick={(event) => event.detail > 0 && drag.current?.moved && event.preventDefault()}
    >
      <svg
        width={width * zoom}
        height={height * zoom}
        viewBox={`0 0 ${width} ${height}`}
        role="group"
        aria-label="Call graph"
      >
        <marker
          id="arrowhead"
          viewBox="0 0 10 10"
          refX="7"
          refY="5"
          markerUnits="userSpaceOnUse"
          markerWidth="11"
          markerHeight="11"
          orient="auto"
        >
          <path d="M0 0L10 5L0 10z" />
        </marker>
        {arrows.map(({ caller, callee, weight, indirect, path, x, y }) => (
          <g
            key={`${caller} ${callee}`}
            class={`call-arrow ${active === null ? "" : active === caller || active === callee ? "lit" : "faded"}`}
            aria-hidden="true"
          >
            <path
              d={path}
              stroke-width={1 + (3.5 * weight) / mostTotal}
              stroke-dasharray={indirect ? "6 4" : undefined}
              marker-end="url(#arrowhead)"
            />
            <rect x={x - 20} y={y - 7} width="40" height="14" />
            <text x={x} y={y + 4}>
              {formatWeight(weight, graph.measure)}
            </text>
          </g>
        ))}
        {boxes.map((box) => (
          <a
            key={box.fn}
            class={box.fn === focus ? "call-box focus" : "call-box"}
            href={href("function", { fn: box.fn })}
            aria-describedby={`arrows-${box.fn}`}
            onFocus={({ currentTarget }) => reveal(box, currentTarget)}
            onBlur={leave}
            onPointerMove={({ clientX, clientY }) => {
              setActive(box.fn);
              setPointed(describeBox(box, graph, clientX, clientY));
            }}
            onPointerLeave={leave}
          >
            <desc id={`arrows-${box.fn}`}>{description(box, graph)}</desc>
            <g transform={`translate(${box.x - box.width / 2} ${box.y - box.height / 2})`}>
              {recursive.has(box.fn) && (
                <rect x="-3" y="3" width={box.width} height={box.height} rx="6" fill={heat(0)} />
              )}
              <rect
                width={box.width}
                height={box.height}
                rx="6"
                fill={heat(Math.min(1, box.self / mostSelf) ** 0.7)}
              />
              <path
                class="total-bar"
                d={`M6 ${box.height - 3}h${((box.width - 12) * box.total) / graph.busy}`}
              />
              {box.lines.map((text, index) => (
                <text x={box.width / 2} y={17 + index * LINE_HEIGHT}>
                  {text}
                </text>
              ))}
            </g>
          </a>
        ))}
      </svg>
      {pointed && <Tooltip {...pointed} />}
    </div>
  );
}
