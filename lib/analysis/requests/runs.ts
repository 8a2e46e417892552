import { rowsOf } from "../../model/batch";
import type { StoredRun } from "../../model/stored-run";
import type { Microseconds, ThreadId } from "../../model/units";

/** The route that a thread was working for at each of `times`, which are in order. */
export function routesAt(stored: StoredRun, thread: ThreadId, times: Float64Array): (string | null)[] {
  const runs: { start: Microseconds; end: Microseconds; route: string | null }[] = [];
  for (const { time, route, spans } of rowsOf(stored, "route-runs", thread))
    for (let at = 0; at + 1 < spans.length; at += 2)
      runs.push({ start: time + spans[at], end: time + spans[at] + spans[at + 1], route });
  runs.sort((a, b) => a.start - b.start);
  let next = 0;
  return Array.from(times, (time) => {
    while (runs[next]?.end <= time) next++;
    return runs[next]?.start <= time ? runs[next].route : null;
  });
}
