import { dirname, resolve } from "node:path";
import { type Command, Option } from "commander";
import { SmileyError, messageOf } from "../../lib/model/errors";
import type { Io } from "../io";
import { warn } from "../terminal/screen";
import type { Settings } from "./settings";

/** Options whose value is a path, which in package.json starts from that file's folder. */
const PATHS = ["key"];
/** The settings that `bench` takes too. Its `mode` and `label` mean something else. */
const FOR_BENCH = [
  "interval",
  "engine",
  "include",
  "exclude",
  "includePackage",
  "includeDependencies",
  "includeBuiltin",
];

/** Makes the settings the defaults of the command's options. Each value passes the same checks as its flag. */
export function applyRunDefaults(command: Command, { file, runDefaults }: Settings, io: Io): void {
  const isBench = command.name() === "bench";
  const known = command.options.filter((option) => !isBench || FOR_BENCH.includes(option.attributeName()));
  const optionOf = (key: string): Option | undefined =>
    known.find((option) => option.attributeName() === key || option.name().replace(/^no-/, "") === key);

  for (const key of Object.keys(runDefaults)) {
    const option = optionOf(key);
    if (option !== undefined && !takesValue(option)) addOpposite(command, option);
  }

  command.hook("preAction", () => {
    for (const [key, value] of Object.entries(runDefaults)) {
      const option = optionOf(key);
      if (option === undefined) {
        if (!isBench)
          warn(io, `Ignoring the unknown key "smiley.${key}" in ${file}. ${remedyFor(key, known)}`);
        continue;
      }
      const name = option.attributeName();
      if (command.getOptionValueSource(name) === "cli") continue;
      try {
        const parsed = parse(option, value);
        command.setOptionValueWithSource(
          name,
          PATHS.includes(name) ? resolve(dirname(file), String(parsed)) : parsed,
          "config",
        );
      } catch (error) {
        throw new SmileyError(`"smiley.${key}" in ${file} is invalid. ${messageOf(error)}`, "usage");
      }
    }
  });
}

function takesValue(option: Option): boolean {
  return option.required || option.optional;
}

/** A flag can only win over `"remote": true` if `--no-remote` exists. */
function addOpposite(command: Command, option: Option): void {
  const flag = option.negate ? `--${option.name().slice("no-".length)}` : `--no-${option.name()}`;
  if (command.options.every(({ long }) => long !== flag))
    command.addOption(new Option(flag, "override the setting in package.json"));
}

function parse(option: Option, value: unknown): unknown {
  if (!takesValue(option)) {
    if (typeof value !== "boolean") throw new Error("Expected true or false.");
    return value;
  }
  const items: unknown[] = Array.isArray(value) ? value : [value];
  if (!items.every((item) => typeof item === "string" || typeof item === "number"))
    throw new Error("Expected a string or a number.");
  const parsed = items.reduce(
    (earlier, item) => (option.parseArg ? option.parseArg(String(item), earlier) : String(item)),
    undefined as unknown,
  );
  if (items.length > 1 && !Array.isArray(parsed)) throw new Error("Expected one value, not a list.");
  return parsed ?? option.defaultValue;
}

function remedyFor(key: string, options: Option[]): string {
  if (key === "database") return "Set SMILEY_DATABASE, which every command reads.";
  if (key === "run") return 'Put the options of run directly under "smiley".';
  const keys = ["plugins", ...new Set(options.map((option) => option.attributeName()))];
  return `The keys are: ${keys.join(", ")}.`;
}
