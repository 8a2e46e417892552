import type { Microseconds } from "./units";

/** What ended a wait, by the kind of callback that let the request go on. */
export const WAITED_ON = [
  "network",
  "timer",
  "file",
  "thread pool",
  "child process",
  "worker",
  "other",
] as const;
export type WaitedOn = (typeof WAITED_ON)[number];

/** Blocked time is placed to within this. */
export const BLOCKED_STEP: Microseconds = 500;

/** Of each route, a thread keeps this many whole. */
export const SLOWEST_KEPT = 10;

const SPLIT = {
  running: "number",
  waiting: "number",
  blocked: "number",
  /** The part of `blocked` from before the server could read it. */
  unread: "number",
} as const;

/** What following requests records. A route is `GET /orders/:id`, or the name of a span. */
export const REQUEST_TOPICS = {
  /**
   * The requests of one route that ended since its last row, and how many are open. Times are sums. `blockedAt` has
   * pairs of an offset from `time`, and the change there in how many of them were blocked.
   */
  requests: {
    since: 2,
    columns: {
      time: "time",
      route: "text",
      count: "number",
      errors: "number",
      aborted: "number",
      open: "number",
      longest: "number",
      histogram: "numbers",
      ...SPLIT,
      /** The part of `waiting` that was for a free thread of the pool. */
      poolQueued: "number",
      blockedAt: "numbers",
    },
  },
  /** One await of one route. `share` is its part of the waiting. With no place, it is waiting at no probed await. */
  "request-waits": {
    since: 2,
    columns: {
      route: "text",
      at: "place",
      on: "text",
      count: "number",
      innermost: "number",
      share: "number",
      /** The same before it is divided among awaits that overlap. */
      waiting: "number",
      summed: "number",
      poolQueued: "number",
      longest: "number",
      histogram: "numbers",
    },
  },
  /** When a route's code ran: pairs of an offset from `time` and a length. Only those with a sample are stored. */
  "route-runs": { since: 2, columns: { time: "time", route: "text", spans: "numbers" } },
  /** `phases` has three offsets from `start` for each time that it ran: when it could have, began and stopped. */
  "slow-requests": {
    since: 2,
    columns: {
      id: "number",
      route: "text",
      start: "time",
      status: "number",
      outcome: "text",
      ...SPLIT,
      phases: "numbers",
      /** 1 where it had more steps than are kept. */
      cut: "number",
    },
  },
  "slow-request-waits": {
    since: 2,
    columns: { request: "number", at: "place", on: "text", offset: "number", duration: "number" },
  },
} as const;

export type RequestOutcome = "ok" | "error" | "aborted";

/** Under this key of `globalThis`, a thread that follows requests offers a `SpanStarter`. */
export const SPAN_KEY = Symbol.for("smiley.span");

/** Runs `work` as a request of its own. That must call `end` once, now or later. */
export type SpanStarter = <Result>(name: string, work: (end: (failed: boolean) => void) => Result) => Result;
