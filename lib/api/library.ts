// The library's values. They take narrower types than the functions behind them, since all this is kept for good.
import type { NodeProcess } from "../attach/node-processes";
import type { RunOutcome, RunNote } from "../model/run";
import type { RunSink } from "../model/sink";
import type { RunId } from "../model/units";
import type { RecordingOptions } from "../record/options";
import type { AttachOptions as SourceOptions } from "../record/sources/attach";
import { profile as profileBlock } from "./profile-block";
import { record as recordProgram } from "./record";

export { SmileyError } from "../model/errors";
export { isRegression } from "./compare";
export { openDatabase } from "./run-database";

/** Where a new run goes. */
export interface Target {
  /** A file, made if need be. Default: `$SMILEY_DATABASE`, else `smiley.db`. */
  database?: string;
  /** Takes the run in place of a database. */
  sink?: RunSink;
}

export interface RecordOptions extends Omit<RecordingOptions, "forwardSignals">, Target {}

export interface AttachOptions extends SourceOptions, Target {}

export interface ProfileOptions extends Pick<RecordingOptions, "interval">, Target {
  /** Hears why the run could not be recorded or stored, which never costs `work` or its result. Default: a process warning. */
  onError?: (error: unknown) => void;
}

export interface Recording {
  id: RunId;
  outcome: RunOutcome;
  notes: RunNote[];
}

/** Runs a program and records it, as `smiley run` does. A program that fails is a recording like any other. */
export async function record(options: RecordOptions): Promise<Recording> {
  const { id, outcome, notes } = await recordProgram({ ...options });
  return { id, outcome, notes };
}

/** Records a Node process that is already running, as `smiley attach` does, until `for`, `signal` or its end. */
export async function attach(pid: number, options: AttachOptions = {}): Promise<Recording> {
  return (await import("./attach")).attach(pid, { ...options });
}

/** Lists this user's other Node processes, the busiest first, as `smiley ps` does. */
export async function ps(options?: { all?: boolean }): Promise<NodeProcess[]> {
  return (await import("../attach/node-processes")).listNodeProcesses(options);
}

/** Samples this thread while `work` runs, and stores that under `label`. It returns or throws as `work` does. */
export function profile<Result>(
  label: string,
  work: () => Result | Promise<Result>,
  options?: ProfileOptions,
): Promise<Result> {
  return profileBlock(label, work, options);
}
