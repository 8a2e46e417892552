import type { Batch } from "./batch";
import type { FunctionInfo } from "./function";
import type { ReadMeasure } from "./measure";
import type { Profile } from "./profile";
import type { RunNote, RunOutcome, RunStart, SourceFile, ThreadInfo } from "./run";
import type { TraceChunk, TraceModule } from "./trace";
import type { Microseconds, RunId, ThreadId } from "./units";

/** Calls since the previous delta. A counted function is listed once with 0, so that "never ran" is known. */
export interface CountDelta {
  functions: FunctionInfo[];
  calls: number[];
}

/**
 * One piece of a run. `start` comes first and `end` last; a `thread` comes before the records that name it,
 * and a `module` before the trace chunks that use its sites.
 *
 * A `reading` is a profile in bytes, taken `at` some moment: of `live`, all that is held then; of `alloc`,
 * what was allocated since the reading before.
 *
 * A `batch` holds rows of one of the `TOPICS`.
 *
 * Records stand alone and may be repeated: `seq` rises within each thread and kind, and a sink ignores a
 * number that it has already passed.
 */
export type RunRecord =
  | { kind: "start"; run: RunStart }
  | { kind: "thread"; thread: ThreadInfo }
  | { kind: "source"; file: SourceFile }
  | { kind: "slice"; thread: ThreadId; seq: number; profile: Profile }
  | {
      kind: "reading";
      thread: ThreadId;
      seq: number;
      measure: ReadMeasure;
      at: Microseconds;
      profile: Profile;
    }
  | { kind: "counts"; thread: ThreadId; seq: number; delta: CountDelta }
  | { kind: "batch"; thread: ThreadId; seq: number; batch: Batch }
  | { kind: "module"; thread: ThreadId; module: TraceModule }
  | { kind: "trace"; thread: ThreadId; chunk: TraceChunk }
  | { kind: "note"; note: RunNote }
  | { kind: "end"; outcome: RunOutcome };

/** Whatever consumes runs: the store, the terminal, the network. */
export interface RunSink {
  /** Takes all the records or none. Once this returns, or its promise resolves, the caller may forget them. */
  write(run: RunId, records: readonly RunRecord[]): void | Promise<void>;
}
