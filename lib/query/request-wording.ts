import { SEVERAL } from "../analysis/requests/repeats";
import { formatCount, formatDuration, formatLocation } from "../model/format";
import type { PlaceJson } from "./place";
import type { BlockingRoute, RouteRow, RouteWaitRow } from "./requests";
import { REQUEST_STATES, type RequestState } from "./slow-requests";

/** One thing that a route's latency went on. */
export interface Cause {
  state: RequestState;
  ms: number;
  what: string;
  /** The await, or the function that most of the running or blocking was in. */
  place: PlaceJson | null;
  /** The loop that repeats the await, if that is in a caller. */
  from?: PlaceJson | null;
  /** For awaits that come one by one: their whole durations, since each can be blocked anew. */
  serialMs?: number;
}

/** Of an await's time. */
const FULL_POOL = 0.2;
const OVERLAPPING = 1.25;

function awaitsText(perRequest: number): string {
  const digits = perRequest < 0.1 ? perRequest.toPrecision(1) : perRequest.toFixed(1);
  const times = perRequest >= 9.95 ? formatCount(perRequest) : String(Number(digits));
  return `${times} await${times === "1" ? "" : "s"}`;
}

/** "20 awaits one by one, on network". */
export function waitText({ file, perRequest, ms, atOnce, poolQueuedMs, on }: RouteWaitRow): string {
  const order = perRequest < SEVERAL ? "" : atOnce < OVERLAPPING ? " one by one" : " at once";
  const count = file === null ? "waiting" : awaitsText(perRequest) + order;
  const queue =
    poolQueuedMs > FULL_POOL * ms ? `, ${formatDuration(poolQueuedMs)} of it queued for a full pool` : "";
  return `${count}${on === null ? "" : ` on ${on}`}${queue}`;
}

function blockerText({ route, bySmiley }: BlockingRoute, victim: string): string {
  if (bySmiley) return "blocked by smiley's own work";
  if (route === victim) return "blocked by other requests of this route";
  return `blocked by ${route ?? "work outside requests"}`;
}

/** Largest first. */
export function causesOf(row: RouteRow): Cause[] {
  const { route, waits, blockedByRoute, runningMs, blockedMs, runningIn } = row;
  const blocked: Cause[] = blockedByRoute.map((each) => ({
    state: "blocked",
    ms: each.ms,
    what: blockerText(each, route),
    place: each.mostlyIn,
  }));
  const causes: Cause[] = [
    { state: "running", ms: runningMs, what: "running", place: runningIn },
    ...waits.map((each): Cause => ({
      state: "waiting",
      ms: each.ms,
      what: waitText(each),
      place: each.file === null ? null : each,
      from: each.repeatedAt,
      serialMs: each.perRequest >= SEVERAL && each.atOnce < OVERLAPPING ? each.summedMs : undefined,
    })),
    ...(blocked.length > 0
      ? blocked
      : [{ state: "blocked" as const, ms: blockedMs, what: "blocked by other work", place: null }]),
  ];
  return causes.filter(({ ms }) => ms > 0).sort((a, b) => b.ms - a.ms);
}

/** Of a route's mean latency. */
const NOTABLE = 0.1;
const MOST_NOTABLE = 3;

/** The largest causes. A route's own trouble stays among them, however much others have blocked it. */
export function mainCausesOf(row: RouteRow): Cause[] {
  const unblocked = row.meanMs - row.blockedMs;
  const isOwn = ({ state, ms, place, serialMs = 0 }: Cause): boolean =>
    (state === "waiting" && ms > unblocked / 2 && ms >= NOTABLE ** 2 * row.meanMs) ||
    (place !== null && serialMs > row.meanMs / 2);
  return causesOf(row).filter(
    (cause, rank) => isOwn(cause) || (rank < MOST_NOTABLE && cause.ms >= NOTABLE * row.meanMs),
  );
}

/** "blocked by GET /report, mostly in rank (server.js:21)". */
export function causeText({ state, what, place, from }: Cause): string {
  if (place === null) return what;
  const caller = from ? `, from ${placeText(from)}` : "";
  return `${what}, ${state === "waiting" ? "in" : "mostly in"} ${placeText(place)}${caller}`;
}

export function placeText(place: PlaceJson | null): string {
  if (place === null) return "";
  return place.file === null ? place.function : `${place.function} (${formatLocation(place)})`;
}

export type Split = Pick<RouteRow, `${RequestState}Ms`>;

export function splitText(split: Split): string {
  return REQUEST_STATES.map((state) => `${formatDuration(split[`${state}Ms`])} ${state}`).join(", ");
}
