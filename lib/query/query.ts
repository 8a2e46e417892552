import { inMeasure } from "../analysis/measures";
import type { MeasureName } from "../model/measure";
import type { RunLibrary, StoredRun } from "../model/stored-run";
import { type Input, type Schema, text } from "./input";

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

export const RUN_HELP = "an id or its prefix, last, last~N, or a label";

export const RUN = { run: text(`${RUN_HELP} (default: last)`) };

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
    answer: (library, input) =>
      definition.read(openRun(library, input as Input<typeof RUN>), input as Input<S>, library),
  };
}

/** Every surface opens a run through this. */
export function openRun(
  library: RunLibrary,
  input: Input<typeof RUN> & { measure?: MeasureName },
): StoredRun {
  return inMeasure(library.open(input.run ?? "last"), input.measure);
}
