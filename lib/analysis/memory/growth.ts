import type { Row } from "../../model/batch";
import type { Microseconds, TimeRange } from "../../model/units";
import { type Point, type Trend, trendOf } from "./trend";

/** What one thread of one process recorded, in order of time. */
export interface MemoryLog {
  rows: Row<"memory">[];
  collections: Row<"collections">[];
}

/** `external` is what `Buffer`s and the like hold. `native` is the rest of the process. */
export type Region = "heap" | "external" | "native";

export interface Growth extends Trend {
  /** Each region that is growing. */
  rates: Partial<Record<Region, number>>;
  /** What was judged. */
  window: TimeRange;
}

const SHORTEST: Microseconds = 8_000_000;
const WARM_UP = 0.25;
/** Compiled code and type feedback go on adding up to about half of this, long after the start. */
const LEAST_RISE = 2e6;
/** The allocator keeps what is freed, and smiley's own threads are in the resident size too. */
const LEAST_NATIVE_RISE = 24e6;
/** At less than this share of its mean pace of allocation, a thread is at rest. */
const AT_REST = 0.1;
const LONGEST_LAST_REST = 0.4;
const NATIVE_BUCKETS = 12;

/** A service leaks only while it works, so a rest before and after a load is left out. */
function workingSpan(rows: MemoryLog["rows"]): TimeRange {
  const [since, until] = [rows[0].time, rows.at(-1)!.time];
  const pace = rows.reduce((sum, row) => sum + row.allocated, 0) / (until - since);
  const works = (row: (typeof rows)[number], at: number): boolean =>
    at > 0 &&
    row.time - rows[at - 1].time > 100_000 &&
    row.allocated > AT_REST * pace * (row.time - rows[at - 1].time);
  const last = rows.findLast(works)?.time ?? until;
  return { since, until: until - last <= LONGEST_LAST_REST * (until - since) ? last : until };
}

function pointOf(time: Microseconds, bytes: number): Point {
  return { seconds: time / 1e6, bytes };
}

/** The least in each of some stretches, which is below any saw-tooth that fits in one. */
function floorOf(points: Point[], buckets: number): Point[] {
  const size = Math.ceil(points.length / buckets);
  return Array.from({ length: Math.floor(points.length / size) || 0 }, (_, at) =>
    points
      .slice(at * size, (at + 1) * size)
      .reduce((least, point) => (point.bytes < least.bytes ? point : least)),
  );
}

/** Judges what survives full collections, after a warm-up. */
export function growthOf({ rows, collections }: MemoryLog, withNative: boolean): Growth {
  const span = workingSpan(rows);
  // What a program lets go of as it ends says nothing of how it ran.
  const until = Math.min(span.until, rows.at(-1)!.time - 100_000);
  const window = { since: span.since + WARM_UP * (span.until - span.since), until };
  if (span.until - span.since < SHORTEST) return { verdict: "too-short", slope: null, rates: {}, window };
  const within = <Timed extends { time: Microseconds }>(all: Timed[]): Timed[] =>
    all.filter(({ time }) => time >= window.since && time <= window.until);
  const [judged, seen] = [within(rows), within(collections)];
  // The reading at the end counts only if the program still held what it had.
  const closing = collections.find(({ kind, time }) => kind === "forced" && time > until);
  const lastFull = seen.findLast(({ kind }) => kind !== "minor");
  if (closing && lastFull && closing.after > 0.95 * lastFull.after && closing.time - lastFull.time > 500_000)
    seen.push({ ...closing, time: Math.min(closing.time, span.until) });

  // A collection that V8 spreads over time spares what died meanwhile, so forced ones are the better witnesses.
  const forced = seen.filter(({ kind }) => kind === "forced");
  const full = forced.length >= 6 ? forced : seen.filter(({ kind }) => kind !== "minor");
  // Buffers are freed a moment after the collection.
  let next = 0;
  const externalAfter = (time: Microseconds): number => {
    while (next < rows.length - 1 && rows[next].time < time) next++;
    return Math.min(...rows.slice(next, next + 3).map(({ external }) => external));
  };
  const survivors = {
    heap: full.map(({ time, after }) => pointOf(time, after)),
    external: full.map(({ time }) => pointOf(time, externalAfter(time))),
  };
  const trends = {
    heap: trendOf(survivors.heap, LEAST_RISE),
    external: trendOf(survivors.external, LEAST_RISE),
    native: trendOf(
      floorOf(
        judged.map((row) => pointOf(row.time, row.rss - row.heapRoom - row.external)),
        NATIVE_BUCKETS,
      ),
      LEAST_NATIVE_RISE,
    ),
  };
  // A heap that grows takes native memory with it, for the collector's own tables.
  const managed = (trends.heap.slope?.rate ?? 0) + (trends.external.slope?.rate ?? 0);
  if (!withNative || (trends.native.slope?.rate ?? 0) < managed / 2)
    trends.native = { verdict: "steady", slope: null };

  const growing = Object.entries(trends).filter(([, { verdict }]) => verdict === "growing");
  const rates = Object.fromEntries(growing.map(([region, { slope }]) => [region, slope!.rate]));
  const sum = (bound: "rate" | "low" | "high"): number =>
    growing.reduce((all, [, { slope }]) => all + slope![bound], 0);
  if (growing.length > 0)
    return {
      verdict: "growing",
      slope: { rate: sum("rate"), low: sum("low"), high: sum("high") },
      rates,
      window,
    };
  if (trends.heap.verdict === "steady" && trends.external.verdict === "steady")
    return { ...trends.heap, rates, window };

  // With no full collection, nothing leaves the old generation: if that does not rise, neither does what is alive.
  const minor =
    seen.length > 0
      ? seen.map(({ time, after }) => pointOf(time, after))
      : judged.map((row) => pointOf(row.time, row.heap));
  const bounds = [minor, judged.map((row) => pointOf(row.time, row.external))].map((points) =>
    trendOf(floorOf(points, NATIVE_BUCKETS), LEAST_RISE),
  );
  const length = (window.until - window.since) / 1e6;
  const isFlat =
    full.length === 0 && bounds.every(({ slope }) => slope !== null && slope.rate * length < LEAST_RISE);
  return { verdict: isFlat ? "steady" : "too-short", slope: isFlat ? bounds[0].slope : null, rates, window };
}
