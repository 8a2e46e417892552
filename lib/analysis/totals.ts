import { type CallTree, NO_PARENT, type Samples, weightsOf } from "../model/profile";
import type { Edge, FunctionTotals } from "../model/stored-run";
import { TreeBuilder } from "./tree-builder";

/** Samples and weight for each node of a tree. */
export interface Weights {
  samples: Float64Array;
  weight: Float64Array;
}

/** What each node was running itself. */
export function weigh(tree: CallTree, threads: readonly Samples[]): Weights {
  const samples = new Float64Array(tree.fn.length);
  const weight = new Float64Array(tree.fn.length);
  for (const thread of threads) {
    const [{ node, count }, weights] = [thread, weightsOf(thread)];
    for (let entry = 0; entry < node.length; entry++) {
      samples[node[entry]] += count[entry];
      weight[node[entry]] += weights[entry];
    }
  }
  return { samples, weight };
}

/** Each node with everything below it. */
export function subtreeWeights({ parent }: CallTree, self: Weights): Weights {
  const samples = self.samples.slice();
  const weight = self.weight.slice();
  for (let node = parent.length - 1; node >= 0; node--) {
    if (parent[node] === NO_PARENT) continue;
    samples[parent[node]] += samples[node];
    weight[parent[node]] += weight[node];
  }
  return { samples, weight };
}

/**
 * Marks the nodes that have no ancestor with the same key. Summing only those counts a sample once,
 * however often the key recurs in its stack.
 */
export function outermost(parent: Int32Array, keys: Int32Array): Uint8Array {
  const firstChild = new Int32Array(parent.length + 1).fill(NO_PARENT);
  const nextSibling = new Int32Array(parent.length);
  let keyCount = 0;
  for (let node = 0; node < parent.length; node++) {
    nextSibling[node] = firstChild[parent[node] + 1];
    firstChild[parent[node] + 1] = node;
    if (keys[node] >= keyCount) keyCount = keys[node] + 1;
  }
  const onStack = new Int32Array(keyCount);
  const marks = new Uint8Array(parent.length);
  let node = firstChild[0];
  while (node !== NO_PARENT) {
    if (onStack[keys[node]]++ === 0) marks[node] = 1;
    let next = firstChild[node + 1];
    while (next === NO_PARENT && node !== NO_PARENT) {
      onStack[keys[node]]--;
      next = nextSibling[node];
      node = parent[node];
    }
    node = next;
  }
  return marks;
}

/** One row for each function with a sample. Samples say nothing of calls, so `calls` is 0. */
export function sumFunctions(tree: CallTree, self: Weights): FunctionTotals[] {
  const below = subtreeWeights(tree, self);
  const first = outermost(tree.parent, tree.fn);
  const rows = new Map<number, FunctionTotals>();
  for (let node = 0; node < tree.fn.length; node++) {
    if (below.samples[node] === 0 && below.weight[node] === 0) continue;
    const fn = tree.fn[node];
    let row = rows.get(fn);
    if (row === undefined) rows.set(fn, (row = emptyTotals(fn)));
    row.selfSamples += self.samples[node];
    row.self += self.weight[node];
    row.totalSamples += below.samples[node] * first[node];
    row.total += below.weight[node] * first[node];
  }
  return [...rows.values()];
}

export function emptyTotals(fn: number): FunctionTotals {
  return { fn, calls: 0, selfSamples: 0, totalSamples: 0, self: 0, total: 0 };
}

export function sumEdges(tree: CallTree, self: Weights): Edge[] {
  const below = subtreeWeights(tree, self);
  // A tree builder numbers distinct pairs, which here are caller and callee.
  const pairs = new TreeBuilder();
  const pairOf = new Int32Array(tree.fn.length);
  for (let node = 0; node < pairOf.length; node++) {
    const parent = tree.parent[node];
    pairOf[node] = pairs.child(parent === NO_PARENT ? NO_PARENT : tree.fn[parent], tree.fn[node]);
  }
  const { parent: callers, fn: callees } = pairs.tree();
  const edges = Array.from(callers, (caller, pair) => ({
    caller,
    callee: callees[pair],
    samples: 0,
    weight: 0,
  }));
  const first = outermost(tree.parent, pairOf);
  for (let node = 0; node < pairOf.length; node++) {
    if (first[node] === 0) continue;
    edges[pairOf[node]].samples += below.samples[node];
    edges[pairOf[node]].weight += below.weight[node];
  }
  return edges.filter((edge) => edge.caller !== NO_PARENT && (edge.samples > 0 || edge.weight > 0));
}
