import { type Place, type Row, rowsOf } from "../../model/batch";
import { Histogram } from "../../model/histogram";
import type { StoredRun } from "../../model/stored-run";
import type { ThreadId } from "../../model/units";

/** A chain of async callers that ends in one function, over the whole run. */
export type AsyncPath = Omit<Row<"async-paths">, "fn"> & { fn: Place["fn"] };

/** One await of one path, over the whole run. `pending` and `pendingFor` are as the run ended. */
export type PathWait = Omit<Row<"waits">, "time" | "at" | "histogram"> & { at: Place; histogram: Histogram };

export function pathsOf(stored: StoredRun, thread: ThreadId): Map<number, AsyncPath> {
  const paths = new Map<number, AsyncPath>();
  for (const row of rowsOf(stored, "async-paths", thread)) {
    // A parent is always older, which also keeps a damaged recording from making a circle.
    const parent = row.parent < row.id ? row.parent : -1;
    const calls = row.calls + (paths.get(row.id)?.calls ?? 0);
    if (row.fn !== null) paths.set(row.id, { ...row, parent, calls, fn: row.fn.fn });
  }
  return paths;
}

/** The path, then its callers. */
export function* chainOf(paths: Map<number, AsyncPath>, id: number): Generator<AsyncPath> {
  for (let path = paths.get(id); path !== undefined; path = paths.get(path.parent)) yield path;
}

const SUMMED = ["count", "summed", "behindIdle", "ownIdle"] as const;

export function pathWaitsOf(stored: StoredRun, thread: ThreadId): Map<number, PathWait> {
  const waits = new Map<number, PathWait>();
  for (const row of rowsOf(stored, "waits", thread)) {
    if (row.at === null) continue;
    const before = waits.get(row.id);
    const wait = { ...row, at: row.at, histogram: before?.histogram ?? new Histogram() };
    wait.histogram.addPacked(row.histogram);
    wait.longest = Math.max(row.longest, before?.longest ?? 0);
    for (const column of SUMMED) wait[column] += before?.[column] ?? 0;
    waits.set(row.id, wait);
  }
  return waits;
}

/** One await's part in a stretch of idle time. See the topic `idle-shares`. */
export interface StretchEntry {
  wait: PathWait;
  share: number;
  behindShare: number;
  cover: number;
}

export type Stretch = Omit<Row<"idle-shares">, "shares"> & { entries: StretchEntry[] };

export function* stretchesOf(
  stored: StoredRun,
  thread: ThreadId,
  waits: Map<number, PathWait>,
): Generator<Stretch> {
  for (const { start, end, idle, covered, shares } of rowsOf(stored, "idle-shares", thread)) {
    const entries: StretchEntry[] = [];
    for (let at = 0; at + 3 < shares.length; at += 4) {
      const wait = waits.get(shares[at]);
      if (wait)
        entries.push({ wait, share: shares[at + 1], behindShare: shares[at + 2], cover: shares[at + 3] });
    }
    yield { start, end, idle, covered, entries };
  }
}
