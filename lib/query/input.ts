// What a query takes. One description of a parameter gives its flag, its check in the library, its place in a URL
// and its JSON Schema. A schema library would do too, but every command and page would pay for loading it.
import { SmileyError, messageOf } from "../model/errors";
import { parseDuration, parseWholeNumber } from "../model/quantities";
import type { Milliseconds } from "../model/units";

export interface Param<Value = unknown> {
  /** For `--help` and for agents. */
  help: string;
  /** Names the value in `--help`. A flag has none. */
  placeholder?: string;
  /** Completes "must be …". */
  wanted: string;
  accepts(value: unknown): boolean;
  parse(text: string): Value;
  /** What a bare number means in a URL. */
  unit?: string;
  json: { type: string; enum?: readonly string[]; minimum?: number; items?: object };
  required?: boolean;
  /** Parameters that cannot be given with this one. */
  excludes?: string[];
}

export type Schema = Record<string, Param>;

type ValueOf<Each> = Each extends Param<infer Value> ? Value : never;
type RequiredIn<S> = { [Name in keyof S]: S[Name] extends { required: true } ? Name : never }[keyof S];
export type Input<S> = { [Name in keyof S]?: ValueOf<S[Name]> } & {
  [Name in RequiredIn<S>]: ValueOf<S[Name]>;
};

export function required<Value>(param: Param<Value>): Param<Value> & { required: true } {
  return { ...param, required: true };
}

export function text(help = "", placeholder = "text"): Param<string> {
  const accepts = (value: unknown): boolean => typeof value === "string";
  return { help, placeholder, wanted: "a string", accepts, parse: String, json: { type: "string" } };
}

/** Text with a syntax of its own. */
export function parsed<Value>(parse: (text: string) => Value, help = ""): Param<Value> {
  return { ...text(help), parse };
}

export function whole(least = 0, help = "", placeholder = "count", most?: number): Param<number> {
  return {
    help,
    placeholder,
    wanted: `a whole number of ${least} or more`,
    accepts: (value) =>
      Number.isInteger(value) && Number(value) >= least && Number(value) <= (most ?? Infinity),
    parse: (given) => parseWholeNumber(given, least, most),
    json: { type: "integer", minimum: least },
  };
}

export function amount(unit: string, parse: (text: string) => number, help = ""): Param<number> {
  const accepts = (value: unknown): boolean => typeof value === "number" && value >= 0;
  return { help, wanted: `a number of ${unit}`, accepts, parse, json: { type: "number", minimum: 0 } };
}

export function time(help = ""): Param<Milliseconds> {
  return { ...amount("milliseconds", parseDuration, help), placeholder: "time", unit: "ms" };
}

export function choice<Choice extends string>(
  choices: readonly Choice[],
  help = "",
  placeholder = "name",
): Param<Choice> {
  const wanted = `one of: ${choices.join(", ")}`;
  const accepts = (value: unknown): value is Choice => choices.includes(value as Choice);
  const parse = (given: string): Choice => {
    if (accepts(given)) return given;
    throw new SmileyError(`Expected ${wanted}.`);
  };
  return { help, placeholder, wanted, accepts, parse, json: { type: "string", enum: choices } };
}

export function flag(help = ""): Param<boolean> {
  const word = choice(["0", "1", "false", "true"]);
  return {
    help,
    wanted: "true or false",
    accepts: (value) => typeof value === "boolean" || value === 0 || value === 1,
    parse: (given) => ["1", "true"].includes(word.parse(given)),
    json: { type: "boolean" },
  };
}

function read<S extends Schema>(schema: S, valueOf: (name: string, param: Param) => unknown): Input<S> {
  const given = Object.entries(schema).map(([name, param]) => [name, valueOf(name, param)] as const);
  const input = Object.fromEntries(given.filter(([, value]) => value !== undefined));
  for (const [name, param] of Object.entries(schema)) {
    if (param.required && !(name in input))
      throw new SmileyError(`The parameter "${name}" is missing.`, "usage");
    const rival = name in input && param.excludes?.find((other) => other in input);
    if (rival) throw new SmileyError(`"${name}" cannot be given with "${rival}".`, "usage");
  }
  return input as Input<S>;
}

/** From the parameters of a URL. An empty one counts as left out. */
export function parseInput<S extends Schema>(
  schema: S,
  texts: Readonly<Record<string, string | undefined>>,
): Input<S> {
  return read(schema, (name, { parse, unit = "" }) => {
    const given = Object.hasOwn(texts, name) && texts[name];
    try {
      return given ? parse(/^[\d.]+$/.test(given) ? given + unit : given) : undefined;
    } catch (error) {
      throw new SmileyError(`The parameter "${name}" is invalid. ${messageOf(error)}`, "usage");
    }
  });
}

/** From plain JavaScript or JSON, where a wrong value would quietly give the wrong rows, or remove the wrong runs. */
export function checkInput<S extends Schema>(schema: S, values: object = {}): Input<S> {
  return read(schema, (name, { accepts, wanted }) => {
    const value = (values as Record<string, unknown> | null)?.[name] ?? undefined;
    return value === undefined || accepts(value) ? value : refuse(`The option ${name}`, wanted, value);
  });
}

export function refuse(subject: string, wanted: string, value: unknown): never {
  const isObject = typeof value === "object" && value !== null;
  const shown = typeof value === "string" ? `'${value}'` : isObject ? "an object" : String(value);
  throw new SmileyError(`${subject} must be ${wanted}, not ${shown}.`, "usage");
}
