import type { FunctionInfo } from "../../model/function";
import type { Measure } from "../../model/measure";
import type { CallTree, Samples } from "../../model/profile";
import type { FunctionIndex, NodeIndex, Weight } from "../../model/units";

export const FLAME_ORDERS = ["merged", "time", "inverted"] as const;
export type FlameOrder = (typeof FLAME_ORDERS)[number];

/** A colour as `#rrggbb`, and another for the dark theme where that one would glare. */
export interface Paint {
  color: string;
  darkColor?: string;
}

/** Replaces a frame's usual colour and the figures in its tooltip. */
export interface FrameMark extends Paint {
  rows: [label: string, value: string][];
}

export interface LegendEntry extends Paint {
  label: string;
}

/** Whose code a function is, which decides its colour. */
export interface Owner extends Pick<FunctionInfo, "origin" | "package"> {
  /** A package's place among the run's packages by time, so that the large ones never share a colour. */
  rank?: number;
}

export interface FlameFunction extends Owner, Pick<FunctionInfo, "name" | "file" | "line"> {
  /** Tells apart the namesakes on one line of minified code. */
  column?: number | null;
  /** For the whole run, whatever range is shown. Absent where not counted. */
  calls?: number;
  /** Where `calls` are those of one thread among several. */
  thread?: string;
  /** In a comparison: the newest run that has it, and its number there. */
  seenIn?: { run: string; fn: FunctionIndex };
  /** Over all the stacks it is in. */
  overall?: { self: Weight; total: Weight };
}

/** What a flame graph is drawn from. */
export interface FlameProfile {
  measure: Measure;
  functions: FlameFunction[];
  tree: CallTree;
  /** Self weight of each node. */
  self: Float64Array;
  /** The samples of one thread, which only the time order needs. */
  samples?: Pick<Samples, "node" | "time" | "duration">;
  /** Marks belong to nodes of this very tree, so a marked profile is always merged and never reshaped. */
  mark?: (node: NodeIndex) => FrameMark | undefined;
  legend?: LegendEntry[];
}

/** A stretch of the horizontal axis: time from the run's start in time order, else summed weight. */
export interface Span {
  from: Weight;
  to: Weight;
}

/** A frame of a merged or inverted graph, with the hash of the stack that leads to it. */
export interface StackPlace {
  depth: number;
  start: Weight;
  width: Weight;
  stack: number;
}

export interface FlameRequest {
  /** A frame as it was before the run grew. */
  locate?: StackPlace | null;
  order?: FlameOrder;
  /** Only the user's own code. */
  own?: boolean;
  /** With recursion folded. */
  fold?: boolean;
  search?: string;
  /** Only frames that touch this span are wanted. */
  window?: Span;
  /** Frames narrower than the window divided by this are grouped. */
  resolution?: number;
}

export interface FlameFrame {
  /** In a group, the widest member's. */
  fn: FunctionIndex;
  start: Weight;
  width: Weight;
  self: Weight;
  /** In time order, the part of the width that the garbage collector and the recorder took. No total holds it. */
  paused?: Weight;
  /** Present when this stands for that many neighbours, each too narrow to draw. */
  group?: number;
  /** How much of the width the search matches: all of a matching frame, or part of a group. */
  match?: Weight;
  mark?: FrameMark;
}

export interface SearchResult {
  text: string;
  /** Files are searched only when no name matches. */
  by: "name" | "file";
  functions: number;
  /** With a match anywhere on the stack, counted once, in drawn and undrawn frames alike. */
  weight: Weight;
}

export interface FlameGraph {
  measure: Measure;
  order: FlameOrder;
  own: boolean;
  fold: boolean;
  /** The whole axis, and the part of it that `rows` covers. */
  extent: Span;
  window: Span;
  /** All that was not idle: what shares are shares of. */
  busy: Weight;
  /** The part of that which was the recorder's own work and is not drawn. Only the time order draws it. */
  recorder: Weight;
  /** Idle time that is not drawn. Only the time order draws it. */
  idle: Weight;
  /** One row for each depth, outermost first, each from left to right. */
  rows: FlameFrame[][];
  /** Whether there are frames below the last row. */
  deeper: boolean;
  /** Those that `rows` refers to. */
  functions: Record<FunctionIndex, FlameFunction>;
  search: SearchResult | null;
  /** Where the frame of the request's `locate` is now, even if it is too narrow to be in `rows`. */
  located: StackPlace | null;
  legend: LegendEntry[] | null;
}

export const MAX_ROWS = 1000;

/** What a layout is asked for. It gives up, returning null, rather than exceed `maxFrames`. */
export interface LayoutLimits extends Span {
  minWidth: Weight;
  maxFrames: number;
}

export type Layout = (limits: LayoutLimits) => Pick<FlameGraph, "rows" | "deeper"> | null;
