import type { Capture } from "./captures";
import type { Origin } from "./function";
import type { Microseconds, Milliseconds, RunId, ThreadId } from "./units";

export const MODES = ["sample", "count", "trace", "full"] as const;
export type Mode = (typeof MODES)[number];

export const RUN_STATUSES = ["running", "ok", "failed", "killed", "incomplete", "imported"] as const;
export type RunStatus = (typeof RUN_STATUSES)[number];

/** What is known as a run starts. It never holds environment variables. */
export interface RunStart {
  id: RunId;
  label: string | null;
  command: string[];
  cwd: string | null;
  /** The project root that `file` paths are relative to. */
  root: string | null;
  /** ISO 8601, in UTC. */
  startedAt: string;
  /** An imported profile is `sample`. */
  mode: Mode;
  /** Absent where the mode says it all. Ask `holds`. */
  captured?: Capture[];
  intervalUs: Microseconds | null;
  smileyVersion: string;
  host: string | null;
  cpuModel: string | null;
  gitCommit: string | null;
  gitDirty: boolean | null;
  /** False where the input held only sums, so that the order of samples means nothing. */
  timeOrdered: boolean;
}

export interface RunError {
  message: string;
  stack: string | null;
}

export interface RunOutcome {
  status: Exclude<RunStatus, "running">;
  durationMs: Milliseconds | null;
  exitCode: number | null;
  signal: string | null;
  error: RunError | null;
}

export interface Run extends RunStart, Omit<RunOutcome, "status"> {
  status: RunStatus;
  /** Those of the run's first thread. */
  engine: string | null;
  nodeVersion: string | null;
}

export interface ThreadInfo {
  id: ThreadId;
  /** What it ran, such as `app.js`. */
  name: string;
  kind: "main" | "process" | "worker";
  pid: number | null;
  engine: string | null;
  nodeVersion: string | null;
}

export interface Thread extends ThreadInfo {
  samples: number;
  cutSamples: number;
  /** All sampled time, idle included. */
  duration: Microseconds;
  idle: Microseconds;
  /** When the first sample starts and the last ends; both 0 without samples. */
  start: Microseconds;
  end: Microseconds;
  traceEvents: number;
}

export interface FileInfo {
  /** As in `FunctionInfo.file`. */
  path: string;
  /** SHA-256 of the text, in hex. */
  hash: string;
  origin: Origin;
  package: string | null;
}

export interface SourceFile extends FileInfo {
  text: string;
}

/** Something a reader of the numbers should know, such as a file that could not be counted. */
export interface RunNote {
  /** Stable and short, for scripts: `not-counted`, `trace-limit`. */
  code: string;
  message: string;
}

/** Before its label, this makes the id of a sum of runs. */
export const SUM_PREFIX = "all:";

/** The code of the note on a thread that died of a full heap. */
export const OUT_OF_MEMORY = "out-of-memory";

const SHORT_ID_LENGTH = 8;

export function shortId(id: RunId): string {
  return id.startsWith(SUM_PREFIX) ? id : id.slice(0, SHORT_ID_LENGTH);
}

const COMMIT_LENGTH = 7;

/** With a `+` where the working tree had changes. */
export function commitText({ gitCommit, gitDirty }: Pick<RunStart, "gitCommit" | "gitDirty">): string {
  return gitCommit ? `${gitCommit.slice(0, COMMIT_LENGTH)}${gitDirty ? "+" : ""}` : "";
}
