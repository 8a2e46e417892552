import { formatDuration, plural } from "../../model/format";
import { type Facts, timeCost } from "../facts";
import type { Suspicion } from "../finding";

/** Of a route's latency. */
const LEAST_SHARE = 0.25;
const LEAST_QUEUED_MS = 5;
const ROUTES_SHOWN = 3;

/** Requests that queue for a thread of libuv's pool. The place is the await whose work holds the threads. */
export function* threadPool(facts: Facts): Generator<Suspicion> {
  const routes = facts.routes();
  const queued = routes
    .filter(({ poolQueuedMs, meanMs }) => poolQueuedMs >= Math.max(LEAST_QUEUED_MS, LEAST_SHARE * meanMs))
    .sort((a, b) => b.poolQueuedMs * b.count - a.poolQueuedMs * a.count);
  if (queued.length === 0) return;
  const holders = routes.flatMap(({ route, count, waits, runningIn }) =>
    waits
      .filter(({ on }) => on === "thread pool" || on === "file")
      .map((wait) => ({
        route,
        place: wait.file === null ? (runningIn ?? wait) : wait,
        heldMs: (wait.ms - wait.poolQueuedMs) * count,
      })),
  );
  const [holder] = holders.sort((a, b) => b.heldMs - a.heldMs);
  if (holder === undefined) return;
  // Requests overlap, so their sum says little of the run's length. Its part of all latency does.
  const queuedMs = queued.reduce((sum, { poolQueuedMs, count }) => sum + poolQueuedMs * count, 0);
  const latencyMs = routes.reduce((sum, { meanMs, count }) => sum + meanMs * count, 0);
  yield {
    kind: "thread-pool",
    ...facts.locate(holder.place),
    title: `${holder.route} fills Node's thread pool, so requests queue for a thread.`,
    cost: timeCost(Math.min(queuedMs * 1000, (facts.elapsed * queuedMs) / latencyMs)),
    evidence: [
      ...queued
        .slice(0, ROUTES_SHOWN)
        .map(
          ({ route, count, poolQueuedMs, meanMs }) =>
            `${plural(count, "request")} of ${route} queued for ${formatDuration(poolQueuedMs)} on average, of ${formatDuration(meanMs)}`,
        ),
      `this await's work held threads for ${formatDuration(holder.heldMs)} in all`,
    ],
    advice:
      "Files, DNS lookups, zlib and crypto share four threads. Raise UV_THREADPOOL_SIZE if cores are free, or limit how many of these run at once.",
    see: { page: "requests", params: { route: queued[0].route }, command: ["requests"] },
  };
}
