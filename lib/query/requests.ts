import { type Culprit, type Culprits, culpritsOf } from "../analysis/requests/culprits";
import { type RepeatFinder, repeatFinder } from "../analysis/requests/repeats";
import { type RouteSums, type RouteWait, needRequests, routeSums } from "../analysis/requests/routes";
import { placeKey } from "../model/batch";
import { holds } from "../model/captures";
import { formatDuration, formatShare, plural } from "../model/format";
import { bucketStart } from "../model/histogram";
import type { Run, RunNote } from "../model/run";
import type { StoredRun } from "../model/stored-run";
import { type Microseconds, type Milliseconds, type ThreadId, toMilliseconds } from "../model/units";
import { type PlaceJson, placeJson } from "./place";
import { runJson } from "./run-json";
import { selectedThreads } from "./selection";
import { type SlowRequest, slowestOf } from "./slow-requests";
import { endingWarnings } from "./warnings";

export const ROUTE_SORTS = ["total", "mean", "p99", "count", "errors"] as const;

export interface RequestsOptions {
  thread?: ThreadId;
  sort?: (typeof ROUTE_SORTS)[number];
  limit?: number;
  /** How many single requests to give. */
  slowest?: number;
}

/** An innermost await. Its times are means for one request, and those of a route add up to its `waitingMs`. */
export interface RouteWaitRow extends PlaceJson {
  perRequest: number;
  ms: Milliseconds;
  /** Whole durations added up, with overlap and the time blocked. */
  summedMs: Milliseconds;
  /** How many of the request's awaits were pending at a time, on average: 1 where they come one by one. */
  atOnce: number;
  /** The part of `ms` that was for a free thread of the pool. */
  poolQueuedMs: Milliseconds;
  on: string | null;
  /** The await of an async caller that most of these came from, where that is repeated too, as in a loop. */
  repeatedAt: PlaceJson | null;
}

export interface BlockerRow extends PlaceJson {
  /** Null for work that was no request's. */
  route: string | null;
  ms: Milliseconds;
}

/** All the blocking that one route did, or that smiley's own work did for any. */
export interface BlockingRoute {
  /** Null for work that was no request's, and for smiley's. */
  route: string | null;
  bySmiley: boolean;
  ms: Milliseconds;
  /** The function that most of it was in, if one was. */
  mostlyIn: PlaceJson | null;
}

export interface RouteRow {
  route: string;
  /** Those that ended, answered or aborted. Every time here is of these. */
  count: number;
  /** Answered with a status of 500 or more, or spans that threw. */
  errors: number;
  aborted: number;
  /** Still open as the run ended. */
  unfinished: number;
  meanMs: Milliseconds;
  p50Ms: Milliseconds;
  p95Ms: Milliseconds;
  p99Ms: Milliseconds;
  maxMs: Milliseconds;
  /** These three are means, and add up to `meanMs`. */
  runningMs: Milliseconds;
  waitingMs: Milliseconds;
  blockedMs: Milliseconds;
  /** The part of `blockedMs` from before the server could read the request. */
  unreadMs: Milliseconds;
  /** The part of `waitingMs` that was for a free thread of the pool. */
  poolQueuedMs: Milliseconds;
  /** The function that most of its running was in, if one was. */
  runningIn: PlaceJson | null;
  /** All three largest first. */
  waits: RouteWaitRow[];
  blockedBy: BlockerRow[];
  blockedByRoute: BlockingRoute[];
  histogram: { fromMs: Milliseconds; toMs: Milliseconds; count: number }[];
}

export interface Requests {
  run: Run;
  rowCount: number;
  routes: RouteRow[];
  /** Empty unless asked for. */
  slowest: SlowRequest[];
  warnings: RunNote[];
}

/** Stands for waiting in code that has no probes, or that takes callbacks. */
export const NO_AWAIT = "(no probed await)";
const MOST_BLOCKERS = 10;
const LARGE_UNREAD = 0.1;
const LARGE_OVERHEAD = 0.1;
/** Less of smiley's own time than this is mostly its setting up, which no mode saves. */
const START_UP: Milliseconds = 100;
const NOTICEABLE: Milliseconds = 1;

const SORT_KEYS: Record<(typeof ROUTE_SORTS)[number], (row: RouteRow) => number> = {
  total: (row) => row.count * row.meanMs,
  mean: (row) => row.meanMs,
  p99: (row) => row.p99Ms,
  count: (row) => row.count,
  errors: (row) => row.errors,
};

export function requestsOf(view: StoredRun, options: RequestsOptions = {}): Requests {
  const stored = view.recorded ?? view;
  needRequests(stored);
  const threads = selectedThreads(stored, options).map(({ id }) => id);
  const sums = [...routeSums(stored, threads).values()].filter(
    ({ route }) => route === (view.route ?? route),
  );
  const culprits = culpritsOf(stored, threads);
  const findRepeat = repeatFinder(stored, threads);
  const key = SORT_KEYS[options.sort ?? "total"];
  const routes = sums
    .map((route) => routeRow(stored, route, culprits, findRepeat))
    .sort((a, b) => key(b) - key(a) || b.count - a.count);
  const slowest = options.slowest ? slowestOf(stored, threads, sums, options.slowest) : [];
  const ended = sums.reduce((sum, { count }) => sum + count, 0);
  const warnings = [
    ...endingWarnings(stored),
    ...routeNotes(stored, routes),
    ...overheadNotes(stored, routes, culprits),
  ];
  if (slowest.length < Math.min(options.slowest ?? 0, ended))
    warnings.push({
      code: "few-kept",
      message: `Only the ${plural(slowest.length, "slowest request")} can be shown: the next one was not kept whole.`,
    });
  return {
    run: runJson(stored.run),
    rowCount: routes.length,
    routes: routes.slice(0, options.limit),
    slowest,
    warnings: [...warnings, ...stored.notes()],
  };
}

function routeRow(
  stored: StoredRun,
  sums: RouteSums,
  culprits: Culprits,
  findRepeat: RepeatFinder,
): RouteRow {
  const { route, count, errors, aborted, running, waiting, blocked, histogram, longest } = sums;
  const mean = (time: Microseconds): Milliseconds => (count === 0 ? 0 : toMilliseconds(time / count));
  const quantile = (fraction: number): Milliseconds => toMilliseconds(histogram.quantile(fraction, longest));
  const [blockers, runners] = [culprits.blocking(route), culprits.running(route)];
  const placeOf = ({ fn }: Culprit): PlaceJson =>
    placeJson({ fn: stored.functions()[fn], line: stored.functions()[fn].line });
  const mostlyIn = (some: Culprit[]): PlaceJson | null =>
    some[0]?.weight > weightOf(some) / 2 ? placeOf(some[0]) : null;
  const isSmiley = ({ fn }: Culprit): boolean => stored.functions()[fn].origin === "smiley";
  const blockedFor = (some: Culprit[]): Milliseconds => mean((blocked * weightOf(some)) / weightOf(blockers));
  const byRoute = new Map<string | null | undefined, Culprit[]>();
  for (const each of blockers) {
    const key = isSmiley(each) ? undefined : each.route;
    (byRoute.get(key) ?? byRoute.set(key, []).get(key)!).push(each);
  }
  return {
    route,
    count,
    errors,
    aborted,
    unfinished: sums.open,
    meanMs: mean(running + waiting + blocked),
    p50Ms: quantile(0.5),
    p95Ms: quantile(0.95),
    p99Ms: quantile(0.99),
    maxMs: toMilliseconds(longest),
    runningMs: mean(running),
    waitingMs: mean(waiting),
    blockedMs: mean(blocked),
    unreadMs: mean(sums.unread),
    poolQueuedMs: mean(sums.poolQueued),
    waits: count === 0 ? [] : waitRows(sums, findRepeat),
    runningIn: mostlyIn(runners),
    blockedBy: blockers.slice(0, MOST_BLOCKERS).map((each) => ({
      ...placeOf(each),
      route: each.route,
      ms: blockedFor([each]),
    })),
    blockedByRoute: [...byRoute]
      .map(([by, some]) => ({
        route: by ?? null,
        bySmiley: by === undefined,
        ms: blockedFor(some),
        mostlyIn: by === undefined ? null : mostlyIn(some),
      }))
      .sort((a, b) => b.ms - a.ms)
      .slice(0, MOST_BLOCKERS),
    histogram: histogram.buckets().map(([bucket, count]) => ({
      fromMs: toMilliseconds(bucketStart(bucket)),
      toMs: toMilliseconds(bucketStart(bucket + 1)),
      count,
    })),
  };
}

/** An await has one row, under what it mostly waited on. Waiting at no await has one for each cause. */
function waitRows(sums: RouteSums, findRepeat: RepeatFinder): RouteWaitRow[] {
  const { waits, waiting, count } = sums;
  const shareOf = (some: RouteWait[]): number => some.reduce((sum, { share }) => sum + share, 0);
  const [probed, unprobed] = [shareOf(waits.filter(({ at }) => at)), shareOf(waits.filter(({ at }) => !at))];
  // An await that turns out not to be for its callee has shared time that was first given to others.
  const scales = {
    probed: Math.min(1, waiting / probed),
    unprobed: Math.max(0, waiting - probed) / unprobed,
  };
  const rows = new Map<string | null, RouteWaitRow>();
  for (const wait of waits.toSorted((a, b) => b.share - a.share)) {
    if (wait.innermost === 0) continue;
    const key = wait.at ? placeKey(wait.at) : wait.on;
    const place = wait.at ? placeJson(wait.at) : { function: NO_AWAIT, file: null, line: null };
    const repeat = wait.at && findRepeat(sums, wait.at);
    const row = rows.get(key) ?? {
      ...place,
      perRequest: 0,
      ms: 0,
      summedMs: 0,
      atOnce: wait.waiting / wait.share || 1,
      poolQueuedMs: 0,
      on: wait.on,
      repeatedAt: repeat && placeJson(repeat),
    };
    const scale = wait.share === 0 ? 0 : scales[wait.at ? "probed" : "unprobed"];
    row.perRequest += wait.innermost / count;
    row.ms += toMilliseconds((wait.share * scale) / count);
    row.summedMs += toMilliseconds(wait.summed / count);
    row.poolQueuedMs += toMilliseconds((wait.poolQueued * Math.min(scale, 1)) / count);
    rows.set(key, row);
  }
  // Awaits that a request outlived, as when it was aborted, never said what they were for.
  const rest = unprobed > 0 ? 0 : toMilliseconds(Math.max(0, waiting - probed) / count);
  const unseen = {
    function: "(unfinished awaits)",
    file: null,
    line: null,
    perRequest: 0,
    atOnce: 1,
    poolQueuedMs: 0,
    on: null,
    repeatedAt: null,
  };
  if (rest >= NOTICEABLE / 10) rows.set("", { ...unseen, ms: rest, summedMs: rest });
  return [...rows.values()].filter((row) => row.file !== null || row.ms > 0).sort((a, b) => b.ms - a.ms);
}

function routeNotes(stored: StoredRun, routes: RouteRow[]): RunNote[] {
  const notes: RunNote[] = [];
  const unread = routes.filter(
    (row) => row.unreadMs > NOTICEABLE && row.unreadMs > LARGE_UNREAD * row.meanMs,
  );
  if (unread.length > 0) {
    const most = unread.reduce((a, b) => (b.unreadMs > a.unreadMs ? b : a));
    const message = `The loop was busy as requests came in. Their latency counts all the time that they may have lain unread (${formatDuration(most.unreadMs)} for ${most.route}), so it may be too high. Time in the system's queue of new connections is not seen.`;
    notes.push({ code: "unread-requests", message });
  }
  if (!holds(stored.run, "waits") && routes.some((row) => row.waitingMs > NOTICEABLE))
    notes.push({
      code: "no-awaits",
      message:
        "This run has no probes, so its waiting is not tied to awaits. For those, use: smiley run --requests",
    });
  if (routes.some(({ route }) => route.startsWith("(other ")))
    notes.push({
      code: "many-routes",
      message: "There were more routes than are kept apart. The later ones share a row.",
    });
  return notes;
}

/** smiley's own work, above all the trace of a run's first steps, is part of the latency that it records. */
function overheadNotes(stored: StoredRun, routes: RouteRow[], culprits: Culprits): RunNote[] {
  const partOf = (some: Culprit[]): number =>
    weightOf(
      some.filter(({ fn }) => stored.functions()[fn].origin === "smiley"),
      0,
    ) / weightOf(some);
  let [own, all] = [0, 0];
  for (const { route, count, meanMs, runningMs, blockedMs } of routes) {
    own +=
      count * (runningMs * partOf(culprits.running(route)) + blockedMs * partOf(culprits.blocking(route)));
    all += count * meanMs;
  }
  if (own < LARGE_OVERHEAD * all || own < START_UP) return [];
  const remedy = holds(stored.run, "trace") ? " For truer times, record with --mode count." : "";
  return [
    {
      code: "tracer-overhead",
      message: `smiley's own work is ${formatShare(own / all)} of these latencies.${remedy}`,
    },
  ];
}

function weightOf(culprits: Culprit[], least = 1): number {
  return Math.max(
    least,
    culprits.reduce((sum, { weight }) => sum + weight, 0),
  );
}
