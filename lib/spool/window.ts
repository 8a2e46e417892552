// What the recorder and the agents share of the stretch of a run that is recorded.
import { monotonicTime, parse, readFileSync } from "../host/originals";
import type { Microseconds } from "../model/units";
import type { AgentSettings, Window, WindowSettings } from "./settings";

export const WINDOW_FILE = "window.json";
/** A line for each TCP port on which the program has begun to listen. */
export const PORTS_FILE = "ports";
/** `PID.window` holds the stage that a process has reached. */
export const STAGE_SUFFIX = ".window";

/** They only ever rise. */
export const STAGE = { before: 0, open: 1, closed: 2 } as const;

export function stageAt({ opens, closes }: Window, time: Microseconds): number {
  if (closes !== null && time >= closes) return STAGE.closed;
  return opens !== null && time >= opens ? STAGE.open : STAGE.before;
}

export function readWindow(spool: string, window: WindowSettings): Window {
  if (!window.followsLoad) return window;
  try {
    return parse(readFileSync(`${spool}/${WINDOW_FILE}`, "utf8")) as Window;
  } catch {
    return window;
  }
}

export function stageNow(spool: string, { window, zero }: AgentSettings): number {
  return window === undefined ? STAGE.open : stageAt(readWindow(spool, window), monotonicTime() - zero);
}
