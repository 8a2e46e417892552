// Two versions of a service, route by route. Everything is for one request, so that serving more costs nothing.
import { holds } from "../../model/captures";
import { formatShare } from "../../model/format";
import { Histogram } from "../../model/histogram";
import type { StoredRun } from "../../model/stored-run";
import { type Milliseconds, toMilliseconds } from "../../model/units";
import { type RouteSums, routeSums } from "../requests/routes";
import { type Basis, type Sides, mapSides, perRequest, perUnit, seriesOf } from "./basis";
import { type LogTimes, compareLogs, logTimes } from "./series";
import { holm, margin, mean, pValue, sum } from "./statistics";
import { CONFIDENCE, LEAST_RUNS, type RouteChange, type RouteSide, type RouteVerdict } from "./types";

/** One run's routes. */
export type Traffic = Map<string, RouteSums>;

/** The chance that any route at all is wrongly called slower or faster. */
const ROUTE_RISK = 0.01;
/** Finer than the clock's cost, and so added to every time. */
const FINEST: Milliseconds = 0.001;
const ERRORS_WORTH_TELLING = 0.01;
const MIX_WORTH_TELLING = 0.1;

export function trafficOf(stored: StoredRun): Traffic {
  if (!holds(stored.run, "requests")) return new Map();
  return routeSums(
    stored,
    stored.threads().map(({ id }) => id),
  );
}

export function requestCount(traffic: Traffic): number {
  return sum([...traffic.values()].map(({ count }) => count));
}

function latencyOf({ running, waiting, blocked }: RouteSums): number {
  return running + waiting + blocked;
}

export function summedLatency(traffic: Traffic): Milliseconds {
  return toMilliseconds(sum([...traffic.values()].map(latencyOf)));
}

function sideOf(runs: (RouteSums | undefined)[]): RouteSide | null {
  const rows = runs.filter((row) => row !== undefined);
  const total = (read: (row: RouteSums) => number): number => sum(rows.map(read));
  const count = total((row) => row.count);
  if (count === 0) return null;
  const each = (read: (row: RouteSums) => number): Milliseconds => toMilliseconds(total(read) / count);
  const histogram = new Histogram();
  for (const row of rows) for (const bucket of row.histogram.buckets()) histogram.add(...bucket);
  const longest = Math.max(...rows.map((row) => row.longest));
  const [p50Ms, p95Ms, p99Ms] = [0.5, 0.95, 0.99].map((share) =>
    toMilliseconds(histogram.quantile(share, longest)),
  );
  return {
    count,
    errors: total((row) => row.errors),
    meanMs: each(latencyOf),
    p50Ms,
    p95Ms,
    p99Ms,
    runningMs: each((row) => row.running),
    waitingMs: each((row) => row.waiting),
    blockedMs: each((row) => row.blocked),
  };
}

/** Null where either side has too few runs with the route. */
function logsOf(
  runs: Sides<(RouteSums | undefined)[]>,
  read: (row: RouteSums) => number,
  whole: Basis,
): LogTimes | null {
  const counts = mapSides(runs, (side) => side.map((row) => row?.count ?? 0));
  if (Object.values(counts).some((side) => side.filter((count) => count > 0).length < LEAST_RUNS))
    return null;
  const basis = perRequest(counts, whole.paired, whole.pooled);
  const times = mapSides(runs, (side, name) =>
    perUnit(
      side.map((row) => (row ? toMilliseconds(read(row)) : 0)),
      basis,
      name,
    ),
  );
  return logTimes(seriesOf(times, basis), FINEST);
}

/** The routes that changed come first, and then those in which most time is spent. */
export function compareRoutes(traffic: Sides<Traffic[]>, basis: Basis): RouteChange[] {
  const names = [...new Set([...traffic.head, ...traffic.base].flatMap((routes) => [...routes.keys()]))];
  const rows = names.flatMap((route) => {
    const runs = mapSides(traffic, (side) => side.map((routes) => routes.get(route)));
    const sides = mapSides(runs, sideOf);
    return sides.base || sides.head ? [{ route, runs, ...sides }] : [];
  });
  const judge = (read: (row: RouteSums) => number, figure: "meanMs" | "runningMs"): RouteVerdict[] => {
    const estimates = rows
      .map(({ runs }) => logsOf(runs, read, basis))
      .map((logs) => logs && compareLogs(logs));
    const tested = estimates.filter((estimate) => estimate !== null);
    const risks = holm(
      tested.map(pValue),
      tested.map(() => 1),
    );
    return estimates.map((estimate, index): RouteVerdict => {
      const { base, head } = rows[index];
      const plain = base && head && (head[figure] + FINEST) / (base[figure] + FINEST);
      if (estimate === null) return { verdict: "too-few-runs", ratio: plain, interval: null };
      const { difference } = estimate;
      const reach = margin(estimate, CONFIDENCE);
      const isClear = risks[tested.indexOf(estimate)] < ROUTE_RISK;
      return {
        verdict: isClear ? (difference > 0 ? "slower" : "faster") : "unclear",
        ratio: Math.exp(difference),
        interval: [Math.exp(difference - reach), Math.exp(difference + reach)],
      };
    });
  };
  const [latency, running] = [judge(latencyOf, "meanMs"), judge((row) => row.running, "runningMs")];
  const changes = rows.map(({ route, base, head }, index) => ({
    route,
    base,
    head,
    ...latency[index],
    running: running[index],
  }));
  const isClear = ({ verdict }: RouteVerdict): number => Number(verdict === "slower" || verdict === "faster");
  const spent = ({ base, head }: RouteChange): number =>
    mean([base, head].map((side) => (side ? side.count * side.meanMs : 0)));
  // A route whose own work changed is the cause, and one that was only held up is not.
  return changes.sort(
    (a, b) => isClear(b.running) - isClear(a.running) || isClear(b) - isClear(a) || spent(b) - spent(a),
  );
}

export function routeWarnings(routes: RouteChange[]): string[] {
  const totalOf = (side: "base" | "head", figure: "count" | "errors"): number =>
    sum(routes.map((row) => row[side]?.[figure] ?? 0));
  const counts = { base: totalOf("base", "count"), head: totalOf("head", "count") };
  const errors = mapSides(counts, (count, side) => totalOf(side, "errors") / count);
  const moved =
    sum(
      routes.map(({ base, head }) =>
        Math.abs((base?.count ?? 0) / counts.base - (head?.count ?? 0) / counts.head),
      ),
    ) / 2;
  const warnings: string[] = [];
  if (Math.max(errors.base, errors.head) > ERRORS_WORTH_TELLING)
    warnings.push(
      `${formatShare(errors.base)} of the base's requests failed, and ${formatShare(errors.head)} of the head's. An error is often quicker than an answer.`,
    );
  if (moved > MIX_WORTH_TELLING)
    warnings.push(
      `The sides got different mixes of routes: ${formatShare(moved)} of the requests went elsewhere. Go by the routes, not by the whole.`,
    );
  return warnings;
}
