import { splitLines } from "../../model/lines";
import type { StoredRun } from "../../model/stored-run";
import type { FunctionIndex } from "../../model/units";

export interface BodyLine {
  fn: FunctionIndex;
  file: string | null;
  line: number;
  text: string;
  /** The part of the line that is the function's. */
  code: string;
}

const LONGEST_LINE = 200;

/** Without its comments. Empty unless the function is the user's own. */
export function bodyOf(stored: StoredRun, fn: FunctionIndex): BodyLine[] {
  const { file, line, column, endLine, origin } = stored.functions()[fn];
  if (origin !== "own" || file === null || line === null || endLine === null) return [];
  return splitLines(stored.source(file) ?? "")
    .slice(line - 1, endLine)
    .map((text, at) => ({
      fn,
      file,
      line: line + at,
      text: text.trim().slice(0, LONGEST_LINE),
      // The first line often starts with the call that was given the function, such as `server.on("request", `.
      code: text.slice(at === 0 ? (column ?? 1) - 1 : 0).slice(0, LONGEST_LINE),
    }))
    .filter(({ text }) => !/^(?:\/[/*]|\*)/.test(text));
}

/** The own functions whose names `fn` calls. No sample need show one that is small or inlined. */
export function namedCallees(stored: StoredRun, fn: FunctionIndex): FunctionIndex[] {
  const called = new Set(bodyOf(stored, fn).flatMap(({ code }) => code.match(/[\w$]+(?=\()/g) ?? []));
  return stored
    .functions()
    .flatMap(({ name, origin }, each) =>
      each !== fn && origin === "own" && called.has(name.split(".").at(-1)!) ? [each] : [],
    );
}
