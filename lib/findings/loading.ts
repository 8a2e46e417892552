import { type FunctionInfo, packageOf } from "../model/function";
import { NO_PARENT } from "../model/profile";
import { TOP_LEVEL } from "../model/trace-format";
import type { FunctionIndex, Microseconds } from "../model/units";
import { type Facts, isProgramCode } from "./facts";

/** What one `require` or `import` cost, with all that its module loaded in turn. */
export interface Import {
  /** The module's top level, if that was sampled. */
  module: FunctionIndex | undefined;
  /** The frame that called `require`. Node leaves none on the stack for `import`. */
  asker: FunctionIndex | undefined;
  /** The nearest function under it, whose total time holds the loading. */
  payer: FunctionIndex | undefined;
  /** Finding, reading and compiling; and running a package's top level. */
  preparing: Microseconds;
  running: Microseconds;
}

export interface Loading {
  imports: Import[];
  /** Preparing that nothing on the stack asked for: Node reads and parses a graph of ES modules as one. */
  shared: Microseconds;
}

const NONE = -1;
/** A package that is still at its top level this late in the thread's work is the program. */
const PROGRAM_ENDS_AFTER = 0.9;

export function isLoader({ file }: FunctionInfo): boolean {
  return file !== null && /^node:internal\/(?:modules\/|deps\/cjs-module-lexer)/.test(file);
}

/** For each node of the tree: the loader's frame at which its loading began, and the module that this is of. */
function placeNodes(facts: Facts): { entry: Int32Array; module: Int32Array; preparing: Uint8Array } {
  const { parent, fn } = facts.stored.tree();
  const homes = new Set(facts.stored.threads().map(({ name }) => packageOf(name)));
  const loaders = facts.functions.map(isLoader);
  const entry = new Int32Array(fn.length).fill(NONE);
  const module = new Int32Array(fn.length).fill(NONE);
  const preparing = new Uint8Array(fn.length);
  for (let node = 0; node < fn.length; node++) {
    const [above, info] = [parent[node], facts.functions[fn[node]]];
    if (above !== NO_PARENT)
      [entry[node], module[node], preparing[node]] = [entry[above], module[above], preparing[above]];
    if (loaders[fn[node]]) {
      // Under the program's own top level, a `require` is another import.
      if (entry[node] === NONE || !(preparing[node] || isForeign(module[node])))
        [entry[node], module[node]] = [node, NONE];
      preparing[node] = 1;
    } else if (isProgramCode(info)) {
      if (preparing[node] && module[node] === NONE) module[node] = fn[node];
      else if (info.origin === "own" && isForeign(module[node])) entry[node] = module[node] = NONE;
      preparing[node] = 0;
    }
  }
  return { entry, module, preparing };

  function isForeign(top: FunctionIndex): boolean {
    return (
      top !== NONE && facts.functions[top].origin === "package" && !homes.has(facts.functions[top].package)
    );
  }
}

/** Splits the time of loading among imports. A module is prepared just before its top level runs, which names it. */
export function loadingOf(facts: Facts): Loading {
  const { stored, functions } = facts;
  const tree = stored.tree();
  const homes = new Set(stored.threads().map(({ name }) => packageOf(name)));
  const { entry, module, preparing } = placeNodes(facts);
  const importAt = (site: number, top?: FunctionIndex): Import => ({
    module: top,
    asker: facts.innermost(site, isProgramCode),
    payer: facts.innermost(site, (info) => isProgramCode(info) && !isTopLevel(info)),
    preparing: 0,
    running: 0,
  });
  const loading: Loading = { imports: [], shared: 0 };
  for (const thread of stored.threads()) {
    const { node: nodes, duration } = stored.samples(thread.id);
    const found = new Map<number, Import & { until: Microseconds }>();
    const unnamed = new Map<number, Microseconds>();
    let worked = 0;
    for (let index = 0; index < nodes.length; index++) {
      const [node, time] = [nodes[index], duration[index]];
      const { origin } = functions[tree.fn[node]];
      if (origin === "idle" || origin === "smiley") continue;
      worked += time;
      const [site, top] = [entry[node], module[node]];
      if (site === NONE) continue;
      if (top === NONE) {
        unnamed.set(site, (unnamed.get(site) ?? 0) + time);
        continue;
      }
      const key = site * functions.length + top;
      let each = found.get(key);
      if (each === undefined) found.set(key, (each = { ...importAt(site, top), until: 0 }));
      each.preparing += (unnamed.get(site) ?? 0) + (preparing[node] ? time : 0);
      unnamed.delete(site);
      const isSetUp = functions[top].origin === "package" && !homes.has(functions[top].package);
      if (isSetUp && !preparing[node]) each.running += time;
      each.until = worked;
    }
    for (const [site, time] of unnamed) {
      const each = { ...importAt(site), preparing: time };
      if (each.asker === undefined) loading.shared += time;
      else loading.imports.push(each);
    }
    for (const { until, ...each } of found.values()) {
      const isProgram = until > PROGRAM_ENDS_AFTER * worked && each.running > 2 * each.preparing;
      loading.imports.push(isProgram ? { ...each, running: 0 } : each);
    }
  }
  return loading;
}

/** An imported profile leaves it unnamed. */
export function isTopLevel({ name, line, column }: FunctionInfo): boolean {
  return name === TOP_LEVEL || (name === "" && (line ?? 1) <= 1 && (column ?? 1) <= 1);
}
