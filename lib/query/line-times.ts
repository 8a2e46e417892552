import type { FunctionInfo } from "../model/function";
import type { LineTime } from "../model/profile";
import type { StoredRun } from "../model/stored-run";
import type { FunctionIndex, ThreadId } from "../model/units";

/** How many calls deep inlined code is looked for. */
const INLINING_DEPTH = 3;

function spans(fn: FunctionInfo, line: number): boolean {
  return fn.line !== null && fn.endLine !== null && line >= fn.line && line <= fn.endLine;
}

/** Whether time that V8 charged to the function on this line is that of other code, which it inlined. */
export function isInlined(fn: FunctionInfo, line: number): boolean {
  return fn.endLine !== null && !spans(fn, line);
}

/**
 * The line times of `file` that can be trusted. V8 may charge a function for a line of code that it inlined, and
 * gives that line's number but not its file. Such a line is kept only where the function's callees settle the file.
 */
export function placedLineTimes(stored: StoredRun, file: string, thread?: ThreadId): LineTime[] {
  const functions = stored.functions();
  let calleesOf: Map<FunctionIndex, FunctionIndex[]> | undefined;
  const reached = new Map<FunctionIndex, FunctionInfo[]>();
  const reachedFrom = (fn: FunctionIndex): FunctionInfo[] => {
    calleesOf ??= calleeLists(stored);
    const found = new Set([fn]);
    for (let depth = 0; depth < INLINING_DEPTH; depth++)
      for (const callee of [...found].flatMap((caller) => calleesOf?.get(caller) ?? [])) found.add(callee);
    return [...found].map((each) => functions[each]);
  };
  return stored.lines(thread).filter(({ fn, line }) => {
    const info = functions[fn];
    if (info.file !== file) return false;
    if (!isInlined(info, line)) return true;
    if (!reached.has(fn)) reached.set(fn, reachedFrom(fn));
    const homes = reached.get(fn)!.filter((callee) => spans(callee, line));
    return homes.length > 0 && homes.every((home) => home.file === file);
  });
}

function calleeLists(stored: StoredRun): Map<FunctionIndex, FunctionIndex[]> {
  const lists = new Map<FunctionIndex, FunctionIndex[]>();
  for (const { caller, callee } of stored.edges()) {
    if (!lists.has(caller)) lists.set(caller, []);
    lists.get(caller)!.push(callee);
  }
  return lists;
}
