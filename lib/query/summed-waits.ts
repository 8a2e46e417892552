import { pathWaitsOf } from "../analysis/waits/recorded";
import type { Place } from "../model/batch";
import { holds } from "../model/captures";
import { type FunctionInfo, functionKey } from "../model/function";
import type { StoredRun } from "../model/stored-run";
import type { Microseconds, ThreadId } from "../model/units";
import { lastResult } from "./remember";

export interface SummedWait {
  at: Place;
  count: number;
  summed: Microseconds;
}

const lastSums = lastResult<Map<string, SummedWait[]>>();

/** Each function's awaits, by its `functionKey`. They stand beside its running time, and need no samples. */
export function summedWaits(stored: StoredRun, thread: ThreadId | undefined): Map<string, SummedWait[]> {
  return lastSums(stored.recorded ?? stored, [thread], () => {
    const found = new Map<string, SummedWait[]>();
    for (const { id } of holds(stored.run, "waits") ? stored.threads() : []) {
      if (thread !== undefined && id !== thread) continue;
      for (const { at, count, summed } of pathWaitsOf(stored, id).values()) {
        const lines = found.get(functionKey(at.fn)) ?? [];
        const known = lines.find((each) => each.at.line === at.line);
        if (known) Object.assign(known, { count: known.count + count, summed: known.summed + summed });
        else found.set(functionKey(at.fn), [...lines, { at, count, summed }]);
      }
    }
    return found;
  });
}

/** All that the function's calls waited, or null if it never did. */
export function waitingIn(
  stored: StoredRun,
  fn: FunctionInfo,
  thread: ThreadId | undefined,
): Microseconds | null {
  const all = summedWaits(stored, thread);
  if (all.size === 0) return null;
  return all.get(functionKey(fn))?.reduce((sum, { summed }) => sum + summed, 0) ?? null;
}
