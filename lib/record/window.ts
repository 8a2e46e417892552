import { formatDuration } from "../model/format";
import type { RunNote, RunOutcome } from "../model/run";
import { type Microseconds, toMilliseconds } from "../model/units";
import type { SpoolFolder } from "../spool/folder";
import type { AgentSettings, Window, WindowSettings } from "../spool/settings";
import { readWindow } from "../spool/window";
import type { RecordingOptions } from "./options";

/** `after` and `for`, counted from `start`. */
export function windowFrom(start: Microseconds, { after = 0, for: length }: RecordingOptions): Window {
  const opens = start + Math.round(after * 1000);
  return { opens, closes: length === undefined ? null : opens + Math.round(length * 1000) };
}

export function windowSettings(options: RecordingOptions): WindowSettings | undefined {
  if (options.load !== undefined) return { opens: null, closes: null, followsLoad: true };
  return options.after || options.for ? { ...windowFrom(0, options), followsLoad: false } : undefined;
}

/** Says which part of the run its numbers are of. */
export function windowNotes(
  spool: SpoolFolder,
  { window }: AgentSettings,
  { durationMs }: RunOutcome,
): RunNote[] {
  if (window === undefined) return [];
  const edges = readWindow(spool.path, window);
  if (edges.opens === null) return [];
  const opens = toMilliseconds(edges.opens);
  const closes = Math.min(toMilliseconds(edges.closes ?? Infinity), durationMs ?? Infinity);
  if (closes <= opens) {
    const message = `The ${window.followsLoad ? "load" : "program"} ended before --after was up, so nothing was recorded.`;
    return [{ code: "empty-window", message }];
  }
  const stretch = `from ${formatDuration(opens)} ${closes === Infinity ? "on" : `to ${formatDuration(closes)}`}`;
  return [
    { code: "window", message: `Recorded only ${stretch}${window.followsLoad ? ", under load" : ""}.` },
  ];
}
