// Which regular expression a function's time went to.
import type { FunctionIndex } from "../model/units";
import type { Facts } from "./facts";
import { calledByName } from "./search-time";

export interface SlowPattern {
  source: string;
  /** The function that runs it, and the line if that is known. */
  fn: FunctionIndex;
  line: number | undefined;
}

const FRAME = "RegExp: ";
const DEEPEST = 8;
const LITERAL = String.raw`/((?:[^\\/[\n]|\\.|\[(?:[^\\\]\n]|\\.)*\])+)/[a-z]*`;
const OPERAND = String.raw`(?:${LITERAL}|([\w$]+))`;
const RUNNING = new RegExp(
  String.raw`${OPERAND}\.(?:test|exec)\(|\.(?:match|matchAll|replace|replaceAll|search|split)\(\s*${OPERAND}`,
  "g",
);
/** A repeated group that itself repeats or chooses, or two open repetitions: what can backtrack for long. */
const MAY_BACKTRACK = /[*+|][^)]*\)[*+{]|\.[*+].*\.[*+]/;
const LONGEST_LINE = 400;

/**
 * V8 interprets a pattern's first run and charges that to its caller. Only later runs have a frame of their own,
 * so the caller's time on a line that runs the pattern counts too.
 */
export function slowPatternUnder(facts: Facts, fn: FunctionIndex): SlowPattern | undefined {
  const { functions } = facts;
  const lines = facts.linesOf(functions[fn].file);
  const isUnder = (each: FunctionIndex | undefined, depth: number): boolean =>
    each !== undefined && depth > 0 && (each === fn || isUnder(facts.callerOf(each), depth - 1));
  const times = new Map<string, number>();
  for (const row of facts.totals)
    if (functions[row.fn].name.startsWith(FRAME) && isUnder(row.fn, DEEPEST))
      times.set(functions[row.fn].name.slice(FRAME.length), row.self);
  for (const { line, duration } of facts.stored.lines().filter((row) => row.fn === fn)) {
    const source = patternsRunBy(lines[line - 1] ?? "", lines).find((each) => MAY_BACKTRACK.test(each));
    if (source !== undefined) times.set(source, (times.get(source) ?? 0) + duration);
  }
  const [source, time] = [...times].sort((a, b) => b[1] - a[1])[0] ?? [];
  if (source === undefined || time < facts.totalsOf(fn).total / 2) return undefined;
  // A sample inside a pattern can lack the frame of the function that ran it.
  for (const each of [fn, ...calledByName(facts, fn, 1)]) {
    const { file: home, line: first, endLine } = functions[each];
    const all = facts.linesOf(home);
    const index = all
      .slice((first ?? 1) - 1, endLine ?? 0)
      .findIndex((text) => text.includes(source) || patternsRunBy(text, all).includes(source));
    if (index >= 0) return { source, fn: each, line: first! + index };
  }
  return { source, fn, line: undefined };
}

/** Those written on the line, or named there and written elsewhere in the file. */
function patternsRunBy(text: string, file: string[]): string[] {
  if (text.length > LONGEST_LINE) return [];
  return [...text.matchAll(RUNNING)].flatMap(([, receiver, receiverName, argument, argumentName]) => {
    const name = (receiverName ?? argumentName)?.replaceAll("$", "\\$");
    if (name === undefined) return [receiver ?? argument];
    const definition = new RegExp(String.raw`\b${name}\s*[=:]\s*${LITERAL}`);
    return file.flatMap((line) => (line.length > LONGEST_LINE ? [] : (definition.exec(line)?.[1] ?? [])));
  });
}
