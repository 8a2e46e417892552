import { isAbsolute, join } from "node:path";
import { pathToFileURL } from "node:url";
import { subtreeWeights, weigh } from "../../analysis/totals";
import { type FunctionInfo, functionInfo } from "../../model/function";
import { type LineTime, NO_PARENT } from "../../model/profile";
import type { FunctionIndex, Microseconds, NodeIndex } from "../../model/units";
import { type ExportedProfile, jsonArray, requireListable, singleSamples } from "../exported";

const ROOT = functionInfo({ name: "(root)", origin: "native" });

/** A node's id is its index plus two, after the root's 1. */
function idOf(node: NodeIndex): number {
  return node + 2;
}

/** A .cpuprofile holds one thread, so several follow each other on its timeline. */
export function* cpuProfileText(profile: ExportedProfile): Generator<string> {
  requireListable(profile);
  function* samples(): Generator<[NodeIndex, Microseconds]> {
    for (const thread of profile.threads) yield* singleSamples(thread.samples);
  }
  yield `{"nodes":`;
  yield* jsonArray(nodesOf(profile), (text) => text);
  yield `,"samples":`;
  yield* jsonArray(samples(), ([node]) => idOf(node));
  // A delta is the gap before its sample, which is how long the previous one lasted.
  let gap = profile.threads.find((thread) => thread.samples.time.length > 0)?.samples.time[0] ?? 0;
  let end = gap;
  yield `,"timeDeltas":`;
  yield* jsonArray(samples(), ([, duration]) => {
    const before = gap;
    end += gap = duration;
    return before;
  });
  yield `,"startTime":0,"endTime":${end},"smiley":${JSON.stringify({ root: profile.run.root })}}\n`;
}

function* nodesOf({ run, functions, tree, threads, lines }: ExportedProfile): Generator<string> {
  const self = weigh(
    tree,
    threads.map((thread) => thread.samples),
  );
  const below = subtreeWeights(tree, self);
  const used = (node: NodeIndex): boolean => below.samples[node] > 0 || below.weight[node] > 0;
  // Both are indexed by id, and 0 ends a list.
  const firstChild = new Int32Array(idOf(tree.fn.length));
  const nextSibling = new Int32Array(idOf(tree.fn.length));
  for (let node = tree.fn.length - 1; node >= 0; node--) {
    if (!used(node)) continue;
    nextSibling[idOf(node)] = firstChild[idOf(tree.parent[node])];
    firstChild[idOf(tree.parent[node])] = idOf(node);
  }
  const nodeText = (node: NodeIndex, frame: string, hits: number, ticks: Tick[]): string => {
    const children: number[] = [];
    for (let id = firstChild[idOf(node)]; id !== 0; id = nextSibling[id]) children.push(id);
    const more = ticks.length > 0 ? `,"positionTicks":${JSON.stringify(ticks)}` : "";
    return `{"id":${idOf(node)},"callFrame":${frame},"hitCount":${hits},"children":[${children}]${more}}`;
  };

  const scripts = new Map([["", 0]]);
  const frames = functions.map((fn) => callFrame(fn, run.root, scripts));
  const takeTicks = tickDealer(lines);
  yield nodeText(NO_PARENT, callFrame(ROOT, null, scripts), 0, []);
  for (let node = 0; node < tree.fn.length; node++) {
    const [fn, hits] = [tree.fn[node], self.samples[node]];
    if (used(node)) yield nodeText(node, frames[fn], hits, takeTicks(fn, hits));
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
