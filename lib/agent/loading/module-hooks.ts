import { readFileSync, realpathSync } from "node:fs";
import Module from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { isMainThread } from "node:worker_threads";
import { findUpward } from "../../host/project";
import { nodeFlags } from "../node-flags";
import { add, apply, includes, wrapMethod } from "../../host/originals";
import { LOADER_SLOT } from "../threads/board";
import type { HelperData } from "../threads/start-helper";
import { type Loaded, type Resolved, formatToLoad, prepareModule, resolveTypeScript } from "./module-steps";
import type { Preparer } from "./preparer";

interface HookContext {
  parentURL?: string;
  conditions?: string[] | Set<string>;
  importAttributes?: object;
}

interface SynchronousHooks {
  resolve?(
    specifier: string,
    context: HookContext,
    next: (specifier: string, context: object) => Resolved,
  ): Resolved;
  load(url: string, context: HookContext, next: (url: string, context: object) => Loaded): Loaded;
}

const { register, registerHooks } = Module as unknown as {
  register(url: string, options: { data: HelperData }): void;
  registerHooks?(hooks: SynchronousHooks): { deregister(): void };
};

/** Keeps smiley's hooks for ES modules outside the program's own, so that they see the text that will run. */
export class ModuleHooks {
  private registration: { deregister(): void } | null = null;
  private installed = false;
  private readonly flags = nodeFlags();
  private readonly loaderUrl = pathToFileURL(join(__dirname, "agent-loader.js")).href;

  constructor(
    private readonly preparer: Preparer,
    private readonly data: HelperData,
  ) {
    const reinstall = (): void => this.register();
    for (const name of ["register", "registerHooks"]) {
      wrapMethod<(this: unknown, ...args: unknown[]) => unknown>(
        Module,
        name,
        (original) =>
          function passThrough(...args) {
            const result = apply(original, this, args);
            reinstall();
            return result;
          },
      );
    }
  }

  /** Hooks cost a thread on Node 20, so a program that starts as CommonJS gets them when it first might import. */
  install(): void {
    if (!startsAsCommonJs(this.flags)) this.register();
  }

  /** Told of each text that the CommonJS loader compiles. */
  saw(text: string): void {
    if (this.installed) return;
    if (
      includes(text, "import(") ||
      includes(text, "import ") ||
      includes(text, "import{") ||
      includes(text, "export ") ||
      includes(text, "await ")
    )
      this.register();
  }

  private register(): void {
    this.installed = true;
    if (registerHooks === undefined) return this.registerInLoaderThread();
    this.registration?.deregister();
    this.registration = registerHooks(synchronousHooks(this.preparer));
  }

  private registerInLoaderThread(): void {
    const ours = includes(this.flags, "-loader") ? 0 : 1;
    add(this.data.board, LOADER_SLOT, ours);
    try {
      register(this.loaderUrl, { data: this.data });
    } finally {
      add(this.data.board, LOADER_SLOT, -ours);
    }
  }
}

/** A loader thread runs every `--require` again. One that exists only for smiley must not run the program's. */
export function skipOtherPreloads(board: Int32Array | undefined): void {
  if (!board?.[LOADER_SLOT]) return;
  wrapMethod<(this: unknown, ...args: [request: string, parent?: { id?: string }]) => unknown>(
    Module,
    "_load",
    (original) =>
      function (...args) {
        return args[1]?.id === "internal/preload" ? undefined : apply(original, this, args);
      },
  );
}

function synchronousHooks(preparer: Preparer): SynchronousHooks {
  const hooks: SynchronousHooks = {
    load: function passThrough(url, context, next) {
      // What `require` loads goes on to `_compile`. Only an import has attributes.
      if (context.importAttributes === undefined) return next(url, context);
      const format = formatToLoad(preparer, url);
      return prepareModule(preparer, url, next(url, format === null ? context : { ...context, format }));
    },
  };
  if (preparer.settings.typescript) {
    hooks.resolve = (specifier, context, next) =>
      resolveTypeScript(preparer, specifier, context.parentURL) ?? next(specifier, context);
  }
  return hooks;
}

function startsAsCommonJs(flags: string): boolean {
  if (!isMainThread || /(?:^|\s)(?:-[ep]\b|--[\w-]*(?:import|loader|eval|print|type|test))/.test(flags))
    return false;
  try {
    const entry = realpathSync(process.argv[1]);
    if (!/\.c?js$|[\\/][^.\\/]+$/.test(entry)) return false;
    const scope = entry.endsWith(".cjs") ? null : findUpward(dirname(entry), "package.json");
    return scope === null || JSON.parse(readFileSync(join(scope, "package.json"), "utf8")).type !== "module";
  } catch {
    return false;
  }
}
