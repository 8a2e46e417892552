// The hooks for ES modules that run in Node's loader thread.
import { readFileSync } from "node:fs";
import { RUNTIME_GLOBAL } from "../../instrument/protocol";
import type { LoaderData } from "./module-hooks";
import { type Loaded, ModuleSteps, type Resolved, hasSource } from "./module-steps";
import { hookBehavior } from "./node-hooks";
import { runSkippedPreloads } from "./preloads";
import { Preparer } from "./preparer";

type Next<Result> = (subject: string, context?: object) => Promise<Result>;

const { inThreadIsHarmless } = hookBehavior(process.versions.node);
let steps: ModuleSteps;
let active: Int32Array;
/** These hooks are registered again after each of the program's, and only the outermost may act. */
const OUTERMOST = "smiley.outermost";

export function initialize(data: LoaderData): void {
  if (data.isShared) runSkippedPreloads();
  if (steps !== undefined) return;
  steps = new ModuleSteps(new Preparer(data));
  active = data.active;
  // The program's own hooks come through ours, and then run here, where nothing is recorded.
  Object.defineProperty(globalThis, RUNTIME_GLOBAL, { configurable: true, get: installIdleProbes });
}

function installIdleProbes(): unknown {
  const { ProbeRuntime } = require("../probes/runtime") as typeof import("../probes/runtime");
  new ProbeRuntime({ onLoad: () => {} }).install(globalThis);
  return Reflect.get(globalThis, RUNTIME_GLOBAL);
}

export async function resolve(
  specifier: string,
  context: { parentURL?: string },
  next: Next<Resolved>,
): Promise<Resolved> {
  const { parentURL } = context;
  if (Atomics.load(active, 0) === 0) return next(specifier, context);
  const result = steps.resolveTypeScript(specifier, parentURL) ?? (await next(specifier, context));
  return steps.resolved(specifier, parentURL, result);
}

export async function load(
  url: string,
  context: { conditions?: unknown },
  next: Next<Loaded>,
): Promise<Loaded> {
  // Node hands one context down the whole chain.
  if (Object.hasOwn(context, OUTERMOST)) return next(url, context);
  Object.defineProperty(context, OUTERMOST, { value: true });
  const isActive = Atomics.load(active, 0) === 1;
  let loaded = await next(url, isActive ? steps.contextFor(url, context) : context);
  // Only hooks in the program's thread pass conditions on. Without this thread they would have been given a source.
  if (context.conditions && !inThreadIsHarmless && loaded.format === "commonjs" && !hasSource(loaded))
    loaded = { ...loaded, source: readFileSync(new URL(url)) };
  return isActive ? steps.loaded(url, loaded, true) : loaded;
}
