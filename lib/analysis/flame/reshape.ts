import type { Origin } from "../../model/function";
import { type CallTree, NO_PARENT } from "../../model/profile";
import type { FunctionIndex, Weight, NodeIndex } from "../../model/units";
import { TreeBuilder } from "../tree-builder";
import type { FlameFunction, FlameProfile } from "./types";

/** A smaller tree, and where each node of the old one went: `NO_PARENT` if its whole stack is gone. */
export interface Reshaped {
  tree: CallTree;
  nodeOf: Int32Array;
}

/** Takes the other functions out of every stack. */
export function keepFunctions(tree: CallTree, keep: (fn: FunctionIndex) => boolean): Reshaped {
  const builder = new TreeBuilder();
  const nodeOf = new Int32Array(tree.fn.length);
  for (let node = 0; node < nodeOf.length; node++) {
    const above = tree.parent[node] === NO_PARENT ? NO_PARENT : nodeOf[tree.parent[node]];
    nodeOf[node] = keep(tree.fn[node]) ? builder.child(above, tree.fn[node]) : above;
  }
  return { tree: builder.tree(), nodeOf };
}

export function moveWeights(weights: Float64Array, { tree, nodeOf }: Reshaped): Float64Array {
  const moved = new Float64Array(tree.fn.length);
  for (let node = 0; node < nodeOf.length; node++)
    if (nodeOf[node] !== NO_PARENT) moved[nodeOf[node]] += weights[node];
  return moved;
}

function moved(profile: FlameProfile, reshaped: Reshaped): FlameProfile {
  const { measure, functions, self, samples } = profile;
  return {
    measure,
    functions,
    tree: reshaped.tree,
    self: moveWeights(self, reshaped),
    samples: samples && { ...samples, node: samples.node.map((node) => reshaped.nodeOf[node]) },
  };
}

/** The same stacks, with no time in the frames of one origin. */
export function without(profile: FlameProfile, origin: Origin): FlameProfile {
  const dropped = Uint8Array.from(profile.functions, (info) => Number(info.origin === origin));
  if (!dropped.includes(1)) return profile;
  const self = profile.self.slice();
  for (let node = 0; node < self.length; node++) if (dropped[profile.tree.fn[node]]) self[node] = 0;
  return { ...profile, self };
}

export function weightOf({ self }: Pick<FlameProfile, "self">): Weight {
  let sum = 0;
  for (let node = 0; node < self.length; node++) sum += self[node];
  return sum;
}

/** Code that "only my code" hides. The rows in parentheses stay: their time is nobody's. */
export function isForeign({ origin }: { origin: Origin }): boolean {
  return origin === "package" || origin === "node" || origin === "native";
}

export const OTHER_CODE: FlameFunction = {
  name: "(other code)",
  file: null,
  line: null,
  origin: "native",
  package: null,
};

/** Hidden time goes to the nearest own caller, or to `(other code)` where there is none, so that none is lost. */
export function onlyOwnCode(profile: FlameProfile): FlameProfile {
  const { tree, nodeOf } = keepFunctions(profile.tree, (fn) => !isForeign(profile.functions[fn]));
  const other = tree.fn.length;
  const grown = { parent: new Int32Array(other + 1), fn: new Int32Array(other + 1) };
  grown.parent.set(tree.parent);
  grown.fn.set(tree.fn);
  grown.parent[other] = NO_PARENT;
  grown.fn[other] = profile.functions.length;
  return moved(
    { ...profile, functions: [...profile.functions, OTHER_CODE] },
    { tree: grown, nodeOf: nodeOf.map((node) => (node === NO_PARENT ? other : node)) },
  );
}

/**
 * A call to a function that is already on the stack goes back to that frame. Every self time stays with
 * its function, and every frame still sits under a function that really called it.
 *
 *     a > b > a > c      becomes      a > c
 */
export function foldRecursion(profile: FlameProfile): FlameProfile {
  const { tree } = profile;
  const builder = new TreeBuilder();
  const nodeOf = new Int32Array(tree.fn.length);
  const foldedParent = new Int32Array(tree.fn.length);
  const foldedFn = new Int32Array(tree.fn.length);
  const seen = new Uint8Array(profile.functions.length);
  for (let node = 0; node < nodeOf.length; node++) {
    const fn = tree.fn[node];
    const above = tree.parent[node] === NO_PARENT ? NO_PARENT : nodeOf[tree.parent[node]];
    let folded: NodeIndex = seen[fn] ? above : NO_PARENT;
    while (folded !== NO_PARENT && foldedFn[folded] !== fn) folded = foldedParent[folded];
    if (folded === NO_PARENT) {
      folded = builder.child(above, fn);
      foldedParent[folded] = above;
      foldedFn[folded] = fn;
    }
    seen[fn] = 1;
    nodeOf[node] = folded;
  }
  return moved(profile, { tree: builder.tree(), nodeOf });
}
