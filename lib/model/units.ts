/** Wall time, in whole microseconds. */
export type Microseconds = number;
export type Milliseconds = number;

/** What a profile adds up: whole microseconds, or whole bytes. Its measure says which. */
export type Weight = number;
/** A weight in its measure's unit, as people and JSON get it: milliseconds or bytes. */
export type Amount = number;

/** Globally unique, so that runs from many databases can meet in one. */
export type RunId = string;
/** Unique within its run, and what `--thread` takes. */
export type ThreadId = string;

/** Position in the `functions` table that comes with the value. */
export type FunctionIndex = number;
/** Position in a `CallTree`. */
export type NodeIndex = number;

/** From `since` up to but not including `until`, both measured from the start of the run. */
export interface TimeRange {
  since: Microseconds;
  until: Microseconds;
}

export const ALL_TIME: TimeRange = { since: Number.NEGATIVE_INFINITY, until: Number.POSITIVE_INFINITY };

export function toMilliseconds(time: Microseconds): Milliseconds {
  return time / 1000;
}
