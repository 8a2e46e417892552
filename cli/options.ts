import { type Command, InvalidArgumentError, Option } from "commander";
import { messageOf } from "../lib/model/errors";
import { parseDuration, parseSize, parseWholeNumber } from "../lib/model/quantities";
import type { Schema } from "../lib/query/input";
import { SELECTION } from "../lib/query/selection";

export { RUN_HELP } from "../lib/query/open-run";

/** Lets commander name the option when `parse` refuses its value. */
export function optionParser<Value>(parse: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };
}

export function wholeNumber(least?: number, most?: number): (text: string) => number {
  return optionParser((text) => parseWholeNumber(text, least, most));
}

/** In milliseconds. */
export const duration = optionParser(parseDuration);
export const size = optionParser(parseSize);

/** For an option that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Adds an option for each parameter of a query. */
export function withInput(command: Command, schema: Schema): Command {
  for (const [name, { help, placeholder, parse, json, excludes = [] }] of Object.entries(schema)) {
    const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    const option = new Option(placeholder ? `${flag} <${placeholder}>` : flag, help).conflicts(excludes);
    if (json.enum) option.choices(json.enum);
    else if (placeholder) option.argParser(optionParser(parse));
    command.addOption(option);
  }
  return command;
}

/** Adds the options that fill a `Selection`. */
export function withSelectionOptions(command: Command): Command {
  return withInput(command, SELECTION);
}

export function withExamples(command: Command, examples: string[]): Command {
  return command.addHelpText("after", `\nExamples:\n${examples.map((line) => `  ${line}`).join("\n")}`);
}
