import { type Row, placeKey, rowsOf } from "../../model/batch";
import { holds } from "../../model/captures";
import { SmileyError } from "../../model/errors";
import { Histogram } from "../../model/histogram";
import { shortId } from "../../model/run";
import type { StoredRun } from "../../model/stored-run";
import type { ThreadId } from "../../model/units";

type Counted<Recorded> = Omit<Recorded, "histogram" | "time" | "blockedAt" | "route"> & {
  histogram: Histogram;
};
export type RouteWait = Counted<Row<"request-waits">>;

/** One route over the whole run. `open` is as the run ended. */
export type RouteSums = Counted<Row<"requests">> & { route: string; waits: RouteWait[] };

const ROUTE_SUMS = [
  "count",
  "errors",
  "aborted",
  "running",
  "waiting",
  "blocked",
  "unread",
  "poolQueued",
] as const;
const WAIT_SUMS = ["count", "innermost", "share", "waiting", "summed", "poolQueued"] as const;
const ROUTES_NAMED = 8;

function zeros<Name extends string>(names: readonly Name[]): Record<Name, number> {
  return Object.fromEntries(names.map((name) => [name, 0])) as Record<Name, number>;
}

export function routeSums(stored: StoredRun, threads: ThreadId[]): Map<string, RouteSums> {
  const routes = new Map<string, RouteSums>();
  const waits = new Map<string, RouteWait>();
  for (const thread of threads) {
    let last: Row<"requests">[] = [];
    for (const row of rowsOf(stored, "requests", thread)) {
      const route = row.route ?? "";
      if (!routes.has(route))
        routes.set(route, {
          ...zeros(ROUTE_SUMS),
          route,
          open: 0,
          longest: 0,
          histogram: new Histogram(),
          waits: [],
        });
      const sums = routes.get(route)!;
      for (const name of ROUTE_SUMS) sums[name] += row[name];
      sums.longest = Math.max(sums.longest, row.longest);
      sums.histogram.addPacked(row.histogram);
      if (last[0]?.time !== row.time) last = [];
      last.push(row);
    }
    for (const { route, open } of last) routes.get(route ?? "")!.open += open;

    for (const row of rowsOf(stored, "request-waits", thread)) {
      const key = JSON.stringify([row.route, row.at && placeKey(row.at), row.on]);
      if (!waits.has(key)) {
        waits.set(key, {
          ...zeros(WAIT_SUMS),
          at: row.at,
          on: row.on,
          longest: 0,
          histogram: new Histogram(),
        });
        routes.get(row.route ?? "")?.waits.push(waits.get(key)!);
      }
      const wait = waits.get(key)!;
      for (const name of WAIT_SUMS) wait[name] += row[name];
      wait.longest = Math.max(wait.longest, row.longest);
      wait.histogram.addPacked(row.histogram);
    }
  }
  // A request that was open at a flush, and had not reached its pattern, leaves a row with nothing in it.
  return new Map([...routes].filter(([, { count, open }]) => count + open > 0));
}

export function needRequests({ run }: StoredRun): void {
  if (holds(run, "requests")) return;
  const problem = `The run ${shortId(run.id)} did not follow requests.`;
  throw new SmileyError(`${problem} Record them with: smiley run --requests server.js`, "not-found");
}

/** The route's name as recorded. Its method may be left out where only one has that path. */
export function routeNamed(stored: StoredRun, wanted: string): string {
  needRequests(stored);
  const ids = stored.threads().map(({ id }) => id);
  const names = [...routeSums(stored, ids).values()]
    .sort((a, b) => b.count - a.count)
    .map(({ route }) => route);
  const text = wanted.trim().replace(/^[a-z]+(?= \/)/, (method) => method.toUpperCase());
  const exact = names.filter((name) => name === wanted || name === text);
  const found = exact.length > 0 ? exact : names.filter((name) => name.replace(/^[A-Z-]+ /, "") === text);
  if (found.length === 1) return found[0];
  const listed = (found.length > 0 ? found : names).map((name, at) =>
    at < ROUTES_NAMED ? `"${name}"` : "…",
  );
  const choices = listed.slice(0, ROUTES_NAMED + 1).join(", ") || "none";
  if (found.length > 0) throw new SmileyError(`"${wanted}" could be any of: ${choices}.`, "usage");
  throw new SmileyError(
    `The run ${shortId(stored.run.id)} has no route "${wanted}". It has: ${choices}.`,
    "not-found",
  );
}
