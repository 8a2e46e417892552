// What typed text finds. Every filter and search goes through here, so that they agree.
import { type FunctionInfo, displayName } from "./function";

export type Findable = Pick<FunctionInfo, "name" | "file"> &
  Partial<Pick<FunctionInfo, "line" | "column" | "package">>;

export interface FunctionSearch {
  byName(fn: Findable): boolean;
  /** By its file or package. */
  byFile(fn: Findable): boolean;
}

/** For comparing in any case, and however an accent is encoded. */
export function folded(text: string): string {
  return text.normalize().toLowerCase();
}

/** The search that finds this function and no namesake. */
export function exactSearch(fn: Findable): string {
  const place = [fn.file, fn.line, fn.column].filter((part) => part !== null && part !== undefined).join(":");
  return `"${displayName(fn)}" ${place}`.trim();
}

function termSearch(term: string): FunctionSearch {
  const [, file, line, column] = /^(.+?):(\d*)(?::(\d+))?$/s.exec(term) ?? [];
  const isAtPlace = (fn: Findable): boolean =>
    `/${folded(fn.file ?? "")}`.endsWith(file.startsWith("/") ? file : `/${file}`) &&
    (!line || fn.line === Number(line)) &&
    (!column || fn.column === Number(column));
  return {
    byName: (fn) => folded(displayName(fn)).includes(term),
    byFile: (fn) =>
      [fn.file, fn.package].some((part) => part && folded(part).includes(term)) ||
      (file !== undefined && isAtPlace(fn)),
  };
}

/**
 * Finds what contains the text, in any case. `a|b` finds either, `a.js:12` what starts on that line, and `"a"` a
 * whole name or path. Null for a blank text.
 */
export function functionSearch(given = ""): FunctionSearch | null {
  const text = given.trim();
  const [, whole, place] = /^"(.+)"(?: (.+))?$/s.exec(text) ?? [];
  if (place !== undefined) return { byName: (fn) => exactSearch(fn) === text, byFile: () => false };
  if (whole !== undefined)
    return { byName: (fn) => displayName(fn) === whole, byFile: (fn) => fn.file === whole };
  const terms = folded(text)
    .split("|")
    .map((term) => term.trim())
    .filter(Boolean)
    .map(termSearch);
  if (terms.length === 0) return null;
  return {
    byName: (fn) => terms.some((term) => term.byName(fn)),
    byFile: (fn) => terms.some((term) => term.byFile(fn)),
  };
}
