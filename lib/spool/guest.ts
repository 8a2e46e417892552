// What smiley shares with its guest: the agent inside a process that it did not start. That process may be another
// user's, so the guest reads none of smiley's files. It comes as text, and spools to a folder that it makes itself.
import type { AgentSettings } from "./settings";

/** The script's name in the target. It is no file. */
export const GUEST_FILE = "smiley:guest";
export const GUEST_FOLDER_PREFIX = "smiley-attach-";
/** A socket in that folder. The guest records until smiley writes to it or is gone, and ends it once every thread has stopped. */
export const CONTROL_FILE = "control";
/** Holds the exit code, if the process exits while it is recorded. */
export const EXIT_FILE = "exit";

export interface Invitation {
  settings: AgentSettings;
  /** Whether smiley may see other files than the process does. */
  hasOtherFiles: boolean;
  /** If so, and smiley dies before it has closed it, the guest does. */
  openedInspector: boolean;
}

/** One recording, as each thread is told of it. */
export interface Visit extends Invitation {
  folder: string;
}

export type Welcome = { folder: string } | { refusal: string };

/** A global `let` binding, which no listing of the global object shows. Each build of the guest has its own. */
export function guestBinding(build: string): string {
  return `$smiley$guest$${build}`;
}

/** An expression that runs the guest's text and gives its exports. Old Nodes have only the inspector's `require`. */
export function loadingExpression(source: string): string {
  return `((source, load) => {
    const module = { exports: {} };
    const parameters = ["module", "exports", "require", "__filename", "__dirname"];
    load("node:vm").compileFunction(source, parameters, { filename: "${GUEST_FILE}" })(module, module.exports, load, "${GUEST_FILE}", "");
    return { ...module.exports, source };
  })(${JSON.stringify(source)}, process.getBuiltinModule ?? require)`;
}

/** An expression that gives the thread's guest, having installed it if this is its first visit. */
export function guestExpression(binding: string, source: string): string {
  return `(typeof ${binding} === "undefined" ? ${loadingExpression(source)}.install("${binding}") : ${binding})`;
}

/**
 * For an expression that interrupts the program. Inside a regular expression, V8's profiler takes the last native
 * function that was called to be still running, so that must be one which it has no name for.
 */
export function leavingNoTrace(expression: string): string {
  return `[${expression}, Date.now()][0]`;
}

/** How often the guest steps back from a regular expression. One that lasts longer has long since begun. */
export const PATTERN_DODGES = 3;

const PATTERN_METHODS = ["exec", "test", "match", "replace", "search", "split"];

/**
 * Gives undefined instead where the interrupt has come upon a built-in that runs a pattern. Starting the guest runs
 * patterns too, which can free the stack of one that V8 stopped as it began.
 */
export function outsidePatterns(expression: string): string {
  return `((() => {
    const before = Object.getOwnPropertyDescriptor(Error, "prepareStackTrace");
    if (!Reflect.defineProperty(Error, "prepareStackTrace", { value: (_, sites) => sites, configurable: true })) return false;
    const top = new Error().stack?.[2];
    if (before) Reflect.defineProperty(Error, "prepareStackTrace", before);
    else delete Error.prepareStackTrace;
    return top?.getLineNumber?.() === null && ${JSON.stringify(PATTERN_METHODS)}.some((name) => top.getFunctionName()?.includes(name));
  })() ? undefined : ${expression})`;
}
