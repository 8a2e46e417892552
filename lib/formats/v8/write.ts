import { isAbsolute, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Weights, subtreeWeights, weigh } from "../../analysis/totals";
import { type FunctionInfo, functionInfo } from "../../model/function";
import { type LineTime, NO_PARENT } from "../../model/profile";
import type { FunctionIndex, NodeIndex, Weight } from "../../model/units";
import { type ExportedProfile, jsonArray, requireListable, singleSamples } from "../exported";

const ROOT = functionInfo({ name: "(root)", origin: "native" });

/** A node's id is its index plus two, after the root's 1. */
function idOf(node: NodeIndex): number {
  return node + 2;
}

function* samplesOf({ threads }: ExportedProfile): Generator<[NodeIndex, Weight]> {
  for (const thread of threads) yield* singleSamples(thread.samples);
}

/** A .cpuprofile holds one thread, so several follow each other on its timeline. */
export function* cpuProfileText(profile: ExportedProfile): Generator<string> {
  requireListable(profile);
  yield `{"nodes":`;
  yield* jsonArray(nodesOf(profile), (text) => text);
  yield `,"samples":`;
  yield* jsonArray(samplesOf(profile), ([node]) => idOf(node));
  // A delta is the gap before its sample, which is how long the previous one lasted.
  let gap = profile.threads.find((thread) => thread.samples.time.length > 0)?.samples.time[0] ?? 0;
  let end = gap;
  yield `,"timeDeltas":`;
  yield* jsonArray(samplesOf(profile), ([, duration]) => {
    const before = gap;
    end += gap = duration;
    return before;
  });
  yield `,"startTime":0,"endTime":${end},"smiley":${JSON.stringify({ root: profile.run.root })}}\n`;
}

/** Node's `.heapprofile`, with all threads in one tree. It is written without recursion: the tree may be deep. */
export function* heapProfileText(profile: ExportedProfile): Generator<string> {
  const { self, childrenOf, frameOf } = outlineOf(profile);
  const open = [[NO_PARENT]];
  yield `{"head":`;
  for (let first = true; open.length > 0;) {
    const node = open.at(-1)!.pop();
    if (node === undefined) {
      open.pop();
      if (open.length > 0) yield "]}";
    } else {
      const fields = `"callFrame":${frameOf(node)},"selfSize":${self.weight[node] ?? 0},"id":${idOf(node)}`;
      yield `${first ? "" : ","}{${fields},"children":[`;
      open.push(childrenOf(node).reverse());
    }
    first = node !== undefined;
  }
  let ordinal = 0;
  yield `,"samples":`;
  yield* jsonArray(samplesOf(profile), ([node, size]) =>
    JSON.stringify({ size, nodeId: idOf(node), ordinal: ++ordinal }),
  );
  yield `,"smiley":${JSON.stringify({ root: profile.run.root, measure: profile.measure.name })}}\n`;
}

/** The stacks that have weight, under a root, which is `NO_PARENT`. */
interface Outline {
  self: Weights;
  used(node: NodeIndex): boolean;
  childrenOf(node: NodeIndex): NodeIndex[];
  frameOf(node: NodeIndex): string;
}

function outlineOf({ run, functions, tree, threads }: ExportedProfile): Outline {
  const self = weigh(
    tree,
    threads.map((thread) => thread.samples),
  );
  const below = subtreeWeights(tree, self);
  const used = (node: NodeIndex): boolean =>
    node === NO_PARENT || below.samples[node] > 0 || below.weight[node] > 0;
  // Both are indexed by id, and 0 ends a list.
  const firstChild = new Int32Array(idOf(tree.fn.length));
  const nextSibling = new Int32Array(idOf(tree.fn.length));
  for (let node = tree.fn.length - 1; node >= 0; node--) {
    if (!used(node)) continue;
    nextSibling[idOf(node)] = firstChild[idOf(tree.parent[node])];
    firstChild[idOf(tree.parent[node])] = idOf(node);
  }
  const childrenOf = (node: NodeIndex): NodeIndex[] => {
    const children: NodeIndex[] = [];
    for (let id = firstChild[idOf(node)]; id !== 0; id = nextSibling[id]) children.push(id - idOf(0));
    return children;
  };
  const scripts = new Map([["", 0]]);
  const frames = [ROOT, ...functions].map((fn) => callFrame(fn, run.root, scripts));
  return { self, used, childrenOf, frameOf: (node) => frames[node === NO_PARENT ? 0 : tree.fn[node] + 1] };
}

function* nodesOf(profile: ExportedProfile): Generator<string> {
  const { self, used, childrenOf, frameOf } = outlineOf(profile);
  const takeTicks = tickDealer(profile.lines);
  for (let node = NO_PARENT; node < self.samples.length; node++) {
    if (!used(node)) continue;
    const hits = self.samples[node] ?? 0;
    const ticks = takeTicks(profile.tree.fn[node], hits);
    const more = ticks.length > 0 ? `,"positionTicks":${JSON.stringify(ticks)}` : "";
    const children = childrenOf(node).map(idOf);
    yield `{"id":${idOf(node)},"callFrame":${frameOf(node)},"hitCount":${hits},"children":[${children}]${more}}`;
  }
}

function callFrame(fn: FunctionInfo, root: string | null, scripts: Map<string, number>): string {
  const url = urlOf(fn, root);
  if (!scripts.has(url)) scripts.set(url, scripts.size);
  return JSON.stringify({
    functionName: fn.name,
    scriptId: String(scripts.get(url)),
    url,
    lineNumber: (fn.line ?? 0) - 1,
    columnNumber: (fn.column ?? 0) - 1,
  });
}

/** Editors open a frame's source by its `file:` URL. */
function urlOf({ file, origin }: FunctionInfo, root: string | null): string {
  if (file === null) return "";
  if (origin !== "own" && origin !== "package") return file;
  const inProject =
    root !== null && isAbsolute(root) && !isAbsolute(file) && !/^[a-z][\w+.-]*:|^\.\.?\//i.test(file);
  return inProject ? pathToFileURL(join(root, file)).href : file;
}

interface Tick {
  line: number;
  ticks: number;
}

/** Lines are stored by function, and V8 has them by node: each node takes as many as it has hits. */
function tickDealer(lines: LineTime[]): (fn: FunctionIndex, hits: number) => Tick[] {
  const left = new Map<FunctionIndex, Tick[]>();
  for (const { fn, line, samples } of lines) {
    if (!left.has(fn)) left.set(fn, []);
    if (samples > 0) left.get(fn)?.push({ line, ticks: samples });
  }
  return (fn, hits) => {
    const pile = left.get(fn) ?? [];
    const taken: Tick[] = [];
    for (let wanted = hits; wanted > 0 && pile.length > 0;) {
      const top = pile[pile.length - 1];
      const ticks = Math.min(top.ticks, wanted);
      taken.push({ line: top.line, ticks });
      wanted -= ticks;
      if ((top.ticks -= ticks) === 0) pile.pop();
    }
    return taken;
  };
}
