import { formatCount, formatDuration, formatLocation } from "../model/format";
import type { PlaceJson } from "./place";
import type { BlockerRow, RouteRow, RouteWaitRow } from "./requests";
import { REQUEST_STATES, type RequestState } from "./slow-requests";

/** One thing that a route's latency went on. */
export interface Cause {
  state: RequestState;
  ms: number;
  what: string;
  place: PlaceJson | null;
}

/** Of an await's time. */
const FULL_POOL = 0.2;
const SEVERAL = 1.5;
const OVERLAPPING = 1.25;

function timesText(perRequest: number): string {
  return perRequest >= 9.95 || Number.isInteger(perRequest)
    ? formatCount(perRequest)
    : perRequest.toFixed(perRequest < 0.1 ? 2 : 1);
}

/** "20 awaits one by one, on network". */
export function waitText({ file, perRequest, ms, atOnce, poolQueuedMs, on }: RouteWaitRow): string {
  const order = perRequest < SEVERAL ? "" : atOnce < OVERLAPPING ? " one by one" : " at once";
  const count =
    file === null ? "waiting" : `${timesText(perRequest)} await${perRequest === 1 ? "" : "s"}${order}`;
  const queue =
    poolQueuedMs > FULL_POOL * ms ? `, ${formatDuration(poolQueuedMs)} of it queued for a full pool` : "";
  return `${count}${on === null ? "" : ` on ${on}`}${queue}`;
}

export function blockerText({ route }: BlockerRow): string {
  return `blocked by ${route ?? "work outside requests"}`;
}

/** Largest first. */
export function causesOf(row: RouteRow): Cause[] {
  const { waits, blockedBy, runningMs, blockedMs, runningIn } = row;
  const blocked: Cause[] = blockedBy.map((each) => ({
    state: "blocked",
    ms: each.ms,
    what: blockerText(each),
    place: each,
  }));
  const causes: Cause[] = [
    { state: "running", ms: runningMs, what: "running", place: runningIn },
    ...waits.map((each): Cause => ({
      state: "waiting",
      ms: each.ms,
      what: waitText(each),
      place: each.file === null ? null : each,
    })),
    ...(blocked.length > 0
      ? blocked
      : [{ state: "blocked" as const, ms: blockedMs, what: "blocked by other work", place: null }]),
  ];
  return causes.filter(({ ms }) => ms > 0).sort((a, b) => b.ms - a.ms);
}

export function placeText(place: PlaceJson | null): string {
  if (place === null) return "";
  return place.file === null ? place.function : `${place.function} (${formatLocation(place)})`;
}

export type Split = Pick<RouteRow, `${RequestState}Ms`>;

export function splitText(split: Split): string {
  return REQUEST_STATES.map((state) => `${formatDuration(split[`${state}Ms`])} ${state}`).join(", ");
}
