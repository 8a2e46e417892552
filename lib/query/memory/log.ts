import type { MemoryLog } from "../../analysis/memory/growth";
import { rowsOf } from "../../model/batch";
import type { StoredRun } from "../../model/stored-run";
import type { ThreadId } from "../../model/units";
import { lastResult } from "../remember";

const lastLogs = lastResult<Map<ThreadId, MemoryLog>>();

export function memoryLogOf(view: StoredRun, thread: ThreadId): MemoryLog {
  const stored = view.recorded ?? view;
  const logs = lastLogs(stored, [], () => new Map());
  if (!logs.has(thread))
    logs.set(thread, {
      rows: [...rowsOf(stored, "memory", thread)],
      collections: [...rowsOf(stored, "collections", thread)],
    });
  return logs.get(thread)!;
}

/** A sum of runs can hold several processes under one thread's name, and only the last is judged. */
export function lastProcessOf({ rows, collections }: MemoryLog): MemoryLog {
  const life = rows.slice(rows.findLastIndex(({ pid }) => pid !== rows.at(-1)!.pid) + 1);
  return { rows: life, collections: collections.filter(({ time }) => time >= life[0].time) };
}
