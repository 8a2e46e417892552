import type { Batch, Topic } from "./batch";
import type { FunctionInfo } from "./function";
import type { Measure, ReadMeasure } from "./measure";
import type { CallTree, LineTime, Samples } from "./profile";
import type { FileInfo, Run, RunNote, Thread } from "./run";
import type { TraceChunk, TraceChunkInfo, TraceModule } from "./trace";
import type { FunctionIndex, Microseconds, ThreadId, TimeRange, Weight } from "./units";

export interface FunctionTotals {
  fn: FunctionIndex;
  /** Meaningful only where the function is `counted`. */
  calls: number;
  selfSamples: number;
  /** A sample counts once, however often the function recurs in it. */
  totalSamples: number;
  self: Weight;
  total: Weight;
}

/** The weight under `caller`'s direct calls of `callee`, counted once per sample. */
export interface Edge {
  caller: FunctionIndex;
  callee: FunctionIndex;
  samples: number;
  weight: Weight;
}

/** One profile in a measure that is not time. Its nodes are those of the recorded run's tree. */
export interface Reading {
  at: Microseconds;
  samples(): Samples;
}

/** Samples and self weight over all functions, with the parts that are not the program's work. */
export interface SampleSums {
  samples: number;
  weight: Weight;
  idleSamples: number;
  idle: Weight;
  smiley: Weight;
}

/** The start of a table of `rowCount` functions, by self time, then total time, calls and name. */
export interface Hottest {
  rows: { info: FunctionInfo; totals: FunctionTotals }[];
  rowCount: number;
  sums: SampleSums;
}

/**
 * The read side of one run: from SQLite, or from the data embedded in a report.
 * Every function index points into `functions()`. Without a thread, sums cover all threads.
 */
export interface StoredRun {
  readonly run: Run;
  /** What `totals`, `edges` and `samples` weigh. A run opens in `busy`, and `inMeasure` gives it in another. */
  readonly measure: Measure;
  /** The run as it was opened, where this is a view of it. */
  readonly recorded?: StoredRun;
  /** Where this is a view of only one route's samples. */
  readonly route?: string;
  /** In order of arrival. */
  threads(): Thread[];
  notes(): RunNote[];
  /** Includes counted functions that never ran. */
  functions(): FunctionInfo[];
  /** Only functions that were sampled or called. */
  totals(thread?: ThreadId): FunctionTotals[];
  /** A shortcut to the usual table, for a store that has one: it need not read every function. */
  hottest?(limit: number): Hottest;
  edges(thread?: ThreadId): Edge[];
  lines(thread?: ThreadId): LineTime[];
  /** One tree, shared by all threads. */
  tree(): CallTree;
  /** Those that start within `range`. */
  samples(thread: ThreadId, range?: TimeRange): Samples;
  /** In order of time. */
  readings(measure: ReadMeasure, thread: ThreadId): Reading[];
  /** In the order of their writing, each read as it is reached. `rowsOf` gives them as rows. */
  batches<Name extends Topic>(topic: Name, thread: ThreadId): Iterable<Batch<Name>>;
  files(): FileInfo[];
  source(path: string): string | null;
  /** In order of `firstSite`. */
  traceModules(thread: ThreadId): TraceModule[];
  /** In order of `firstSeq`. */
  traceIndex(thread: ThreadId): TraceChunkInfo[];
  /** The chunk that holds the event `seq`. */
  traceChunk(thread: ThreadId, seq: number): TraceChunk | null;
}

export interface RunFilter {
  label?: string;
  /** Part of the id, label, command or commit, in any case. */
  search?: string;
  offset?: number;
  limit?: number;
}

/** One function's sums over all threads of one run. */
export interface FunctionSighting {
  run: Run;
  info: FunctionInfo;
  totals: FunctionTotals;
}

/** A collection of stored runs. A reference is an id, a unique prefix, `last`, `last~N` or a label. */
export interface RunLibrary {
  /** Newest first. */
  runs(filter?: RunFilter): Run[];
  countRuns(filter?: RunFilter): number;
  /** A label gives its newest run. Throws, naming the candidates, if there is not exactly one. */
  open(reference: string): StoredRun;
  /** A label gives all its runs, oldest first. */
  openGroup(reference: string): StoredRun[];
  /** One run that is all of a label's, which are given oldest first. It is stored nowhere. */
  sum(runs: StoredRun[]): StoredRun;
  /** Functions called `name` or `Owner.name`, oldest run first. */
  sightings(name: string): FunctionSighting[];
}
