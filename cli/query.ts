import { type Command, Option } from "commander";
import type { RunLibrary, StoredRun } from "../lib/model/stored-run";
import type { Input, Schema } from "../lib/query/input";
import { RUN, RUN_HELP, type RunChoice, labelNotes, openRun } from "../lib/query/open-run";
import { type Query, type RunQuery, askRun } from "../lib/query/query";
import { type Answer, type Answerer, notesOf } from "./answer";
import { withDatabase } from "./database";
import { type Io, printJson, printLines } from "./io";
import { withInput } from "./options";
import { type Screen, screenOf, warn } from "./terminal/screen";

export type { Answer, Answerer };

export interface Presentation<Options> {
  /** The default `limit` of a table. JSON has none. */
  rows?: number;
  /** Options of the command's own. */
  options?: Option[];
  answer: Answerer<Options>;
}

const FORMATS = ["table", "markdown", "json"];

const presentations = new WeakMap<Command, Presentation<object>>();

/** How a command shows its query, if `defineQuery` made it. */
export function presentationOf(command: Command): Presentation<object> | undefined {
  return presentations.get(command);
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
  const formats = new Option("--format <format>", "markdown fits a few thousand tokens (default: table)");
  const asJson = new Option("--json", "print JSON").implies({ format: "json" });
  for (const option of [...options, formats.choices(FORMATS), asJson]) command.addOption(option);
  presentations.set(command, { rows, answer } as Presentation<object>);
  return command.action(() =>
    withDatabase(command, io, {}, async (database) => {
      const { json: _, format = "table", ...given } = command.opts();
      for (const [index, name] of named.entries()) given[name] = command.processedArgs[index];
      const limit = given.limit ?? (format === "json" ? undefined : rows);
      const ask = (most: number | undefined): Answer =>
        answer(database, { ...given, limit: most } as Input<S>);
      if (format === "markdown") {
        const { markdownAnswer } = await import("./markdown-answer");
        return printLines(
          io.stdout,
          database.snapshot(() => markdownAnswer(ask, limit)),
        );
      }
      const { lines, ...answered } = database.snapshot(() => {
        const found = ask(limit);
        return { ...found, lines: format === "json" ? null : found.text(screenOf(io, "stdout")) };
      });
      if (lines === null) printJson(io, answered.json);
      else printLines(io.stdout, lines);
      if (lines !== null && answered.aside) printLines(io.stderr, [answered.aside]);
      for (const { message } of notesOf(answered)) warn(io, message, "note");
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
