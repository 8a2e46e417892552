import { weigh } from "../analysis/totals";
import { formatLocation } from "../model/format";
import type { FunctionInfo } from "../model/function";
import { type CallTree, NO_PARENT, type Profile, type Samples } from "../model/profile";
import type { FunctionIndex, NodeIndex, Weight } from "../model/units";

export type SampledStacks = Pick<Profile, "functions" | "tree" | "samples">;

export interface StackSum {
  node: NodeIndex;
  samples: number;
  weight: Weight;
}

/** Each sampled stack once, for formats that hold sums. */
export function* stackSums(tree: CallTree, threads: readonly Samples[]): Generator<StackSum> {
  const { samples, weight } = weigh(tree, threads);
  for (let node = 0; node < samples.length; node++)
    if (samples[node] > 0 || weight[node] > 0) yield { node, samples: samples[node], weight: weight[node] };
}

export function stackLeafFirst(tree: CallTree, leaf: NodeIndex): FunctionIndex[] {
  const stack: FunctionIndex[] = [];
  for (let node = leaf; node !== NO_PARENT; node = tree.parent[node]) stack.push(tree.fn[node]);
  return stack;
}

/** For tools that tell functions apart by name alone, and would make one row of all anonymous ones. */
export function distinctName(fn: FunctionInfo): string {
  return fn.name || (fn.file === null ? "(anonymous)" : `(anonymous ${formatLocation(fn)})`);
}

/** Undoes `distinctName`. */
export function plainName(name: string): string {
  return /^\(anonymous(?:[ :].*)?\)$/s.test(name) ? "" : name;
}
