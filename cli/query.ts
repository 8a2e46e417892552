import { type Command, Option } from "commander";
import type { RunNote } from "../lib/model/run";
import type { RunLibrary, StoredRun } from "../lib/model/stored-run";
import type { Input, Schema } from "../lib/query/input";
import { RUN, RUN_HELP, type RunChoice, labelNotes, openRun } from "../lib/query/open-run";
import { type Query, type RunQuery, askRun } from "../lib/query/query";
import { withDatabase } from "./database";
import { type Io, printJson, printLines } from "./io";
import { withInput } from "./options";
import { type Screen, screenOf, warn } from "./terminal/screen";

/** One answer, in both of its forms. The `warnings` of its JSON are also told on stderr. */
export interface Answer {
  json: unknown;
  text(screen: Screen): string[];
  /** Follows the text, on stderr. */
  aside?: string;
  notes?: RunNote[];
}

export type Answerer<Options> = (library: RunLibrary, options: Options) => Answer;

export interface Presentation<Options> {
  /** The default `limit` of a table. JSON has none. */
  rows?: number;
  /** Options of the command's own. */
  options?: Option[];
  answer: Answerer<Options>;
}

/** Makes `command` ask a query: its flags are the query's input, but for those that are its arguments. */
export function defineQuery<S extends Schema>(
  command: Command,
  io: Io,
  { about = "", input }: Query<S>,
  { rows, options = [], answer }: Presentation<Input<S>>,
): Command {
  const named = command.registeredArguments.map((argument) => argument.name());
  const flags = Object.fromEntries(Object.entries(input).filter(([name]) => !named.includes(name)));
  if (rows !== undefined)
    flags.limit = { ...flags.limit, help: `${flags.limit.help} (default: ${rows}; all with --json)` };
  withInput(command.description(command.description() || about), flags);
  for (const option of [...options, new Option("--json", "print JSON")]) command.addOption(option);
  return command.action(() =>
    withDatabase(command, io, {}, (database) => {
      const { json, ...given } = command.opts();
      for (const [index, name] of named.entries()) given[name] = command.processedArgs[index];
      if (!json) given.limit ??= rows;
      const {
        result,
        lines,
        aside,
        notes = [],
      } = database.snapshot(() => {
        const { json: result, text, ...rest } = answer(database, given as Input<S>);
        return { ...rest, result, lines: json ? [] : text(screenOf(io, "stdout")) };
      });
      if (json) printJson(io, result);
      printLines(io.stdout, lines);
      if (aside && !json) printLines(io.stderr, [aside]);
      const { warnings = [] } = result as { warnings?: RunNote[] };
      for (const { message } of [...notes, ...warnings]) warn(io, message, "note");
    }),
  );
}

export interface RunContext<Options> {
  stored: StoredRun;
  options: Options;
  screen: Screen;
}

export function runAnswer<S extends Schema, Result>(
  query: RunQuery<S, Result>,
  text: (result: Result, context: RunContext<Input<S>>) => string[],
): Answerer<Input<S>> {
  return (library, options) => {
    const { stored, result, notes } = askRun(query, library, options);
    return { json: result, notes, text: (screen) => text(result, { stored, options, screen }) };
  };
}

/** `smiley NAME [run]`, with the query's flags and `--json`. */
export function defineRunQuery<S extends Schema, Result>(
  command: Command,
  io: Io,
  query: RunQuery<S, Result>,
  text: (result: Result, context: RunContext<Input<S>>) => string[],
  rows?: number,
): Command {
  const answer = runAnswer(query, text);
  return defineQuery(
    command.argument("[run]", RUN_HELP, "last"),
    io,
    query as Query,
    { rows, answer } as Presentation<object>,
  );
}

/** Adds `[run]` and `--all` to a command that reads a run in a way of its own. */
export function withRunChoice(command: Command): Command {
  return withInput(command.argument("[run]", RUN_HELP, "last"), { all: RUN.all });
}

export function openChosenRun(library: RunLibrary, choice: RunChoice, io: Io): StoredRun {
  const stored = openRun(library, choice);
  for (const { message } of labelNotes(library, choice)) warn(io, message, "note");
  return stored;
}
