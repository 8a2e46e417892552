import { type Batch, TOPIC_NAMES } from "../../model/batch";
import type { FunctionInfo } from "../../model/function";
import { READ_MEASURES, type ReadMeasure } from "../../model/measure";
import type { CallTree, LineTime, Samples } from "../../model/profile";
import type { Run, RunNote, SourceFile, Thread } from "../../model/run";
import type { Edge, FunctionTotals, StoredRun } from "../../model/stored-run";
import type { TraceChunk, TraceModule } from "../../model/trace";
import type { Microseconds, ThreadId } from "../../model/units";

export interface EmbedOptions {
  trace: boolean;
  source: boolean;
  /** Bytes of trace, before compression, for all threads together. */
  traceLimit: number;
}

export interface Sums {
  totals: FunctionTotals[];
  edges: Edge[];
  lines: LineTime[];
}

export interface EmbeddedThread {
  thread: Thread;
  /** Null for a run's only thread, whose sums are the run's. */
  sums: Sums | null;
  samples: Samples;
  readings: { measure: ReadMeasure; at: Microseconds; samples: Samples }[];
  batches: Batch[];
  modules: TraceModule[];
  chunks: TraceChunk[];
}

/** How much of what was recorded a report holds. */
export interface ReportContents {
  files: { kept: number; recorded: number };
  traceEvents: { kept: number; recorded: number };
}

/** Everything that a `StoredRun` can be asked, as plain data. */
export interface EmbeddedRun {
  run: Run;
  notes: RunNote[];
  functions: FunctionInfo[];
  tree: CallTree;
  sums: Sums;
  threads: EmbeddedThread[];
  files: SourceFile[];
  contents: ReportContents;
}

function sumsOf(stored: StoredRun, thread?: ThreadId): Sums {
  return { totals: stored.totals(thread), edges: stored.edges(thread), lines: stored.lines(thread) };
}

function traceEventsOf(threads: readonly Thread[]): number {
  return threads.reduce((sum, thread) => sum + thread.traceEvents, 0);
}

/** The start of each thread's trace. Threads take turns, so that a busy one does not crowd out the others. */
function firstChunks(stored: StoredRun, limit: number): TraceChunk[][] {
  const threads = stored
    .threads()
    .map(({ id }) => ({ id, index: stored.traceIndex(id), kept: [] as TraceChunk[] }));
  let room = limit;
  for (let open = threads; open.length > 0;) {
    open = open.filter(({ id, index, kept }) => {
      const chunk = kept.length < index.length ? stored.traceChunk(id, index[kept.length].firstSeq) : null;
      if (chunk === null || chunk.data.length > room) return false;
      room -= chunk.data.length;
      return kept.push(chunk);
    });
  }
  return threads.map(({ kept }) => kept);
}

export function embedRun(stored: StoredRun, options: EmbedOptions): EmbeddedRun {
  const traces = options.trace ? firstChunks(stored, options.traceLimit) : [];
  const threads = stored.threads().map((thread, index, all): EmbeddedThread => {
    const chunks = traces[index] ?? [];
    return {
      thread: { ...thread, traceEvents: chunks.reduce((sum, chunk) => sum + chunk.events, 0) },
      sums: all.length > 1 ? sumsOf(stored, thread.id) : null,
      samples: stored.samples(thread.id),
      readings: READ_MEASURES.flatMap((measure) =>
        stored.readings(measure, thread.id).map(({ at, samples }) => ({ measure, at, samples: samples() })),
      ),
      batches: TOPIC_NAMES.flatMap((topic) => [...stored.batches(topic, thread.id)]),
      modules: chunks.length > 0 ? stored.traceModules(thread.id) : [],
      chunks,
    };
  });
  const recordedFiles = stored.files();
  const files = options.source
    ? recordedFiles.map((file) => ({ ...file, text: stored.source(file.path) ?? "" }))
    : [];
  return {
    // A report never grows, so a run that was still going is shown as far as it got.
    run: stored.run.status === "running" ? { ...stored.run, status: "incomplete" } : stored.run,
    notes: stored.notes(),
    functions: stored.functions(),
    tree: stored.tree(),
    sums: sumsOf(stored),
    threads,
    files,
    contents: {
      files: { kept: files.length, recorded: recordedFiles.length },
      traceEvents: {
        kept: traceEventsOf(threads.map(({ thread }) => thread)),
        recorded: traceEventsOf(stored.threads()),
      },
    },
  };
}
