import type { Microseconds } from "./units";

/** Shorter work holds nothing up, and a shorter turn is not recorded. */
export const SHORTEST_BLOCK: Microseconds = 10_000;

/** `startup` is the time before the loop's first turn. `unwatched` is any number of turns that nobody told apart. */
export type TurnState = "startup" | "unwatched";

/** One turn of a thread's event loop, with its wait for events. */
export interface Turn {
  start: Microseconds;
  end: Microseconds;
  /** It waited at least this long. The sampler's signals make libuv forget most of a wait, so samples say more. */
  idle: Microseconds;
  state: TurnState | null;
}

export const UNWATCHED: Turn = { start: -Infinity, end: Infinity, idle: 0, state: "unwatched" };
