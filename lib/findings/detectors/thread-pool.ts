import { formatDuration, plural } from "../../model/format";
import { holds } from "../../model/captures";
import { placeJson } from "../../query/place";
import { awaitsOf } from "../awaits";
import { type Facts, timeCost, timeText } from "../facts";
import type { Suspicion } from "../finding";

/** Of a route's latency, less the time that other work blocked it. */
const LEAST_SHARE = 0.25;
const LEAST_QUEUED_MS = 5;
const ROUTES_SHOWN = 3;

/** More than the pool's four threads, with room for error. */
const MANY_AT_ONCE = 5;
const LEAST_WAIT = 50_000;
const LEAST_SHARE_OF_RUN = 0.2;
const POOL_JOB =
  /\b(?:pbkdf2|scrypt|bcrypt|argon2|hkdf|generateKeyPair|gzip|gunzip|deflate|inflate|brotli(?:De)?compress)(?!Sync)/i;
const DEFINITION_LINES = 4;
const ADVICE =
  "Files, DNS lookups, zlib and crypto share four threads. Raise UV_THREADPOOL_SIZE if cores are free, or limit how many of these run at once.";

/** Work that queues for a thread of libuv's pool. The place is the await whose work holds the threads. */
export function threadPool(facts: Facts): Generator<Suspicion> {
  return facts.routes().length > 0 ? queuedRequests(facts) : queuedJobs(facts);
}

/** Without requests the pool is not followed. But jobs that began together and end in waves have stood in line. */
function* queuedJobs(facts: Facts): Generator<Suspicion> {
  const least = Math.max(LEAST_WAIT, LEAST_SHARE_OF_RUN * facts.elapsed);
  if (!holds(facts.stored.run, "waits")) return;
  for (const thread of facts.stored.threads().filter(({ idle }) => idle >= least)) {
    for (const { at, count, summed, shortest, longest, cover } of awaitsOf(facts, thread.id)) {
      const atOnce = summed / Math.max(cover, longest);
      if (cover < least || longest < Math.max(LEAST_WAIT, 1.5 * shortest) || atOnce < MANY_AT_ONCE) continue;
      const job = POOL_JOB.exec(awaitedText(facts.linesOf(at.fn.file), at.line!))?.[0];
      if (job === undefined) continue;
      const place = facts.locate(placeJson(at));
      yield {
        kind: "thread-pool",
        ...place,
        title: `${place.function} fills Node's thread pool with ${job}, so its jobs queue for a thread.`,
        cost: timeCost(cover),
        evidence: [
          `${plural(count, "wait")}, ${Math.round(atOnce)} at once on average`,
          `the shortest took ${timeText(shortest)}, and the longest ${timeText(longest)}`,
        ],
        advice: ADVICE,
        see: { page: "waits", command: ["waits"] },
      };
    }
  }
}

/** The line, with the start of the promise that it makes and of each plain function of the file that it calls. */
function awaitedText(lines: string[], line: number): string {
  const awaited = (lines[line - 1] ?? "").replace(/^.*?\bawait\b/, "");
  const from = (index: number): string[] =>
    index < 0 ? [] : lines.slice(index, index + (/;\s*$/.test(lines[index]) ? 1 : DEFINITION_LINES));
  const definitions = Array.from(awaited.matchAll(/(\w+)\(/g), ([, name]) => {
    const definition = new RegExp(`(?<!async )\\bfunction ${name}\\(|\\b${name} = (?!async)`);
    return from(lines.findIndex((text) => definition.test(text)));
  });
  return [awaited, ...(awaited.includes("new Promise") ? from(line - 1) : []), ...definitions.flat()].join(
    "\n",
  );
}

function* queuedRequests(facts: Facts): Generator<Suspicion> {
  const routes = facts.routes();
  const queued = routes
    .filter(
      ({ poolQueuedMs, meanMs, blockedMs }) =>
        poolQueuedMs >= Math.max(LEAST_QUEUED_MS, LEAST_SHARE * (meanMs - blockedMs)),
    )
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
  const queuedMs = queued.reduce((sum, { poolQueuedMs, count }) => sum + poolQueuedMs * count, 0);
  yield {
    kind: "thread-pool",
    ...facts.locate(holder.place),
    title: `${holder.route} fills Node's thread pool, so requests queue for a thread.`,
    cost: timeCost(facts.ofRequests(queuedMs * 1000)),
    evidence: [
      ...queued
        .slice(0, ROUTES_SHOWN)
        .map(
          ({ route, count, poolQueuedMs, meanMs }) =>
            `${plural(count, "request")} of ${route} queued for ${formatDuration(poolQueuedMs)} on average, of ${formatDuration(meanMs)}`,
        ),
      `this await's work held threads for ${formatDuration(holder.heldMs)} in all`,
    ],
    advice: ADVICE,
    see: { page: "requests", params: { route: queued[0].route }, command: ["requests"] },
  };
}
