import type { Measure } from "../../model/measure";
import { NO_PARENT } from "../../model/profile";
import type { NodeIndex } from "../../model/units";
import type { FlameHeading } from "./svg";
import type { FlameFunction, FlameProfile, FrameMark, LegendEntry } from "./types";

/** A profile as the JSON inside a standalone page. */
export interface FlameDocument extends FlameHeading {
  /** The URL parameters that the page opens with. */
  start: Record<string, string>;
  measure: Measure;
  functions: FlameFunction[];
  /** How far before each node its parent is, which takes fewer digits than an index. 0 for a root. */
  back: number[];
  fn: number[];
  self: number[];
  /** `gap` is the time since the end of the sample before, and nearly always 0. */
  samples?: { node: number[]; gap: number[]; duration: number[] };
  marks?: Record<NodeIndex, FrameMark | undefined>;
  legend?: LegendEntry[];
}

export const DOCUMENT_ID = "flame-data";
/** Marks are bulky, so only the widest frames of a huge profile keep theirs. */
const MAX_MARKS = 50_000;

/** Holds only the stacks and functions that have time, so that a narrowed file tells nothing of the rest. */
export function toDocument(
  profile: FlameProfile,
  heading: FlameHeading,
  start: FlameDocument["start"] = {},
): FlameDocument {
  const { tree, samples, mark } = profile;
  const total = profile.self.slice();
  const used = new Uint8Array(total.length);
  samples?.node.forEach((node) => (used[node] = 1));
  for (let node = total.length - 1; node >= 0; node--) {
    if (total[node] > 0) used[node] = 1;
    if (tree.parent[node] === NO_PARENT) continue;
    total[tree.parent[node]] += total[node];
    used[tree.parent[node]] |= used[node];
  }
  const nodes = Array.from(used.keys()).filter((node) => used[node]);
  const nodeOf = new Int32Array(total.length);
  nodes.forEach((node, place) => (nodeOf[node] = place));
  const functions = [...new Set(nodes.map((node) => tree.fn[node]))].sort((a, b) => a - b);
  const functionOf = new Map(functions.map((fn, place) => [fn, place]));
  const marked = mark ? nodes.toSorted((a, b) => total[b] - total[a]).slice(0, MAX_MARKS) : [];

  return {
    ...heading,
    start,
    measure: profile.measure,
    functions: functions.map((fn) => profile.functions[fn]),
    back: nodes.map((node) =>
      tree.parent[node] === NO_PARENT ? 0 : nodeOf[node] - nodeOf[tree.parent[node]],
    ),
    fn: nodes.map((node) => functionOf.get(tree.fn[node])!),
    self: nodes.map((node) => profile.self[node]),
    samples: samples && {
      node: Array.from(samples.node, (node) => nodeOf[node]),
      gap: Array.from(
        samples.time,
        (time, at) => time - (at && samples.time[at - 1] + samples.duration[at - 1]),
      ),
      duration: Array.from(samples.duration),
    },
    marks: mark && Object.fromEntries(marked.map((node) => [nodeOf[node], mark(node)])),
    legend: profile.legend,
  };
}

export function fromDocument({
  measure,
  functions,
  back,
  fn,
  self,
  samples,
  marks,
  legend,
}: FlameDocument): FlameProfile {
  let end = 0;
  return {
    measure,
    functions,
    tree: {
      parent: Int32Array.from(back, (distance, node) => (distance === 0 ? NO_PARENT : node - distance)),
      fn: Int32Array.from(fn),
    },
    self: Float64Array.from(self),
    samples: samples && {
      node: Int32Array.from(samples.node),
      time: Float64Array.from(
        samples.gap,
        (gap, at) => (end += gap + samples.duration[at]) - samples.duration[at],
      ),
      duration: Float64Array.from(samples.duration),
    },
    mark: marks && ((node) => marks[node]),
    legend,
  };
}
