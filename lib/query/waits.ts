import { routeSums } from "../analysis/requests/routes";
import { routeFractions } from "../analysis/requests/view";
import { waitingOf } from "../analysis/waits/idle";
import { type Place, placeKey } from "../model/batch";
import { holds } from "../model/captures";
import { SmileyError } from "../model/errors";
import { formatCount, formatDuration } from "../model/format";
import { Histogram } from "../model/histogram";
import { splitLines } from "../model/lines";
import { type Run, type RunNote, shortId } from "../model/run";
import type { StoredRun } from "../model/stored-run";
import { type Microseconds, type Milliseconds, toMilliseconds } from "../model/units";
import { type PlaceJson, placeJson } from "./place";
import { runJson } from "./run-json";
import { type Selection, selectedRange, selectedThreads } from "./selection";
import { endingWarnings, unattributedNotes } from "./warnings";

export const WAIT_SORTS = ["wall", "summed", "count", "p99", "max"] as const;

export interface WaitsOptions extends Selection {
  sort?: (typeof WAIT_SORTS)[number];
  limit?: number;
}

/** The awaits on one line. */
export interface WaitRow extends PlaceJson {
  count: number;
  /** All its waits added up, so parallel ones count many times. */
  summedMs: Milliseconds;
  /** Its own share of the idle time, without that of its callees. */
  wallMs: Milliseconds;
  p50Ms: Milliseconds;
  p99Ms: Milliseconds;
  maxMs: Milliseconds;
  /** Still waiting as the run ended. These are in the sums and the longest, but not in the percentiles. */
  unfinished: number;
  /** It always waited beside other work, and got only the idle time that no other await had. */
  background: boolean;
  source: string | null;
}

export interface Waits {
  run: Run;
  route: string | null;
  threadCount: number;
  /** Of all chosen threads together. */
  durationMs: Milliseconds;
  idleMs: Milliseconds;
  /** The idle time that is under none of the awaits. */
  unattributedMs: Milliseconds;
  rowCount: number;
  waits: WaitRow[];
  warnings: RunNote[];
}

interface Line {
  at: Place;
  count: number;
  summed: Microseconds;
  wall: Microseconds;
  longest: Microseconds;
  /** Of those that ended, which is what the percentiles know of. */
  longestEnded: Microseconds;
  unfinished: number;
  background: boolean;
  histogram: Histogram;
}

const MOST_SOURCE_LENGTH = 200;
const SORT_FIELDS = {
  wall: "wallMs",
  summed: "summedMs",
  count: "count",
  p99: "p99Ms",
  max: "maxMs",
} as const;

export function waitsOf(stored: StoredRun, options: WaitsOptions = {}): Waits {
  const { run, route = null } = stored;
  if (!holds(run, "waits")) {
    const problem = `The run ${shortId(run.id)} has no waits, which are recorded with the counts of calls.`;
    throw new SmileyError(`${problem} Record them with: smiley run app.js`, "not-found");
  }
  const recorded = stored.recorded ?? stored;
  const range = selectedRange(stored, options);
  const [functions, tree] = [recorded.functions(), recorded.tree()];
  const lines = new Map<string, Line>();
  const lineAt = (at: Place): Line => {
    const zeros = { count: 0, summed: 0, wall: 0, longest: 0, longestEnded: 0, unfinished: 0 };
    if (!lines.has(placeKey(at)))
      lines.set(placeKey(at), { at, ...zeros, background: false, histogram: new Histogram() });
    return lines.get(placeKey(at))!;
  };
  let [duration, idle, unattributed] = [0, 0, 0];

  const threads = selectedThreads(stored, options);
  for (const { id } of threads) {
    const { waits, background, samples, waitOf } = waitingOf(recorded, id);
    const fractions = route === null ? null : routeFractions(recorded, id, route);
    const walls = new Map<unknown, Microseconds>();
    for (const [entry, time] of samples.time.entries()) {
      if (range && (time < range.since || time >= range.until)) continue;
      duration += samples.duration[entry];
      if (functions[tree.fn[samples.node[entry]]].origin !== "idle") continue;
      idle += samples.duration[entry];
      walls.set(waitOf[entry], (walls.get(waitOf[entry]) ?? 0) + samples.duration[entry]);
    }
    unattributed += walls.get(undefined) ?? 0;
    for (const wait of waits.values()) {
      const fraction = fractions === null ? 1 : (fractions.get(placeKey(wait.at)) ?? 0);
      if (fraction === 0 || (range && !walls.has(wait))) continue;
      lineAt(wait.at).wall += (walls.get(wait) ?? 0) * fraction;
      lineAt(wait.at).background ||= background.has(wait);
    }
    const counted = route === null ? waits.values() : (routeSums(recorded, [id]).get(route)?.waits ?? []);
    for (const wait of counted) {
      if (wait.at === null || (range && !lines.has(placeKey(wait.at)))) continue;
      const line = lineAt(wait.at);
      const [pending, age] =
        "pending" in wait ? [wait.pending, wait.pendingFor / (wait.pending || 1)] : [0, 0];
      // A wait that began before a window or period is not among those begun in it.
      line.count += Math.max(wait.count, wait.histogram.count + pending);
      line.summed += wait.summed;
      line.unfinished += pending;
      line.longestEnded = Math.max(line.longestEnded, wait.longest);
      line.longest = Math.max(line.longest, wait.longest, age);
      for (const [bucket, count] of wait.histogram.buckets()) line.histogram.add(bucket, count);
    }
  }

  const field = SORT_FIELDS[options.sort ?? "wall"];
  const rows = [...lines.values()]
    .map(waitRow)
    .sort((a, b) => b[field] - a[field] || b.summedMs - a.summedMs);
  const sources = new Map<string, string[]>();
  const shown = rows.slice(0, options.limit).map((row) => {
    if (row.file === null || row.line === null) return row;
    if (!sources.has(row.file)) sources.set(row.file, splitLines(stored.source(row.file) ?? ""));
    return {
      ...row,
      source: sources.get(row.file)![row.line - 1]?.trim().slice(0, MOST_SOURCE_LENGTH) || null,
    };
  });
  const warnings = endingWarnings(stored);
  if (route === null) warnings.push(...unattributedNotes(unattributed / duration));
  if (range)
    warnings.push({
      code: "whole-run-waits",
      message: "Only the wall time is for this time range. The other figures are the whole run's.",
    });
  return {
    run: runJson(run),
    route,
    threadCount: threads.length,
    durationMs: toMilliseconds(duration),
    idleMs: toMilliseconds(idle),
    unattributedMs: toMilliseconds(unattributed),
    rowCount: rows.length,
    waits: shown,
    warnings: [...warnings, ...stored.notes()],
  };
}

function waitRow({
  at,
  count,
  summed,
  wall,
  longest,
  longestEnded,
  unfinished,
  background,
  histogram,
}: Line): WaitRow {
  const quantile = (fraction: number): Microseconds =>
    histogram.count === 0 ? longest : histogram.quantile(fraction, longestEnded);
  return {
    ...placeJson(at),
    count,
    summedMs: toMilliseconds(summed),
    wallMs: toMilliseconds(Math.round(wall)),
    p50Ms: toMilliseconds(quantile(0.5)),
    p99Ms: toMilliseconds(quantile(0.99)),
    maxMs: toMilliseconds(Math.round(longest)),
    unfinished,
    background,
    source: null,
  };
}

/** "2.10 s in all, 2.00 s idle, of which 1.90 s in these awaits". */
export function waitsText({ route, threadCount, durationMs, idleMs, unattributedMs }: Waits): string {
  const whose = threadCount > 1 ? `${formatCount(threadCount)} threads` : "all";
  const sums = `${formatDuration(durationMs)} in ${whose}, ${formatDuration(idleMs)} idle`;
  if (route !== null) return `${sums}. Only the awaits of ${route}.`;
  return `${sums}, of which ${formatDuration(Math.max(0, idleMs - unattributedMs))} in these awaits`;
}
