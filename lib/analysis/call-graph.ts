import type { Measure } from "../model/measure";
import type { CallTree } from "../model/profile";
import type { Edge, FunctionTotals } from "../model/stored-run";
import type { FunctionIndex, Weight } from "../model/units";
import { isForeign, keepFunctions, moveWeights, weightOf, without } from "./flame/reshape";
import { underMatch } from "./flame/search";
import type { FlameFunction, FlameProfile } from "./flame/types";
import { type Weights, sumEdges, sumFunctions } from "./totals";

export interface CallGraphNode {
  fn: FunctionIndex;
  info: FlameFunction;
  self: Weight;
  total: Weight;
}

export interface CallGraphEdge {
  caller: FunctionIndex;
  callee: FunctionIndex;
  /** Each sample counts once. */
  weight: Weight;
  /** Whether some of that time passed through functions that are not drawn. */
  indirect: boolean;
}

export interface CallGraph {
  measure: Measure;
  nodes: CallGraphNode[];
  edges: CallGraphEdge[];
  /** Time that was not idle, whatever the focus. */
  busy: Weight;
  /** The threshold as a time. It is a part of what is drawn, and so can be less than that share of `busy`. */
  least: Weight;
  /** How many functions were sampled, and how many of them passed the threshold. */
  sampled: number;
  eligible: number;
  /** The focus's direct callers and callees that have no box. */
  leftOut: Record<"callers" | "callees", LeftOut>;
}

export interface LeftOut {
  count: number;
  /** What passed between the focus and the heaviest of them. */
  most: Weight;
}

export interface CallGraphRequest {
  /** The least total time worth a box, as a fraction of the time in view. */
  threshold: number;
  own?: boolean;
  /** Only stacks that hold this function. */
  focus?: FunctionIndex;
}

/** A direct caller or callee of the focus. */
interface Link {
  fn: FunctionIndex;
  weight: Weight;
}

/** Beyond these a drawing can be neither laid out quickly nor read. */
export const MAX_BOXES = 36;
const MAX_ARROWS = 60;

function asWeights(weight: Float64Array): Weights {
  return { weight, samples: new Float64Array(weight.length) };
}

/**
 * After those in `first`, prefers functions that spend time or share it out, and then the user's own.
 * By total time alone, wrappers near the root would take every place.
 */
function mostTelling(
  functions: FlameFunction[],
  rows: FunctionTotals[],
  edges: Edge[],
  first: FunctionIndex[],
): FunctionTotals[] {
  const passedOn = new Map<FunctionIndex, Weight>();
  for (const { caller, callee, weight } of edges)
    if (caller !== callee) passedOn.set(caller, Math.max(weight, passedOn.get(caller) ?? 0));
  const score = ({ fn, self, total }: FunctionTotals): number => {
    const familiar = functions[fn].origin === "own" ? total / 4 : 0;
    return 3 * self + (total - (passedOn.get(fn) ?? 0)) + familiar;
  };
  const ranks = new Map(first.map((fn, index) => [fn, first.length - index]));
  const rank = ({ fn }: FunctionTotals): number => ranks.get(fn) ?? 0;
  return rows
    .toSorted((a, b) => rank(b) - rank(a) || score(b) - score(a) || b.total - a.total)
    .slice(0, MAX_BOXES);
}

function edgesAmong(
  tree: CallTree,
  self: Float64Array,
  calls: Edge[],
  kept: Set<FunctionIndex>,
  least: Weight,
  focus: FunctionIndex | undefined,
): CallGraphEdge[] {
  const direct = new Map<string, Weight>();
  for (const { caller, callee, weight } of calls)
    if (kept.has(caller) && kept.has(callee)) direct.set(`${caller} ${callee}`, weight);
  const reduced = keepFunctions(tree, (fn) => kept.has(fn));
  const edges = sumEdges(reduced.tree, asWeights(moveWeights(self, reduced)))
    .map(({ caller, callee, weight }) => ({
      caller,
      callee,
      weight,
      indirect: direct.get(`${caller} ${callee}`) !== weight,
    }))
    .sort((a, b) => b.weight - a.weight);

  // Each box keeps its heaviest way in, so that pruning leaves none floating.
  const heaviest = new Map<FunctionIndex, CallGraphEdge>();
  for (const edge of edges)
    if (edge.caller !== edge.callee && !heaviest.has(edge.callee)) heaviest.set(edge.callee, edge);
  const ofFocus = edges.filter(
    ({ caller, callee }) => (caller === focus || callee === focus) && direct.has(`${caller} ${callee}`),
  );
  const needed = new Set([...heaviest.values(), ...ofFocus]);
  const wanted = new Set([...needed, ...edges.filter(({ weight }) => weight >= least)]);
  return [...wanted].slice(0, Math.max(MAX_ARROWS, needed.size));
}

/** The functions that matter and the calls between them. Pruning never changes a box's self or total time. */
export function callGraph(profile: FlameProfile, { threshold, own, focus }: CallGraphRequest): CallGraph {
  const { functions, tree } = profile;
  const working = without(profile, "idle");
  const busy = weightOf(working);
  let { self } = without(working, "smiley");
  if (focus !== undefined) {
    const inFocus = underMatch(
      tree,
      Uint8Array.from(functions, (_, fn) => Number(fn === focus)),
    );
    self = self.map((weight, node) => weight * inFocus[node]);
  }
  const least = threshold * weightOf({ self });

  const calledByProgram = new Uint8Array(functions.length);
  tree.parent.forEach((parent, node) => {
    if (parent >= 0 && functions[tree.fn[parent]].origin !== "node") calledByProgram[tree.fn[node]] = 1;
  });
  // Node's loader and timers put a long chain of such functions above every program.
  const isPlumbing = (row: FunctionTotals): boolean =>
    functions[row.fn].origin === "node" && row.self < least && !calledByProgram[row.fn];

  const rows = sumFunctions(tree, asWeights(self));
  const calls = sumEdges(tree, asWeights(self));
  const links = (near: "caller" | "callee", far: "caller" | "callee"): Link[] =>
    calls
      .filter((edge) => edge[near] === focus && edge[far] !== focus)
      .map((edge) => ({ fn: edge[far], weight: edge.weight }))
      .sort((a, b) => b.weight - a.weight);
  const [callers, callees] = [links("callee", "caller"), links("caller", "callee")];
  const isHidden = (fn: FunctionIndex): boolean => Boolean(own) && isForeign(functions[fn]);
  const telling = (side: Link[]): Link[] =>
    side.filter(({ fn }) => !isHidden(fn)).filter(({ weight }, index) => index === 0 || weight >= least);
  const nearest = [...telling(callers), ...telling(callees)].sort((a, b) => b.weight - a.weight);
  const first = new Set([...(focus === undefined ? [] : [focus]), ...nearest.map(({ fn }) => fn)]);
  const eligible = rows.filter(
    (row) => first.has(row.fn) || (row.total >= least && !isHidden(row.fn) && !isPlumbing(row)),
  );
  const kept = mostTelling(functions, eligible, calls, [...first]).sort(
    (a, b) => b.total - a.total || a.fn - b.fn,
  );
  const drawn = new Set(kept.map(({ fn }) => fn));
  const leftOut = (side: Link[]): LeftOut => {
    const missing = side.filter(({ fn }) => !drawn.has(fn));
    return { count: missing.length, most: missing[0]?.weight ?? 0 };
  };
  return {
    measure: profile.measure,
    nodes: kept.map((row) => ({ fn: row.fn, info: functions[row.fn], self: row.self, total: row.total })),
    edges: edgesAmong(tree, self, calls, drawn, least, focus),
    busy,
    least,
    sampled: rows.length,
    eligible: eligible.length,
    leftOut: { callers: leftOut(callers), callees: leftOut(callees) },
  };
}
