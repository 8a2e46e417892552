import { formatCount, formatDuration, formatLocation, formatShare, plural } from "../../model/format";
import { displayName } from "../../model/function";
import { formatWeight } from "../../model/measure";
import { type Microseconds, type Weight, toMilliseconds } from "../../model/units";
import { type FlameFrame, type FlameFunction, type FlameGraph, type FrameMark, MAX_ROWS } from "./types";

export interface FrameDescription {
  title: string;
  place: string;
  rows: FrameMark["rows"];
}

export function formatTime(time: Microseconds): string {
  return formatDuration(toMilliseconds(time));
}

export function weightAndShare(
  weight: Weight,
  { busy, measure }: Pick<FlameGraph, "busy" | "measure">,
): string {
  return `${formatWeight(weight, measure)} (${formatShare(busy > 0 ? weight / busy : 0)})`;
}

export function totalOf({ width, paused = 0 }: FlameFrame): Weight {
  return width - paused;
}

/** What a graph leaves out, for the line under it. */
export function omissions(graph: FlameGraph): string[] {
  const { recorder, idle, deeper, measure } = graph;
  return [
    // Busy time is known to be without it, but wall time is read as the whole duration.
    ...(measure.name === "wall" && idle > 0 ? [`Not drawn: ${formatTime(idle)} idle at no await.`] : []),
    ...(recorder > 0 ? [`Not drawn: ${weightAndShare(recorder, graph)} of smiley's own work.`] : []),
    ...(deeper
      ? [`Frames more than ${formatCount(MAX_ROWS)} deep are not drawn. Try folding recursion.`]
      : []),
  ];
}

/** Calls have no times, so a range does not narrow them. A thread does. */
export function callsTitle({ thread }: FlameFunction): string {
  return thread === undefined ? "Calls in the whole run" : `All calls in thread ${thread}`;
}

function figures(graph: FlameGraph, frame: FlameFrame, depth: number): FrameMark["rows"] {
  const { calls, overall, origin } = graph.functions[frame.fn];
  if (origin === "idle") return [["Idle", formatTime(frame.width)]];
  const share = (weight: Weight): string => weightAndShare(weight, graph);
  const self = graph.own && origin === "own" ? "Self and hidden code" : "Self";
  const rows: FrameMark["rows"] = [];
  if (graph.order === "inverted") rows.push([depth === 0 ? self : "Through this caller", share(frame.width)]);
  else rows.push(["Total", share(totalOf(frame))], [self, share(frame.self)]);
  if (frame.paused) rows.push(["Paused besides", formatTime(frame.paused)]);
  if (graph.order === "time") rows.push(["Starts at", formatTime(frame.start)]);
  if (overall && (graph.order === "inverted" || overall.total !== totalOf(frame)))
    rows.push([
      "In all stacks",
      `${formatWeight(overall.total, graph.measure)} total, ${formatWeight(overall.self, graph.measure)} self`,
    ]);
  if (calls !== undefined) rows.push([callsTitle(graph.functions[frame.fn]), formatCount(calls)]);
  return rows;
}

/** The words of a frame's tooltip, in the page and in an SVG alike. */
export function describeFrame(graph: FlameGraph, frame: FlameFrame, depth: number): FrameDescription {
  const fn = graph.functions[frame.fn];
  if (frame.group === undefined)
    return {
      title: displayName(fn),
      place: formatLocation(fn),
      rows: frame.mark?.rows ?? figures(graph, frame, depth),
    };
  const size: FrameMark["rows"][number] =
    graph.order === "time"
      ? ["Spread over", formatTime(frame.width)]
      : ["Together", weightAndShare(frame.width, graph)];
  return {
    title: `${plural(frame.group, "frame")} too narrow to draw`,
    place: "",
    rows: [size, ["Widest", displayName(fn)]],
  };
}
