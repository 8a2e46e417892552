import { isBuiltin } from "node:module";
import { ENGINES } from "../spool/settings";
import { SmileyError } from "../model/errors";
import { MODES } from "../model/run";
import { MAX_VALUE_OPTIONS } from "../model/trace-format";
import type { RecordingOptions } from "./options";

export const DEFAULT_INTERVAL = 1000;

/** The least and the most of each number that a recording takes. */
export const RANGES = {
  interval: [10, 1_000_000],
  traceBudget: [0, Number.MAX_SAFE_INTEGER],
  traceLimit: [1, Number.MAX_SAFE_INTEGER],
  valueDepth: [0, MAX_VALUE_OPTIONS.depth],
  valueWidth: [1, MAX_VALUE_OPTIONS.width],
  valueLength: [10, MAX_VALUE_OPTIONS.length],
} as const;

const LISTS = ["script", "command", "include", "exclude", "includePackages", "includeBuiltins"] as const;

/** Callers of the library may be plain JavaScript, and a wrong value must not reach the agent. */
export function checkOptions(options: RecordingOptions): void {
  const refuse = (name: keyof RecordingOptions, wanted: string): never => {
    throw new SmileyError(
      `The option ${name} must be ${wanted}, not ${JSON.stringify(options[name])}.`,
      "usage",
    );
  };
  const { mode, engine, label } = options;
  if (mode !== undefined && !MODES.includes(mode)) refuse("mode", `one of ${MODES.join(", ")}`);
  if (engine !== undefined && !ENGINES.includes(engine)) refuse("engine", `one of ${ENGINES.join(", ")}`);
  if (typeof (label ?? "") !== "string") refuse("label", "a string");
  if (/^(?:last(?:~\d+)?)?$/.test(label ?? "none")) refuse("label", "a name other than last and last~N");
  for (const name of Object.keys(RANGES) as (keyof typeof RANGES)[]) {
    const [least, most] = RANGES[name];
    const value = options[name] ?? least;
    if (!Number.isInteger(value) || value < least || value > most)
      refuse(name, `a whole number from ${least} to ${most}`);
  }
  if (options.load !== undefined && (typeof options.load !== "string" || options.load.trim() === ""))
    refuse("load", "a command line");
  for (const name of ["after", "for", "listenTimeout"] as const) {
    const value = options[name] ?? 1;
    if (!Number.isFinite(value) || value < 0 || (value === 0 && name !== "after"))
      refuse(name, "a time above zero");
  }
  for (const name of LISTS) {
    const value: unknown = options[name] ?? [];
    if (!Array.isArray(value) || value.some((item) => typeof item !== "string"))
      refuse(name, "a list of strings");
  }
  for (const name of options.includeBuiltins ?? []) {
    if (!isBuiltin(name) && !isBuiltin(`node:${name}`))
      throw new SmileyError(
        `--include-builtin takes one of Node's modules, such as fs, not ${JSON.stringify(name)}.`,
        "usage",
      );
    if (mode === "sample")
      throw new SmileyError(
        "--include-builtin counts calls, which --mode sample does not. Use --mode count.",
        "usage",
      );
  }
  for (const name of ["include", "exclude"] as const) if (options[name]?.includes("")) refuse(name, "a glob");
}
