import { type Samples, allocateSamples } from "../../model/profile";
import type { Microseconds } from "../../model/units";
import type { RawProfile } from "./raw-profile";

export const DEFAULT_INTERVAL: Microseconds = 1000;
const GAPS_FOR_MEDIAN = 2001;
/** A remainder of more intervals than this was spent stopping the profiler, not in the last function. */
const LONGEST_REMAINDER = 3;

export interface TimedSamples {
  /** `node` is a position in the raw profile's `samples`, or in its `nodes` where it had only hit counts. */
  samples: Samples;
  interval: Microseconds;
}

/** The median of the gaps between `times`, or of an even selection of them. */
export function typicalGap(times: ArrayLike<number>): Microseconds | null {
  const gaps = new Float64Array(Math.max(Math.min(times.length - 1, GAPS_FOR_MEDIAN), 0));
  for (let taken = 0; taken < gaps.length; taken++) {
    const index = Math.floor((taken * (times.length - 1)) / gaps.length);
    gaps[taken] = times[index + 1] - times[index];
  }
  const positive = gaps.filter((gap) => gap > 0).sort();
  return positive.length === 0 ? null : Math.max(Math.round(positive[positive.length >> 1]), 1);
}

function spanOf({ startTime, endTime }: RawProfile): Microseconds | null {
  return startTime !== null && endTime !== null && endTime > startTime ? endTime - startTime : null;
}

/** Sorts the samples by time and gives each the gap after it. Zeroing negative gaps would inflate the total. */
export function timeSamples(raw: RawProfile, zero: number, exactEnd: boolean): TimedSamples {
  const { length } = raw.samples;
  const samples = allocateSamples(length);
  const { node: order, time, duration } = samples;
  fillTimes(time, raw, zero);
  let sorted = true;
  for (let index = 0; index < length; index++) {
    order[index] = index;
    if (index > 0 && time[index] < time[index - 1]) sorted = false;
  }
  if (!sorted) sortByTime(order, time);
  for (let index = 1; index < length; index++) duration[index - 1] = time[index] - time[index - 1];

  const interval = typicalGap(time) ?? DEFAULT_INTERVAL;
  const remainder = raw.endTime === null ? -1 : Math.round(raw.endTime - zero) - time[length - 1];
  const plausible = remainder >= 0 && (exactEnd || remainder <= LONGEST_REMAINDER * interval);
  if (length > 0) duration[length - 1] = plausible ? remainder : interval;
  return { samples, interval };
}

/** Samples beyond the last timestamp are spaced evenly. */
function fillTimes(time: Float64Array, raw: RawProfile, zero: number): void {
  const known = Math.min(raw.timestamps.length, time.length);
  for (let index = 0; index < known; index++)
    time[index] = Math.max(Math.round(raw.timestamps[index] - zero), 0);
  if (known === time.length) return;
  const span = spanOf(raw);
  const step = typicalGap(raw.timestamps) ?? (span === null ? DEFAULT_INTERVAL : span / time.length);
  const first = known > 0 ? time[known - 1] + step : Math.max((raw.startTime ?? zero) - zero, 0);
  for (let index = known; index < time.length; index++)
    time[index] = Math.round(first + (index - known) * step);
}

/** Stable. V8's samples are out of place by a few positions at most, which suits an insertion sort. */
function sortByTime(order: Int32Array, time: Float64Array): void {
  let movesLeft = 8 * time.length;
  for (let index = 1; index < time.length && movesLeft > 0; index++) {
    const [when, which] = [time[index], order[index]];
    let place = index;
    for (; place > 0 && time[place - 1] > when; place--, movesLeft--) {
      time[place] = time[place - 1];
      order[place] = order[place - 1];
    }
    time[place] = when;
    order[place] = which;
  }
  if (movesLeft > 0) return;
  const timeOf = new Float64Array(time.length);
  for (let index = 0; index < time.length; index++) timeOf[order[index]] = time[index];
  order.sort((a, b) => timeOf[a] - timeOf[b] || a - b);
  time.sort();
}

/** For a profile without samples: shares its duration among the nodes by their hit counts. */
export function spreadHits(raw: RawProfile, zero: number): TimedSamples {
  const hits = raw.nodes.hitCount ?? [];
  const hit: number[] = [];
  let total = 0;
  for (let node = 0; node < hits.length; node++) {
    if (!(hits[node] > 0)) continue;
    hit.push(node);
    total += hits[node];
  }
  const span = spanOf(raw);
  const step = span === null || total === 0 ? DEFAULT_INTERVAL : span / total;
  const start = Math.max(Math.round((raw.startTime ?? zero) - zero), 0);
  const samples = allocateSamples(hit.length);
  let before = 0;
  for (const [index, node] of hit.entries()) {
    samples.node[index] = node;
    samples.count[index] = hits[node];
    samples.time[index] = start + Math.round(before * step);
    before += hits[node];
    samples.duration[index] = start + Math.round(before * step) - samples.time[index];
  }
  return { samples, interval: Math.max(Math.round(step), 1) };
}
