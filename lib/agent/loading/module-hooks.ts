import { readFileSync, realpathSync } from "node:fs";
import Module from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { isMainThread } from "node:worker_threads";
import { add, apply, getPrototypeOf, includes, store, wrapMethod } from "../../host/originals";
import { findUpward } from "../../host/project";
import { nodeFlags } from "../node-flags";
import { LOADER_SLOT } from "../threads/board";
import type { HelperData } from "../threads/start-helper";
import { type Loaded, ModuleSteps, type Resolved } from "./module-steps";
import { hookBehavior } from "./node-hooks";
import type { Preparer } from "./preparer";
import type { RunNote } from "../../model/run";
import { leaveNote } from "../../spool/relay";
import { THREAD_DESCRIPTORS, canOpen } from "../descriptors";

export interface LoaderData extends HelperData {
  /** Holds 1 while the hooks in the loader thread are the ones that act. They cannot be taken off again. */
  active: Int32Array;
  /** Whether the program has hooks in that thread, or is about to. */
  isShared: boolean;
}

interface HookContext {
  parentURL?: string;
  importAttributes?: object;
}

interface InThreadHooks {
  resolve?(
    specifier: string,
    context: HookContext,
    next: (specifier: string, context: object) => Resolved,
  ): Resolved;
  load?(url: string, context: HookContext, next: (url: string, context: object) => Loaded): Loaded;
}

interface Registration extends InThreadHooks {
  deregister(): void;
}

const NO_LOADER_THREAD: RunNote = {
  code: "not-counted",
  message:
    "ES modules were sampled but not counted: the program could open too few more files. Raise ulimit -n.",
};

type AnyMethod<Result = unknown> = (this: unknown, ...args: unknown[]) => Result;

const { register, registerHooks } = Module as unknown as {
  register(url: string, options: { data: LoaderData }): void;
  registerHooks?(hooks: InThreadHooks): Registration;
};

/**
 * Keeps smiley's hooks for ES modules outside the program's own, so that they see the text that will run. Node
 * loads differently once there is a hook of either kind, so they are of the kind that changes least.
 */
export class ModuleHooks {
  private readonly behavior = hookBehavior(process.versions.node);
  private readonly flags = nodeFlags();
  private readonly loaderUrl = pathToFileURL(join(__dirname, "agent-loader-front.js")).href;
  private readonly active = new Int32Array(new SharedArrayBuffer(4));
  private readonly steps: ModuleSteps;
  /** The program's `load` hooks in this thread. */
  private readonly programHooks = new Set<unknown>();
  private programUsesThread = /(?:^|\s)--(?:experimental[-_])?loader\b/.test(this.flags);
  private installed = false;
  private registration: Registration | null = null;
  private innermost: Registration | null = null;
  private loaderThread: "unused" | "outermost" | "covered" = "unused";

  constructor(
    private readonly preparer: Preparer,
    private readonly data: HelperData,
  ) {
    const { inThreadIsHarmless, suppliedIsCompiled } = this.behavior;
    this.steps = new ModuleSteps(preparer, !inThreadIsHarmless || suppliedIsCompiled);
    this.followRegister();
    this.followRegisterHooks();
  }

  /** Hooks may cost a thread, so a program that starts as CommonJS gets them when it first might import. */
  install(): void {
    if (!startsAsCommonJs(this.flags)) this.arrange();
  }

  /** For when it may not be possible later. */
  installNow(): void {
    if (!this.installed) this.arrange();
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
      this.arrange();
  }

  private followRegister(): void {
    const before = (): void => {
      const wasOurs = this.loaderThread !== "unused" && !this.programUsesThread;
      this.programUsesThread = true;
      if (wasOurs) this.registerInLoaderThread();
    };
    const after = (): void => {
      if (this.loaderThread !== "unused") this.loaderThread = "covered";
      this.arrange();
    };
    wrapMethod<AnyMethod>(
      Module,
      "register",
      (original) =>
        function passThrough(...args) {
          before();
          const result = apply(original, this, args);
          after();
          return result;
        },
    );
  }

  private followRegisterHooks(): void {
    let followsRemoval = false;
    const removed = (registration: unknown): void => {
      if (!this.programHooks.delete(registration)) return;
      if (this.programHooks.size === 0) {
        this.innermost?.deregister();
        this.innermost = null;
      }
      this.arrange();
    };
    const adding = (hooks: InThreadHooks | undefined): void => {
      const threadIsOurs = this.loaderThread !== "unused" && !this.programUsesThread;
      if (threadIsOurs && hooks?.load) this.innermost ??= registerHooks!({ load: restoreBuffer });
    };
    const added = (registration: Registration): void => {
      if (registration.load !== undefined) this.programHooks.add(registration);
      this.arrange();
      if (followsRemoval) return;
      followsRemoval = true;
      wrapMethod<AnyMethod>(
        getPrototypeOf(registration)!,
        "deregister",
        (original) =>
          function passThrough(...args) {
            const result = apply(original, this, args);
            removed(this);
            return result;
          },
      );
    };
    wrapMethod<AnyMethod<Registration>>(
      Module,
      "registerHooks",
      (original) =>
        function passThrough(...args) {
          adding(args[0] as InThreadHooks | undefined);
          const registration = apply(original, this, args);
          added(registration);
          return registration;
        },
    );
  }

  private arrange(): void {
    const { inThreadIsHarmless, importsBlock } = this.behavior;
    const inThread =
      this.programHooks.size > 0 || (inThreadIsHarmless && (importsBlock || !this.programUsesThread));
    this.installed = true;
    this.registration?.deregister();
    this.registration = null;
    store(this.active, 0, inThread ? 0 : 1);
    if (inThread) this.registration = registerHooks!(this.inThreadHooks());
    else if (this.loaderThread !== "outermost") this.registerInLoaderThread();
  }

  private registerInLoaderThread(): void {
    const ours = this.programUsesThread ? 0 : 1;
    if (ours && this.loaderThread === "unused" && !canOpen(THREAD_DESCRIPTORS))
      return void leaveNote(this.data.spool, NO_LOADER_THREAD);
    this.loaderThread = "outermost";
    add(this.data.board, LOADER_SLOT, ours);
    try {
      register(this.loaderUrl, { data: { ...this.data, active: this.active, isShared: !ours } });
    } finally {
      add(this.data.board, LOADER_SLOT, -ours);
    }
  }

  private inThreadHooks(): InThreadHooks {
    const { steps } = this;
    const arrange = (): void => this.arrange();
    const maySupply =
      this.programUsesThread || (this.programHooks.size > 0 && !this.behavior.suppliedIsCompiled);
    const hooks: InThreadHooks = {
      load: function passThrough(url, context, next) {
        // What `require` loads goes on to `_compile`. Only an import has attributes.
        if (context.importAttributes === undefined) return next(url, context);
        const loaded = next(url, steps.contextFor(url, context));
        const prepared = steps.loaded(url, loaded, maySupply && !loaded.shouldBeReloadedByCJSLoader);
        if (steps.hasBypassing && hooks.resolve === undefined) arrange();
        return prepared;
      },
    };
    if (this.preparer.settings.typescript || steps.hasBypassing) {
      hooks.resolve = function passThrough(specifier, context, next) {
        const { parentURL } = context;
        const result = steps.resolveTypeScript(specifier, parentURL) ?? next(specifier, context);
        return steps.resolved(specifier, parentURL, result);
      };
    }
    return hooks;
  }
}

/** A file's `Buffer` comes from the loader thread as plain bytes, which `String()` does not decode. */
const restoreBuffer: InThreadHooks["load"] = function passThrough(url, context, next) {
  const loaded = next(url, context);
  return loaded.source instanceof Uint8Array ? { ...loaded, source: Buffer.from(loaded.source) } : loaded;
};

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
