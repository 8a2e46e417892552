import { type Samples, allocateSamples, joinSamples, samplesWithin } from "../../model/profile";
import type { StoredRun } from "../../model/stored-run";
import { ALL_TIME, type ThreadId, type TimeRange } from "../../model/units";

/** Allocation adds up over a range. */
export function allocatedIn(stored: StoredRun, thread: ThreadId, range: TimeRange = ALL_TIME): Samples {
  const touching = stored
    .readings("alloc", thread)
    .filter(({ at }, index, all) => at >= range.since && (index === 0 || all[index - 1].at < range.until));
  return joinSamples(touching.map(({ samples }) => samplesWithin(samples(), range)));
}

/** What is live does not add up: it is the range's last reading. A thread that had ended before holds nothing. */
export function liveAfter(stored: StoredRun, thread: ThreadId, range: TimeRange = ALL_TIME): Samples {
  const readings = stored.readings("live", thread);
  const last = readings.findLast(({ at }) => at <= range.until);
  const end = stored.threads().find(({ id }) => id === thread)?.end ?? 0;
  return last && Math.max(end, readings.at(-1)!.at) >= range.since ? last.samples() : allocateSamples(0);
}
