import { type Samples, allocateSamples, joinSamples, samplesWithin, weightsOf } from "../../model/profile";
import type { Reading, StoredRun } from "../../model/stored-run";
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

/** The last reading, unless the thread had let go of most of its memory by then, as a script does when it ends. */
export function lastHeld(stored: StoredRun, thread: ThreadId): Reading | undefined {
  const readings = stored.readings("live", thread).slice(-2);
  const [before, last] = readings.map((reading) => weightsOf(reading.samples()).reduce((a, b) => a + b, 0));
  return last < before / 2 && before - last > 2e6 ? readings[0] : readings.at(-1);
}

/** What was allocated within the range, and was still held in the end. */
export function keptFrom(stored: StoredRun, thread: ThreadId, range: TimeRange = ALL_TIME): Samples {
  return samplesWithin(lastHeld(stored, thread)?.samples() ?? allocateSamples(0), range);
}
