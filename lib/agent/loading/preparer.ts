import vm from "node:vm";
import { endsWith, includes, startsWith, substring } from "../../host/originals";
import type { AgentSettings } from "../../spool/settings";
import { HelperClient } from "../threads/requests";
import type { HelperData } from "../threads/start-helper";
import type { ScriptCache } from "./script-cache";
import { unwrap } from "./wrappers";
import { NO_PROBES_SLOT } from "../threads/board";

export type Format = "commonjs" | "module";

/** `detect` follows the file's own syntax. */
export type CompileAs = Format | "detect";

export interface PrepareRequest {
  kind: "prepare";
  path: string;
  text: string;
  /** How the text will be run. Null where Node has yet to decide. */
  format: Format | "script" | null;
  /** Set for TypeScript that smiley is to compile: the format to give it, if its file does not say. */
  compileAs?: CompileAs;
  /** For a text that the recorder should know, but that cannot be replaced. */
  untouched?: boolean;
  /** For CommonJS in whose text Node is about to look for the names of its exports. */
  isImported?: boolean;
  /** What `vm` adds to the columns of the first line. */
  columnOffset?: number;
}

/** Asks which file a specifier means under TypeScript's rules. */
export interface LocateRequest {
  kind: "locate";
  specifier: string;
  parent: string;
}

export type HelperRequest = PrepareRequest | LocateRequest | { kind: "load-tools" };

export interface HelperReply {
  /** What to run, if not the text itself. */
  code?: string;
  /** Of compiled TypeScript. */
  format?: Format;
  /** Why TypeScript could not be compiled. */
  syntaxError?: { message: string; where: string };
  located?: string;
}

const AS_IT_IS: HelperReply = Object.create(null);
const { Script } = vm;

/** The registered symbol of the modules' method that stands in for `import()` in compiled TypeScript. */
export const IMPORT_METHOD = "smiley.import";

export function isTypeScript(path: string): boolean {
  return endsWith(path, ".ts") || endsWith(path, ".mts") || endsWith(path, ".cts") || endsWith(path, ".tsx");
}

/** It starts as an error of the engine's, since above any other Node prints the line of ours that throws it. */
function syntaxError({ message, where }: NonNullable<HelperReply["syntaxError"]>): unknown {
  try {
    return new Script("(");
  } catch (thrown) {
    const error = thrown as Error;
    const stack = `${error.stack}`;
    error.message = message;
    error.stack = `${where}\n\nSyntaxError: ${message}${substring(stack, stack.indexOf("\n    at "))}`;
    return error;
  }
}

/** The hooks' way to the helper thread, which decides what happens to a file. */
export class Preparer {
  private readonly helper: HelperClient<HelperRequest, HelperReply>;
  private readonly board: Int32Array;
  private readonly wantsPackages: boolean;
  readonly settings: AgentSettings;
  private readonly cache: ScriptCache | null = null;

  constructor({ board, settings, spool }: HelperData) {
    this.settings = settings;
    this.board = board;
    // Sampling is spared loading `node:crypto`.
    if (settings.mode !== "sample")
      this.cache = new (require("./script-cache") as typeof import("./script-cache")).ScriptCache(
        settings,
        spool,
      );
    const { dependencies, packages, include } = settings.rules;
    this.helper = new HelperClient(board);
    this.wantsPackages = settings.mode !== "sample" && (dependencies || packages.length + include.length > 0);
  }

  prepare(given: Omit<PrepareRequest, "kind">): HelperReply {
    const file = this.board[NO_PROBES_SLOT] ? { ...given, untouched: true } : given;
    const { root, smileyFiles } = this.settings;
    // `node --test` repeats the preloads on its children's command lines, so the agent is loaded again.
    if (file.path === smileyFiles[0]) return AS_IT_IS;
    const isPackage = includes(file.path, "node_modules", startsWith(file.path, root) ? root.length : 0);
    if (isPackage && !this.wantsPackages && file.compileAs === undefined) return AS_IT_IS;
    const wrapped = file.format === "script" ? unwrap(file.text) : null;
    if (wrapped === null) return this.prepareFile(file);
    const { before, text, after, format } = wrapped;
    const columnOffset = before.length + (file.columnOffset ?? 0);
    const { code } = this.prepareFile({ ...file, text, format, columnOffset });
    return code === undefined ? AS_IT_IS : { code: before + code + after };
  }

  /** Has the helper thread read now what it would otherwise read when first needed. */
  loadTools(): void {
    this.helper.ask({ kind: "load-tools" });
  }

  locate(specifier: string, parent: string): string | undefined {
    return this.helper.ask({ kind: "locate", specifier, parent })?.located;
  }

  private prepareFile(file: Omit<PrepareRequest, "kind">): HelperReply {
    const reply = this.cached(file) ?? this.helper.ask({ kind: "prepare", ...file }) ?? AS_IT_IS;
    if (reply.syntaxError === undefined) return reply;
    throw syntaxError(reply.syntaxError);
  }

  private cached(file: Omit<PrepareRequest, "kind">): HelperReply | null {
    if (this.cache === null || file.compileAs !== undefined || file.isImported) return null;
    const key = this.cache.keyOf(file);
    const made = this.cache.read(key);
    if (!made?.probed || !this.cache.publish(key)) return null;
    this.cache.markProbed(file.path);
    return made;
  }
}
