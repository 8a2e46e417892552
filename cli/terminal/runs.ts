import { hostname } from "node:os";
import { isAbsolute, join } from "node:path";
import { pathToFileURL } from "node:url";
import { formatCommand, formatDuration } from "../../lib/model/format";
import { type Run, type RunStatus, shortId } from "../../lib/model/run";
import type { Screen } from "./screen";
import { printable, truncate, widthOf } from "./text";
import { withoutVersion } from "../../lib/model/versions";

const LEAST_COMMAND_WIDTH = 12;

const STATUS_COLORS = {
  running: "cyan",
  ok: "green",
  failed: "red",
  killed: "yellow",
  incomplete: "yellow",
  imported: "blue",
} as const satisfies Record<RunStatus, string>;

export function paintStatus(text: string, run: Run, { colors }: Screen): string {
  return colors[STATUS_COLORS[run.status]](text);
}

/** "ok", "failed (exit 1)", "killed (SIGINT)". */
export function outcomeText({
  status,
  signal,
  exitCode,
}: Pick<Run, "status" | "signal" | "exitCode">): string {
  const detail = signal ?? (exitCode ? `exit ${exitCode}` : null);
  return detail === null ? status : `${status} (${detail})`;
}

/** In the reader's time zone, as `2026-03-09 14:05:09`. */
export function localTime(iso: string): string {
  const time = new Date(iso);
  if (Number.isNaN(time.getTime())) return iso;
  const shifted = new Date(time.getTime() - time.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 19).replace("T", " ");
}

/** The run on one line: id, what ran, and how it went. */
export function runHeading(run: Run, screen: Screen): string {
  const id = `Run ${shortId(run.id)}`;
  const outcome = outcomeText(run);
  const time = run.durationMs === null ? "" : formatDuration(run.durationMs);
  const facts =
    run.status === "imported" ? time && `, ${time}` : `${time && ` in ${time}`}, ${run.mode} mode`;
  const what = printable(`${run.label === null ? "" : `[${run.label}] `}${formatCommand(run.command)}`);
  const room = screen.width - widthOf(`${id}    ${outcome}`);
  const shown = room - facts.length < LEAST_COMMAND_WIDTH ? "" : facts;
  const command = truncate(what, Math.max(room - shown.length, LEAST_COMMAND_WIDTH));
  return `${screen.colors.bold(id)}  ${command}  ${paintStatus(outcome, run, screen)}${shown}`;
}

/** Makes text a link to a run's file (OSC 8), which still works when the text was cut to fit. */
export function linkToFile(text: string, run: Run, file: string | null, screen: Screen): string {
  const onDisk = file !== null && run.host === hostname() && !/^[a-z][\w+.-]+:/i.test(file);
  if (!onDisk || !screen.isTerminal || !screen.colors.isColorSupported) return text;
  const path = isAbsolute(file) ? file : join(run.root ?? "", file);
  return `\x1b]8;;${pathToFileURL(withoutVersion(path)).href}\x1b\\${text}\x1b]8;;\x1b\\`;
}
