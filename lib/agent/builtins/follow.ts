// `--include-builtin`: counts and traces the calls that the program makes of Node's own functions.
import { existsSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { sourceHash } from "../../host/identity";
import { apply, construct, defineProperty, startsWith } from "../../host/originals";
import { writeWhole } from "../../host/write-whole";
import { COUNTERS_A_BLOCK, counterName } from "../../instrument/protocol";
import { scriptFileName } from "../../spool/layout";
import { framesBelow } from "../probes/real-stack";
import type { Handles, ProbeRuntime } from "../probes/runtime";
import type { Probe } from "../probes/tracer";
import { EXIT_PROBE, describeFiles } from "./describe";
import { type AnyFunction, exportedFunctions } from "./exports";

const PROMISIFIED = Symbol.for("nodejs.util.promisify.custom");

/** Where Node calls a function that the program handed it. */
const ON_BEHALF = [
  "node:internal/util",
  "node:internal/timers",
  "node:internal/process/task_queues",
  "node:events",
];

export function followBuiltins(modules: readonly string[], runtime: ProbeRuntime, spool: string): void {
  const replacements = describeFiles(exportedFunctions(modules)).flatMap(({ script, functions, plans }) => {
    const description = JSON.stringify(script);
    const key = sourceHash(description);
    const file = join(spool, scriptFileName(key));
    if (!existsSync(file)) writeWhole(file, description);
    const sites = 2 * functions.length;
    const handles = runtime.load(key, functions.length + 1, sites, plans, sites);
    return functions.map((fn, index) => ({ ...fn, value: followed(fn.original, handles, index + 1) }));
  });
  for (const { owner, key, value } of replacements) defineProperty(owner, key, { value, writable: true });
  syncBuiltinESMExports();
}

/** Node's loader and smiley call the same functions. */
function isCalledByProgram(wrapper: object): boolean {
  const file = framesBelow(wrapper, 1)?.[0]?.getFileName() ?? "";
  if (!startsWith(file, "node:")) return file !== __filename;
  for (let index = 0; index < ON_BEHALF.length; index++) if (file === ON_BEHALF[index]) return true;
  return false;
}

function followed(original: AnyFunction, handles: Handles, fn: number): AnyFunction {
  const counters = handles.counts[Math.floor(fn / COUNTERS_A_BLOCK)];
  const counter = counterName(fn);
  const begin = (args: unknown[]): Probe | undefined => {
    try {
      if (!isCalledByProgram(wrapper) || ++counters[counter] >= 0) return undefined;
      const values: unknown[] = [fn];
      for (let index = 0; index < args.length; index++) values[index + 1] = args[index];
      return apply(handles.tickets![fn].start, undefined, values) as Probe | undefined;
    } catch {
      // Out of stack.
      return undefined;
    }
  };
  const wrapper = function passThrough(this: unknown, ...args: unknown[]): unknown {
    const probe = begin(args);
    const target: unknown = new.target;
    let result: unknown = probe;
    try {
      if (target === undefined) return (result = apply(original, this, args));
      return (result = construct(original, args, target === wrapper ? original : (target as AnyFunction)));
    } finally {
      probe?.(EXIT_PROBE, result);
    }
  };
  for (const key of Reflect.ownKeys(original)) {
    const property = Reflect.getOwnPropertyDescriptor(original, key)!;
    if (key === PROMISIFIED && typeof property.value === "function" && property.value !== original)
      property.value = followed(property.value as AnyFunction, handles, fn);
    defineProperty(wrapper, key, property);
  }
  return wrapper;
}
