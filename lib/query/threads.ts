import type { ThreadInfo } from "../model/run";
import type { StoredRun } from "../model/stored-run";
import { type Milliseconds, toMilliseconds } from "../model/units";
import { testFileFinder } from "./test-files";

export interface ThreadRow extends ThreadInfo {
  /** From the start of the run. */
  startMs: Milliseconds;
  endMs: Milliseconds;
  busyMs: Milliseconds;
  idleMs: Milliseconds;
  samples: number;
  traceEvents: number;
  /** The test files that it ran, the busiest first. */
  testFiles: string[];
}

export function threadRows(stored: StoredRun): ThreadRow[] {
  const testFilesOf = testFileFinder(stored);
  return stored.threads().map(({ start, end, duration, idle, cutSamples: _, ...thread }) => ({
    ...thread,
    testFiles: testFilesOf(thread.id),
    startMs: toMilliseconds(start),
    endMs: toMilliseconds(end),
    busyMs: toMilliseconds(duration - idle),
    idleMs: toMilliseconds(idle),
  }));
}
