import { TOPIC_NAMES } from "../model/batch";
import type { FunctionInfo } from "../model/function";
import { READ_MEASURES } from "../model/measure";
import { NO_PARENT, type Profile, type Samples, sliceSamples } from "../model/profile";
import type { RecordKind, RecordOf } from "../model/record-kinds";
import type { Thread } from "../model/run";
import type { RunRecord } from "../model/sink";
import type { StoredRun } from "../model/stored-run";
import type { FunctionIndex } from "../model/units";
import { TreeBuilder } from "./tree-builder";

export interface CopyOptions {
  trace?: boolean;
  sources?: boolean;
}

/** Keeps one record small enough for a network message. */
const SAMPLES_PER_SLICE = 100_000;

type Copier<Kind extends RecordKind> = (stored: StoredRun, options: CopyOptions) => Iterable<RecordOf<Kind>>;

/** In the order in which a sink needs them. */
const COPIERS: { [Kind in RecordKind]: Copier<Kind> } = {
  *start(stored) {
    const { status: _, durationMs: _d, exitCode: _c, signal: _s, error: _e, ...known } = stored.run;
    const { engine: _g, nodeVersion: _n, ...run } = known;
    yield { kind: "start", run };
  },
  *thread(stored) {
    for (const { id, name, kind, pid, engine, nodeVersion } of stored.threads())
      yield { kind: "thread", thread: { id, name, kind, pid, engine, nodeVersion } };
  },
  *source(stored, { sources }) {
    for (const file of sources === false ? [] : stored.files()) {
      const text = stored.source(file.path);
      if (text !== null) yield { kind: "source", file: { ...file, text } };
    }
  },
  counts: (stored) => stored.threads().map((thread, index) => countsOf(stored, thread, index === 0)),
  *slice(stored) {
    for (const thread of stored.threads()) {
      const all = stored.samples(thread.id);
      for (let seq = 0; seq * SAMPLES_PER_SLICE < all.node.length; seq++) {
        const samples = sliceSamples(all, seq * SAMPLES_PER_SLICE, (seq + 1) * SAMPLES_PER_SLICE);
        const profile = profileOf(stored, samples, seq === 0 ? thread : null);
        yield { kind: "slice", thread: thread.id, seq, profile };
      }
    }
  },
  *reading(stored) {
    for (const { id: thread } of stored.threads())
      for (const measure of READ_MEASURES)
        for (const [seq, { at, samples }] of stored.readings(measure, thread).entries())
          yield { kind: "reading", thread, seq, measure, at, profile: profileOf(stored, samples(), null) };
  },
  *batch(stored) {
    for (const { id: thread } of stored.threads()) {
      for (const topic of TOPIC_NAMES) {
        let seq = 0;
        for (const batch of stored.batches(topic, thread)) yield { kind: "batch", thread, seq: seq++, batch };
      }
    }
  },
  *module(stored, { trace }) {
    for (const { id: thread } of trace === false ? [] : stored.threads())
      for (const module of stored.traceModules(thread)) yield { kind: "module", thread, module };
  },
  *trace(stored, { trace }) {
    for (const { id: thread } of trace === false ? [] : stored.threads()) {
      for (const { firstSeq } of stored.traceIndex(thread)) {
        const chunk = stored.traceChunk(thread, firstSeq);
        if (chunk !== null) yield { kind: "trace", thread, chunk };
      }
    }
  },
  note: (stored) => stored.notes().map((note) => ({ kind: "note", note })),
  *end({ run: { status, durationMs, exitCode, signal, error } }) {
    const outcome = { durationMs, exitCode, signal, error };
    yield { kind: "end", outcome: { ...outcome, status: status === "running" ? "incomplete" : status } };
  },
};

/**
 * A stored run as the records that would store it again. Slices and counts are numbered afresh, so a sink
 * that holds part of the same run must replace that part, as `Database.store` does.
 */
export function* recordsOf(stored: StoredRun, options: CopyOptions = {}): Generator<RunRecord> {
  for (const copy of Object.values(COPIERS)) yield* copy(stored, options);
}

/** The first thread lists every function, which keeps those that never ran, and the order of all. */
function countsOf(stored: StoredRun, thread: Thread, listAll: boolean): RecordOf<"counts"> {
  const callsOf = new Map(stored.totals(thread.id).map((row) => [row.fn, row.calls]));
  const delta = { functions: [] as FunctionInfo[], calls: [] as number[] };
  for (const [fn, info] of stored.functions().entries()) {
    const calls = callsOf.get(fn) ?? 0;
    if (calls === 0 && !listAll) continue;
    delta.functions.push(info);
    delta.calls.push(calls);
  }
  return { kind: "counts", thread: thread.id, seq: 0, delta };
}

/** Holds only the stacks that `samples` use, and the sums that belong to the whole of `thread`, if given. */
function profileOf(stored: StoredRun, samples: Samples, thread: Thread | null): Profile {
  const all = stored.functions();
  const functions: FunctionInfo[] = [];
  const indexes = new Map<FunctionIndex, FunctionIndex>();
  const indexOf = (fn: FunctionIndex): FunctionIndex => {
    if (!indexes.has(fn)) indexes.set(fn, functions.push(all[fn]) - 1);
    return indexes.get(fn)!;
  };

  const { parent, fn } = stored.tree();
  const used = new Uint8Array(parent.length);
  for (const leaf of samples.node)
    for (let node = leaf; node !== NO_PARENT && used[node] === 0; node = parent[node]) used[node] = 1;
  const builder = new TreeBuilder();
  const moved = new Int32Array(parent.length);
  for (let node = 0; node < parent.length; node++) {
    if (used[node] === 1) moved[node] = builder.child(moved[parent[node]] ?? NO_PARENT, indexOf(fn[node]));
  }

  const lines = thread ? stored.lines(thread.id).map((line) => ({ ...line, fn: indexOf(line.fn) })) : [];
  return {
    functions,
    tree: builder.tree(),
    samples: { ...samples, node: samples.node.map((node) => moved[node]) },
    lines,
    cutSamples: thread?.cutSamples ?? 0,
  };
}
