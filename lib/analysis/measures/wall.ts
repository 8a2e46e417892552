import { type FunctionInfo, functionKey } from "../../model/function";
import { type LineTime, NO_PARENT, type Samples, samplesWithin } from "../../model/profile";
import type { StoredRun } from "../../model/stored-run";
import { ALL_TIME, type FunctionIndex, type NodeIndex, type ThreadId } from "../../model/units";
import { rowsOf } from "../../model/batch";
import { TreeBuilder } from "../tree-builder";
import { waitingOf } from "../waits/idle";
import type { Reweighing } from "./view";

const NONE = -1;
/** Below this frame, the stack holds code that could have called an async function itself. */
const CALLED = -2;

/** Puts idle time under its awaits, and resumed calls under their async callers. */
class WallTree {
  readonly builder: TreeBuilder;
  readonly functions: FunctionInfo[];
  private readonly indexes: Map<string, FunctionIndex>;

  constructor(private readonly stored: StoredRun) {
    this.functions = [...stored.functions()];
    this.indexes = new Map(this.functions.map((fn, index) => [functionKey(fn), index]));
    this.builder = new TreeBuilder(stored.tree().fn.length);
    this.builder.merge(stored.tree(), [...this.functions.keys()]);
  }

  indexOf(fn: FunctionInfo): FunctionIndex {
    const key = functionKey(fn);
    if (!this.indexes.has(key)) this.indexes.set(key, this.functions.push(fn) - 1);
    return this.indexes.get(key)!;
  }

  /** A collection, or smiley's own work, holds up the call that it interrupts, which is the one seen last. */
  withPausesUnderCalls(samples: Samples): Samples {
    const { fn } = this.builder.tree();
    let interrupted = NO_PARENT;
    const node = samples.node.map((sampled) => {
      const { origin } = this.functions[fn[sampled]];
      if (origin === "gc" || origin === "smiley") return this.builder.child(interrupted, fn[sampled]);
      interrupted = origin === "idle" || origin === "program" ? NO_PARENT : sampled;
      return sampled;
    });
    return { ...samples, node };
  }

  samplesOf(thread: ThreadId): Samples {
    const { paths, samples, waitOf } = waitingOf(this.stored, thread);
    if (paths.size === 0) return samples;
    const { parent, fn } = this.stored.tree();
    const nodeOfPath = new Map<number, NodeIndex>();
    /** For each async function, the path that it is being resumed for. */
    const resumedFor = new Map<FunctionIndex, number>();
    for (const path of [...paths.values()].sort((a, b) => a.id - b.id)) {
      nodeOfPath.set(
        path.id,
        this.builder.child(nodeOfPath.get(path.parent) ?? NO_PARENT, this.indexOf(path.fn)),
      );
      if (!resumedFor.has(this.indexOf(path.fn))) resumedFor.set(this.indexOf(path.fn), path.id);
    }
    const bases = this.resumedFrames(resumedFor);
    const moved = new Map<number, Map<NodeIndex, NodeIndex>>();
    const move = (node: NodeIndex, path: number): NodeIndex => {
      if (node === bases[node]) return nodeOfPath.get(path)!;
      const known = moved.get(path) ?? moved.set(path, new Map()).get(path)!;
      if (!known.has(node)) known.set(node, this.builder.child(move(parent[node], path), fn[node]));
      return known.get(node)!;
    };

    const runs = [...rowsOf(this.stored, "async-runs", thread)].filter(({ path }) => paths.has(path));
    let next = 0;
    const node = samples.node.map((sampled, entry) => {
      const wait = waitOf[entry];
      if (wait !== undefined) return nodeOfPath.get(wait.path) ?? sampled;
      for (; runs[next]?.time <= samples.time[entry]; next++)
        resumedFor.set(this.indexOf(paths.get(runs[next].path)!.fn), runs[next].path);
      return bases[sampled] < 0 ? sampled : move(sampled, resumedFor.get(fn[bases[sampled]])!);
    });
    return { ...samples, node };
  }

  /** For each node, the async function at the bottom of its stack, if only Node's job queue stands below that. */
  private resumedFrames(asyncFunctions: Map<FunctionIndex, unknown>): Int32Array {
    const { parent, fn } = this.stored.tree();
    const bases = new Int32Array(fn.length);
    for (let node = 0; node < fn.length; node++) {
      const below = parent[node] === NO_PARENT ? NONE : bases[parent[node]];
      const { origin } = this.functions[fn[node]];
      if (below !== NONE) bases[node] = below;
      else if (asyncFunctions.has(fn[node])) bases[node] = node;
      else bases[node] = origin === "own" || origin === "package" ? CALLED : NONE;
    }
    return bases;
  }
}

/** Elapsed time. Only the stacks of samples change, so each thread still adds up to its duration. */
export function wallOf(stored: StoredRun): Reweighing {
  const tree = new WallTree(stored);
  const samples = new Map(
    stored.threads().map(({ id }) => [id, tree.withPausesUnderCalls(tree.samplesOf(id))]),
  );
  const lines = (thread?: ThreadId): LineTime[] => {
    const rows = new Map(stored.lines(thread).map((row) => [`${row.fn}:${row.line}`, { ...row }]));
    for (const id of thread === undefined ? samples.keys() : [thread]) {
      const { waitOf, samples: pieces } = waitingOf(stored, id);
      for (const [entry, wait] of waitOf.entries()) {
        if (!wait?.at.line) continue;
        const [fn, line] = [tree.indexOf(wait.at.fn), wait.at.line];
        const row = rows.get(`${fn}:${line}`) ?? { fn, line, samples: 0, duration: 0 };
        row.samples += pieces.count[entry];
        row.duration += pieces.duration[entry];
        rows.set(`${fn}:${line}`, row);
      }
    }
    return [...rows.values()];
  };
  const whole = tree.builder.tree();
  return {
    tree: () => whole,
    functions: () => tree.functions,
    samples: (thread, range = ALL_TIME) =>
      samplesWithin(samples.get(thread) ?? stored.samples(thread), range),
    lines,
  };
}
