import { Graph, layout } from "@dagrejs/dagre";
import { curveBasis, line } from "d3-shape";
import type { CallGraph, CallGraphEdge, CallGraphNode } from "../../../lib/analysis/call-graph";
import { formatWeight } from "../../../lib/model/measure";
import { formatShare, plural } from "../../../lib/model/format";
import { displayName } from "../../../lib/model/function";

interface Point {
  x: number;
  y: number;
}

/** `x` and `y` are its centre. */
export interface Box extends CallGraphNode, Point {
  width: number;
  height: number;
  /** The name, then its figures. */
  lines: string[];
}

/** `x` and `y` are its label's centre. */
export interface Arrow extends CallGraphEdge, Point {
  path: string;
}

export interface Drawing {
  width: number;
  height: number;
  boxes: Box[];
  arrows: Arrow[];
}

export const LINE_HEIGHT = 15;
const LONGEST_LINE = 34;
const curve = line<Point>(
  ({ x }) => x,
  ({ y }) => y,
).curve(curveBasis);

function shortened(text: string): string {
  const characters = Array.from(text.slice(0, 4 * LONGEST_LINE));
  return characters.length > LONGEST_LINE ? `${characters.slice(0, LONGEST_LINE - 1).join("")}…` : text;
}

function linesOf({ info, self, total }: CallGraphNode, busy: number, ranged: boolean): string[] {
  const place = info.file && `${info.file.split(/[\\/]/).at(-1)}${info.line === null ? "" : `:${info.line}`}`;
  const calls =
    info.calls !== undefined &&
    plural(info.calls, "call") + (ranged ? ` in the ${info.thread ? "thread" : "run"}` : "");
  return [
    displayName(info),
    place,
    `${formatShare(total / busy)} total · ${formatShare(self / busy)} self`,
    calls,
  ]
    .filter((text) => typeof text === "string")
    .map(shortened);
}

/** `widthOf` gives the width of a box's line, the first of which is bold. */
export function layOutCallGraph(
  { nodes, edges, busy, measure }: CallGraph,
  ranged: boolean,
  widthOf: (text: string, bold: boolean) => number,
): Drawing {
  const graph = new Graph();
  graph.setGraph({ nodesep: 22, edgesep: 12, ranksep: 34, marginx: 24, marginy: 20 });
  const boxes = nodes.map((node) => {
    const lines = linesOf(node, busy, ranged);
    const width = Math.max(...lines.map((text, index) => widthOf(text, index === 0))) + 24;
    const box = { ...node, lines, width, height: lines.length * LINE_HEIGHT + 14, x: 0, y: 0 };
    graph.setNode(`f${node.fn}`, box);
    return box;
  });
  const routed = edges
    .filter(({ caller, callee }) => caller !== callee)
    .map((edge) => {
      const weight = 1 + Math.round((20 * edge.weight) / busy);
      const width = widthOf(formatWeight(edge.weight, measure), false) + 4;
      const route = { width, height: 12, labelpos: "c", weight, x: 0, y: 0, points: [] as Point[] };
      graph.setEdge(`f${edge.caller}`, `f${edge.callee}`, route);
      return { edge, route };
    });
  layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  const arrows = routed.map(({ edge, route: { x, y, points } }) => ({
    ...edge,
    x,
    y,
    path: curve(points) ?? "",
  }));
  return { width, height, boxes, arrows };
}
