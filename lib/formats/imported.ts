import type { ReadMeasure } from "../model/measure";
import type { RunNote, ThreadInfo } from "../model/run";
import type { V8Frame } from "./v8/raw-profile";
import type { SettleOptions, Settled } from "./v8/settle";

export type ProfileFormat = "cpuprofile" | "heapprofile" | "chrome-trace" | "pprof" | "speedscope" | "folded";

/** One thread's profile in one measure. */
export interface ImportedPart {
  measure: "busy" | ReadMeasure;
  /** The first and last moment that it names, on the file's clock. Null where it names none. */
  span: { start: number; end: number } | null;
  /** Gives the model's profile. It waits for this call because naming a frame may take all the others. */
  settle(options: SettleOptions): Settled;
}

export type ThreadFacts = Partial<Pick<ThreadInfo, "id" | "name" | "kind" | "pid">>;

export interface ImportedThread extends ThreadFacts {
  parts: ImportedPart[];
}

/** What every reader gives. All threads are on one clock. */
export interface ImportedProfile {
  format: ProfileFormat;
  /** Those of all threads. */
  frames: readonly V8Frame[];
  threads: ImportedThread[];
  /** False for formats that hold only sums. */
  timeOrdered: boolean;
  /** For a file that smiley wrote: its end is exact, and its files were under this project root. */
  exported?: { root: string | null };
  notes?: RunNote[];
  /** The source maps that the file carries, parsed but unchecked, by the URL of their script. */
  sourceMaps?: Map<string, unknown>;
}
