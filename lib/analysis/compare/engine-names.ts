import type { FunctionInfo } from "../../model/function";
import { groupBy } from "./group-by";

const UNNAMED = /^\((?:anonymous|top level)\)| callback(?: in |$)/;

/** What V8 calls a function whose name smiley read from the source. */
export function engineName(name: string): string {
  if (UNNAMED.test(name)) return "";
  const [, accessor = "", path] = /^([gs]et )?(.*)$/s.exec(name)!;
  const parts = path.split(".");
  return accessor + parts.at(parts.length > 1 && parts.at(-1) === "constructor" ? -2 : -1);
}

function wasRead(functions: FunctionInfo[]): boolean {
  return functions.some(({ textHash }) => textHash !== null);
}

/**
 * An imported profile says `parse` where a recording, which has read the source, says `Parser.parse`. For each
 * file that only one side has read, the returned function gives that side's functions the other's kind of name.
 */
export function engineNames(base: FunctionInfo[], head: FunctionInfo[]): (fn: FunctionInfo) => FunctionInfo {
  const [before, after] = [base, head].map((functions) => groupBy(functions, ({ file }) => file));
  const unreadNames = new Map<string | null, Set<string>>();
  for (const [file, ours] of before) {
    const theirs = after.get(file);
    if (theirs === undefined || wasRead(ours) === wasRead(theirs)) continue;
    unreadNames.set(file, new Set((wasRead(ours) ? theirs : ours).map(({ name }) => name)));
  }
  return (fn) =>
    unreadNames.get(fn.file)?.has(fn.name) === false ? { ...fn, name: engineName(fn.name) } : fn;
}
