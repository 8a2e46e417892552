import { SmileyError } from "../model/errors";
import { formatLocation, shellWord } from "../model/format";
import { type FunctionInfo, displayName } from "../model/function";
import { shortId } from "../model/run";
import type { StoredRun } from "../model/stored-run";
import type { FunctionIndex } from "../model/units";
import { required, text } from "./input";

const CANDIDATES_SHOWN = 6;

export const FUNCTION = required(text("a name (parse, Parser.parse) or a place (lib/parser.js:12)", "fn"));

/**
 * The one function meant by a name (`parse`, `Parser.parse`) or a place (`lib/parser.js:12`, with `:column`).
 * It never guesses between namesakes. A link from another run adds the file, and a line that may have moved since.
 */
export function findFunction(
  stored: StoredRun,
  reference: string,
  { file, line }: { file?: string; line?: number } = {},
): FunctionIndex {
  const functions = stored.functions();
  const totalOf = new Map(stored.totals().map((row) => [row.fn, row.total]));
  const hottestFirst = (test: (fn: FunctionInfo) => boolean): FunctionIndex[] =>
    [...functions.keys()]
      .filter((fn) => (file === undefined || functions[fn].file === file) && test(functions[fn]))
      .toSorted((a, b) => (totalOf.get(b) ?? -1) - (totalOf.get(a) ?? -1));

  const tests = [
    (fn: FunctionInfo): boolean => displayName(fn) === reference,
    (fn: FunctionInfo): boolean => isMethodNamed(fn, reference),
    isAt(reference),
  ];
  for (const test of tests) {
    const namesakes = hottestFirst(test);
    const onLine = namesakes.filter((fn) => functions[fn].line === line);
    const found = onLine.length > 0 ? onLine : namesakes;
    // A namesake that never ran is not what was meant.
    const ran = found.filter((fn) => totalOf.has(fn));
    if (found.length === 1 || ran.length === 1) return found[0];
    if (found.length === 0) continue;
    const listed = list(
      found,
      (fn) => `${placeOf(functions[fn], functions)} (${displayName(functions[fn])})`,
    );
    throw new SmileyError(
      `"${reference}" fits ${found.length} functions. Name one by its place:\n  ${listed}`,
      "not-found",
    );
  }

  const similar = hottestFirst((fn) => fn.name.toLowerCase().includes(reference.toLowerCase()));
  const names = [...new Set(similar.map((fn) => displayName(functions[fn])))];
  const hint =
    names.length > 0 ? `Similar names: ${list(names, shellWord)}` : "See the names with: smiley stats";
  throw new SmileyError(
    `The run ${shortId(stored.run.id)} has no function "${reference}". ${hint}`,
    "not-found",
  );
}

/** `total` means `Cart.total`, but not a callback in it. */
function isMethodNamed(fn: FunctionInfo, name: string): boolean {
  return fn.name.endsWith(`.${name}`) && !fn.name.includes(" in ");
}

function isAt(reference: string): (fn: FunctionInfo) => boolean {
  const [, file, line, column] = /^(.+?):(\d+)(?::(\d+))?$/s.exec(reference) ?? [];
  return (fn) =>
    fn.line === Number(line) &&
    (fn.file === file || fn.file?.endsWith(`/${file}`) === true) &&
    (column === undefined || fn.column === Number(column));
}

/** With the column only where the line holds several functions. */
function placeOf(fn: FunctionInfo, all: FunctionInfo[]): string {
  const crowded = all.some((other) => other !== fn && other.line === fn.line && other.file === fn.file);
  return crowded ? `${formatLocation(fn)}:${fn.column}` : formatLocation(fn);
}

function list<Item>(items: Item[], describe: (item: Item) => string): string {
  const shown = items.slice(0, CANDIDATES_SHOWN).map(describe).join(", ");
  return items.length > CANDIDATES_SHOWN ? `${shown}, …` : shown;
}
