import type { RouteSums } from "../analysis/requests/routes";
import { type Row, rowsOf } from "../model/batch";
import { Histogram, bucketOf } from "../model/histogram";
import type { RequestOutcome } from "../model/request-topics";
import type { StoredRun } from "../model/stored-run";
import { type Microseconds, type Milliseconds, type ThreadId, toMilliseconds } from "../model/units";
import { type PlaceJson, placeJson } from "./place";

/** Times within a request are from its start. */
interface Stretch {
  startMs: Milliseconds;
  ms: Milliseconds;
}

export const REQUEST_STATES = ["running", "waiting", "blocked"] as const;
export type RequestState = (typeof REQUEST_STATES)[number];

export interface SlowRequest extends Stretch {
  route: string;
  thread: ThreadId;
  /** Null for a span, and for a request that got no answer. */
  status: number | null;
  outcome: RequestOutcome;
  runningMs: Milliseconds;
  waitingMs: Milliseconds;
  blockedMs: Milliseconds;
  /** One after the other, without gaps. */
  phases: (Stretch & { state: RequestState })[];
  /** Its innermost awaits, in order of their start. */
  waits: (Stretch & PlaceJson & { on: string | null })[];
  /** Whether it had more steps than are kept, so that those two lists end early. */
  cut: boolean;
}

type Kept = Row<"slow-requests"> & { thread: ThreadId; latency: Microseconds };

/** Slowest first. The list ends before the first request that the histograms know of, but that was not kept. */
export function slowestOf(
  stored: StoredRun,
  threads: ThreadId[],
  routes: RouteSums[],
  limit: number,
): SlowRequest[] {
  const names = new Set(routes.map(({ route }) => route));
  const kept: Kept[] = [];
  for (const thread of threads)
    for (const row of rowsOf(stored, "slow-requests", thread))
      if (names.has(row.route ?? ""))
        kept.push({ ...row, thread, latency: row.running + row.waiting + row.blocked });
  const all = new Histogram();
  for (const { histogram } of routes)
    for (const [bucket, count] of histogram.buckets()) all.add(bucket, count);
  const buckets = all.buckets();
  const slowerThan = ({ latency }: Kept): number =>
    buckets.reduce((sum, [bucket, count]) => sum + (bucket > bucketOf(latency) ? count : 0), 0);
  const ranked = kept.sort((a, b) => b.latency - a.latency).slice(0, limit);
  const gap = ranked.findIndex((request, rank) => slowerThan(request) > rank);
  const chosen = gap < 0 ? ranked : ranked.slice(0, gap);

  const waits = new Map<string, SlowRequest["waits"]>(
    chosen.map(({ thread, id }) => [`${thread} ${id}`, []]),
  );
  for (const thread of new Set(chosen.map((each) => each.thread)))
    for (const { request, at, on, offset, duration } of rowsOf(stored, "slow-request-waits", thread))
      if (at)
        waits
          .get(`${thread} ${request}`)
          ?.push({ ...placeJson(at), on, ...stretch(offset, offset + duration) });
  return chosen.map((request) => ({
    route: request.route ?? "",
    thread: request.thread,
    status: request.status || null,
    outcome: request.outcome as RequestOutcome,
    ...stretch(request.start, request.start + request.latency),
    runningMs: toMilliseconds(request.running),
    waitingMs: toMilliseconds(request.waiting),
    blockedMs: toMilliseconds(request.blocked),
    phases: phasesOf(request.phases),
    waits: waits.get(`${request.thread} ${request.id}`)!.sort((a, b) => a.startMs - b.startMs),
    cut: request.cut === 1,
  }));
}

function stretch(start: Microseconds, end: Microseconds): Stretch {
  return { startMs: toMilliseconds(start), ms: toMilliseconds(end - start) };
}

const STATE_BEFORE: RequestState[] = ["waiting", "blocked", "running"];

function phasesOf(marks: Microseconds[]): SlowRequest["phases"] {
  const phases: { state: RequestState; start: Microseconds; end: Microseconds }[] = [];
  for (const [at, end] of marks.entries()) {
    const [state, last] = [STATE_BEFORE[at % 3], phases.at(-1)];
    if (last?.state === state) last.end = end;
    else if (end > (last?.end ?? 0)) phases.push({ state, start: last?.end ?? 0, end });
  }
  return phases.map(({ state, start, end }) => ({ state, ...stretch(start, end) }));
}

/** A request with more awaits than this gets one row for each line of source. */
const MOST_SINGLE_ROWS = 12;

/** The rows of a waterfall, each from its first wait's start to its last's end. */
export function waterfallRows({ waits }: SlowRequest): (Stretch & { waits: SlowRequest["waits"] })[] {
  const groups = new Map<string | number, SlowRequest["waits"]>();
  for (const [index, wait] of waits.entries()) {
    const key =
      waits.length > MOST_SINGLE_ROWS ? JSON.stringify([wait.file, wait.line, wait.function]) : index;
    groups.set(key, [...(groups.get(key) ?? []), wait]);
  }
  return [...groups.values()].map((group) => {
    const { startMs } = group[0];
    return { startMs, ms: Math.max(...group.map((wait) => wait.startMs + wait.ms)) - startMs, waits: group };
  });
}
