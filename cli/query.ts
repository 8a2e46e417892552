import { type Command, Option } from "commander";
import type { RunNote } from "../lib/model/run";
import type { RunLibrary, StoredRun } from "../lib/model/stored-run";
import type { Input, Schema } from "../lib/query/input";
import { type Query, RUN_HELP, type RunQuery, openRun } from "../lib/query/query";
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
      const { result, lines, aside } = database.snapshot(() => {
        const { json: result, text, aside } = answer(database, given as Input<S>);
        return { result, aside, lines: json ? [] : text(screenOf(io, "stdout")) };
      });
      if (json) printJson(io, result);
      printLines(io.stdout, lines);
      if (aside && !json) printLines(io.stderr, [aside]);
      for (const { message } of (result as { warnings?: RunNote[] }).warnings ?? [])
        warn(io, message, "note");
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
    const stored = openRun(library, options as object);
    const json = query.read(stored, options, library);
    return { json, text: (screen) => text(json, { stored, options, screen }) };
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
