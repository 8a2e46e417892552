import type { RunNote } from "../model/run";
import type { RunLibrary, StoredRun } from "../model/stored-run";
import type { Input, Schema } from "./input";
import { RUN, type RunChoice, labelNotes, openRun } from "./open-run";

/**
 * A question to the stored runs, answered as plain JSON. Queries are pure, so that the commands and the server run
 * them over SQLite, and the offline report runs the same ones over its embedded run.
 */
export interface Query<S extends Schema = Schema, Result = unknown> {
  /** For `--help` and for agents. */
  about?: string;
  input: S;
  answer(library: RunLibrary, input: Input<S>): Result;
}

/** A query about one run. */
export interface RunQuery<S extends Schema = Schema, Result = unknown> extends Query<S & typeof RUN, Result> {
  read(stored: StoredRun, input: Input<S>, library: RunLibrary): Result;
}

export function query<S extends Schema, Result>(definition: Query<S, Result>): Query<S, Result> {
  return definition;
}

export function runQuery<S extends Schema, Result>(definition: {
  about?: string;
  input: S;
  read(stored: StoredRun, input: Input<S>, library: RunLibrary): Result;
}): RunQuery<S, Result> {
  return {
    ...definition,
    input: { ...RUN, ...definition.input },
    answer: (library, input) => askRun(definition, library, input as Input<S>).result,
  };
}

/** `notes` are those that the result has no `warnings` to hold. */
export function askRun<S extends Schema, Result>(
  { read }: Pick<RunQuery<S, Result>, "read">,
  library: RunLibrary,
  input: Input<S>,
): { stored: StoredRun; result: Result; notes: RunNote[] } {
  const stored = openRun(library, input as RunChoice);
  const result = read(stored, input, library);
  const notes = labelNotes(library, input as RunChoice);
  const { warnings } = (result ?? {}) as { warnings?: RunNote[] };
  if (warnings === undefined) return { stored, result, notes };
  return { stored, result: { ...result, warnings: [...notes, ...warnings] }, notes: [] };
}
