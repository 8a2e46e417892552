import { type FunctionInfo, ownerName } from "../../model/function";
import { type CallTree, NO_PARENT } from "../../model/profile";
import type { Reading } from "../../model/stored-run";
import type { FunctionIndex, NodeIndex } from "../../model/units";
import { weigh } from "../totals";
import { inlinedCalleeFinder } from "./inlined";
import { type Point, type Slope, slopeOf, thinned } from "./trend";

export interface RisingSite {
  /** The innermost of the user's own functions. In stacks with none, the one that allocated most. */
  fn: FunctionIndex;
  rate: number;
  /** In the last reading. */
  bytes: number;
  /** The stack that rose most, innermost first. */
  stack: FunctionIndex[];
  /** Set where this stands for all the stacks of a package, or of Node, that have no own function. */
  owner: string | null;
  /** Set where V8 charged the bytes to this caller of `fn`. */
  inlinedInto: FunctionIndex | null;
}

const MOST_READINGS = 24;
/** Two samples' worth. */
const LEAST_RISE = 2.5e5;

/** Where the bytes that keep rising were allocated. `readings` are one thread's, in order. */
export function risingSites(
  tree: CallTree,
  functions: FunctionInfo[],
  all: Reading[],
  mayBeInlined: (fn: FunctionIndex) => boolean,
): RisingSite[] {
  const readings = thinned(all, MOST_READINGS);
  // For each node: its innermost own function, and else its innermost package's.
  const blamed = new Int32Array(tree.fn.length);
  const rank = (fn: FunctionIndex): number => ["package", "own"].indexOf(functions[fn]?.origin);
  // A callback that runs within the function that holds it, as that of `map` does, is a part of that function.
  const isPartOf = (fn: FunctionInfo, outer: FunctionInfo): boolean => fn.name.endsWith(` in ${outer.name}`);
  tree.fn.forEach((fn, node) => {
    const above = tree.parent[node] === NO_PARENT ? fn : blamed[tree.parent[node]];
    const isNearer =
      rank(fn) === rank(above) && functions[fn].file !== null && !isPartOf(functions[fn], functions[above]);
    blamed[node] = rank(fn) > rank(above) || isNearer ? fn : above;
  });

  const groups = new Map<FunctionIndex | string, { bytes: number[]; rises: Map<NodeIndex, number> }>();
  readings.forEach((reading, at) => {
    weigh(tree, [reading.samples()]).weight.forEach((bytes, node) => {
      const info = functions[blamed[node]];
      if (bytes === 0 || info.origin === "smiley") return;
      const key =
        info.origin === "own" ? blamed[node] : info.origin === "package" ? ownerName(info) : "(node)";
      const group = groups.get(key) ?? { bytes: readings.map(() => 0), rises: new Map() };
      groups.set(key, group);
      group.bytes[at] += bytes;
      const sign = at === readings.length - 1 ? 1 : at === 0 ? -1 : 0;
      group.rises.set(node, (group.rises.get(node) ?? 0) + sign * bytes);
    });
  });

  const slopeIn = (bytes: number[]): Slope | null =>
    slopeOf(readings.map(({ at }, index): Point => ({ seconds: at / 1e6, bytes: bytes[index] })));
  const inlinedInto = inlinedCalleeFinder(tree, blamed, readings.at(-1)!.samples(), mayBeInlined);
  const callees = new Map<FunctionIndex | string, FunctionIndex>();
  for (const [key, { bytes }] of groups) {
    const rate = typeof key === "string" ? 0 : (slopeIn(bytes)?.rate ?? 0);
    const callee = rate > 0 ? inlinedInto(key as FunctionIndex, rate) : undefined;
    if (callee === undefined || !groups.has(callee)) continue;
    groups.get(callee)!.bytes.forEach((earlier, at) => (bytes[at] += earlier));
    groups.delete(callee);
    callees.set(key, callee);
  }

  const length = (readings.at(-1)!.at - readings[0].at) / 1e6;
  const sites = [...groups].flatMap(([key, { bytes, rises }]): RisingSite[] => {
    const slope = slopeIn(bytes);
    // What comes and goes, such as requests under way, does not rise in most pairs of readings.
    if (slope === null || slope.low < 0 || slope.rate * length < LEAST_RISE) return [];
    const [leaf] = [...rises].reduce((most, each) => (each[1] > most[1] ? each : most));
    const stack: FunctionIndex[] = [];
    for (let node = leaf; node !== NO_PARENT; node = tree.parent[node]) stack.push(tree.fn[node]);
    const callee = callees.get(key);
    if (callee !== undefined) stack.splice(stack.indexOf(blamed[leaf]), 0, callee);
    return [
      {
        fn: callee ?? blamed[leaf],
        rate: slope.rate,
        bytes: bytes.at(-1)!,
        stack,
        owner: typeof key === "string" ? key : null,
        inlinedInto: callee === undefined ? null : blamed[leaf],
      },
    ];
  });
  return sites.sort((a, b) => b.rate - a.rate);
}
