import type { Row } from "../../model/batch";
import type { Microseconds, TimeRange } from "../../model/units";

export interface WorkingSpan extends TimeRange {
  /** Set where the span ends with a rest that is too long to be left out. */
  restsFrom: Microseconds | null;
}

/** At less than this share of its mean pace of allocation, a thread is at rest. */
const AT_REST = 0.1;
const LONGEST_LAST_REST = 0.4;
const SHORTEST_WAIT: Microseconds = 3_000_000;
/** The rows around a reading are too close to show a pace. */
const SHORTEST_ROW: Microseconds = 100_000;

/** A service leaks only while it works, so its wait for a load, and a short rest after it, are left out. */
export function workingSpan(rows: Row<"memory">[]): WorkingSpan {
  const [start, end] = [rows[0].time, rows.at(-1)!.time];
  const pace = rows.reduce((sum, row) => sum + row.allocated, 0) / (end - start);
  const work = rows
    .slice(1)
    .map((row, at) => ({ since: rows[at].time, until: row.time, allocated: row.allocated }))
    .filter(
      ({ since, until, allocated }) =>
        until - since > SHORTEST_ROW && allocated > AT_REST * pace * (until - since),
    );
  const last = work.at(-1)?.until ?? end;

  // The wait for a load comes soon after the start, and is longer than any pause within the load.
  const rests = work.map(({ since }, at) => ({
    until: since,
    length: since - (work[at - 1]?.until ?? start),
  }));
  const [longest, next] = rests.toSorted((a, b) => b.length - a.length);
  const waited =
    longest !== undefined &&
    longest.length >= Math.max(SHORTEST_WAIT, 2 * (next?.length ?? 0), (longest.until - start) / 2) &&
    last - longest.until >= SHORTEST_WAIT;
  const since = waited ? longest.until : start;
  return end - last <= LONGEST_LAST_REST * (end - since)
    ? { since, until: last, restsFrom: null }
    : { since, until: end, restsFrom: last };
}
