import type { Row } from "../../model/batch";
import type { Microseconds, TimeRange } from "../../model/units";
import { type Point, type Trend, slopeOf, trendOf } from "./trend";
import { workingSpan } from "./working-span";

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
  /** Of a steady thread that grew for as long as it worked: when it came to rest. */
  grewUntil?: Microseconds;
}

const SHORTEST: Microseconds = 8_000_000;
const WARM_UP = 0.25;
/** Type feedback and the like go on adding up long after the start, so a longer window must rise by more. */
const LEAST_RISE = { base: 1e6, perSecond: 25e3, most: 3e6 };
/** Each byte of machine code comes with about two of tables, which lie among the program's objects. */
const CODE_WEIGHT = 3;
/** Beyond this, it is code that leaks. */
const MOST_EXCUSED = 6e6;
/** The allocator keeps what is freed, and smiley's own threads are in the resident size too. */
const LEAST_NATIVE_RISE = 24e6;
const FLOOR_POINTS = 12;
const ENOUGH_FORCED = 6;
const STEADY: Trend = { verdict: "steady", slope: null };

function pointOf(time: Microseconds, bytes: number): Point {
  return { seconds: time / 1e6, bytes };
}

function within<Timed extends { time: Microseconds }>(all: Timed[], { since, until }: TimeRange): Timed[] {
  return all.filter(({ time }) => time >= since && time <= until);
}

function secondsOf({ since, until }: TimeRange): number {
  return (until - since) / 1e6;
}

function leastRise(window: TimeRange): number {
  return Math.min(LEAST_RISE.base + LEAST_RISE.perSecond * secondsOf(window), LEAST_RISE.most);
}

/** The least in each of some stretches, which is below any saw-tooth that fits in one. */
function floorOf(points: Point[]): Point[] {
  const size = Math.ceil(points.length / FLOOR_POINTS);
  return Array.from({ length: Math.floor(points.length / size) || 0 }, (_, at) =>
    points
      .slice(at * size, (at + 1) * size)
      .reduce((least, point) => (point.bytes < least.bytes ? point : least)),
  );
}

/** The full collections that show what is alive. */
function witnesses(
  collections: MemoryLog["collections"],
  window: TimeRange,
  end: Microseconds,
): MemoryLog["collections"] {
  const full = within(collections, window).filter(({ kind }) => kind !== "minor");
  // The reading at the end counts only if the program still held what it had.
  const closing = collections.find(({ kind, time }) => kind === "forced" && time > window.until);
  const last = full.at(-1);
  if (closing && last && closing.after > 0.95 * last.after && closing.time - last.time > 500_000)
    full.push({ ...closing, time: Math.min(closing.time, end) });
  // A collection that V8 spreads over time spares what died meanwhile, so forced ones are the better witnesses.
  const forced = full.filter(({ kind }) => kind === "forced");
  return forced.length >= ENOUGH_FORCED ? forced : full;
}

function heapTrend(full: MemoryLog["collections"], window: TimeRange): Trend {
  const code = slopeOf(full.map(({ time, code }) => pointOf(time, code)))?.rate ?? 0;
  const excused = Math.min(CODE_WEIGHT * Math.max(code, 0), MOST_EXCUSED / secondsOf(window));
  return trendOf(
    full.map(({ time, after }) => pointOf(time, after)),
    leastRise(window),
    excused,
  );
}

function externalTrend(rows: MemoryLog["rows"], full: MemoryLog["collections"], window: TimeRange): Trend {
  let next = 0;
  const points = full.map(({ time }) => {
    while (next < rows.length - 1 && rows[next].time < time) next++;
    // Buffers are freed a moment after the collection.
    return pointOf(time, Math.min(...rows.slice(next, next + 3).map(({ external }) => external)));
  });
  return trendOf(points, leastRise(window));
}

/** The resident size is the whole process's, so the heaps of its `workers` are taken off too. */
function nativeTrend(rows: MemoryLog["rows"], workers: MemoryLog[]): Trend {
  const managed = (row: Row<"memory">): number => row.heapRoom + row.external;
  const points = rows.map((row) => pointOf(row.time, row.rss - managed(row)));
  for (const { rows: theirs } of workers) {
    let at = 0;
    rows.forEach(({ time }, index) => {
      if (time < theirs[0].time || time > theirs.at(-1)!.time) return;
      while (at < theirs.length - 1 && theirs[at + 1].time <= time) at++;
      points[index].bytes -= managed(theirs[at]);
    });
  }
  return trendOf(floorOf(points), LEAST_NATIVE_RISE);
}

/** With no full collection, nothing leaves the old generation: if that does not rise, neither does what is alive. */
function trendWithoutWitnesses({ rows, collections }: MemoryLog, window: TimeRange): Trend {
  const lastFull = within(collections, window).findLast(({ kind }) => kind !== "minor");
  const since = { ...window, since: lastFull?.time ?? window.since };
  const [judged, minor] = [within(rows, since), within(collections, since)];
  const heap =
    minor.length >= 3
      ? minor.map(({ time, after }) => pointOf(time, after))
      : judged.map((row) => pointOf(row.time, row.heap));
  const bounds = [heap, judged.map((row) => pointOf(row.time, row.external))].map((points) =>
    trendOf(floorOf(points), leastRise(since)),
  );
  const isFlat =
    secondsOf(since) >= secondsOf(window) / 2 &&
    bounds.every(
      ({ verdict, slope }) => verdict === "steady" && slope!.rate * secondsOf(since) < leastRise(since),
    );
  return isFlat ? bounds[0] : { verdict: "too-short", slope: null };
}

function growthIn(log: MemoryLog, span: TimeRange, workers: MemoryLog[] | null): Growth {
  const { rows, collections } = log;
  // What a program lets go of as it ends says nothing of how it ran.
  const until = Math.min(span.until, rows.at(-1)!.time - 100_000);
  const window = { since: span.since + WARM_UP * (span.until - span.since), until };
  if (span.until - span.since < SHORTEST) return { verdict: "too-short", slope: null, rates: {}, window };

  const full = witnesses(collections, window, span.until);
  const [heap, external] = [heapTrend(full, window), externalTrend(rows, full, window)];
  const native = workers === null ? STEADY : nativeTrend(within(rows, window), workers);
  // A heap that grows takes native memory with it, for the collector's own tables.
  const managed = (heap.slope?.rate ?? 0) + (external.slope?.rate ?? 0);
  const trends = { heap, external, native: (native.slope?.rate ?? 0) < managed / 2 ? STEADY : native };

  const growing = Object.entries(trends).filter(([, { verdict }]) => verdict === "growing");
  const rates = Object.fromEntries(growing.map(([region, { slope }]) => [region, slope!.rate]));
  if (growing.length > 0) {
    const sum = (bound: "rate" | "low" | "high"): number =>
      growing.reduce((all, [, { slope }]) => all + slope![bound], 0);
    const slope = { rate: sum("rate"), low: sum("low"), high: sum("high") };
    return { verdict: "growing", slope, rates, window };
  }
  if (heap.slope === null) return { ...trendWithoutWitnesses(log, window), rates, window };
  return { ...([heap, external].find(({ verdict }) => verdict === "too-short") ?? heap), rates, window };
}

/**
 * Judges what survives full collections, after a warm-up. Native memory is judged once for each process: give its
 * first thread the logs of the others, and those null.
 */
export function growthOf(log: MemoryLog, workers: MemoryLog[] | null): Growth {
  const span = workingSpan(log.rows);
  const growth = growthIn(log, span, workers);
  if (growth.verdict !== "steady" || span.restsFrom === null) return growth;
  const working = growthIn(log, { since: span.since, until: span.restsFrom }, workers);
  return working.verdict === "growing" ? { ...growth, grewUntil: span.restsFrom } : growth;
}
