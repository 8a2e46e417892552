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
