// What one search cost, wherever V8 charged it.
import type { FunctionInfo } from "../model/function";
import type { FunctionIndex, Microseconds } from "../model/units";
import { isInlined } from "../query/line-times";
import { type Facts, isProgramCode } from "./facts";

type Position = { line: number; column: number };

interface Site {
  /** The innermost function around the search. */
  holder: FunctionIndex;
  /** Hot callers, which may have inlined the holder. */
  hosts: FunctionIndex[];
  text: string;
  from: Position;
  to: Position;
}

interface SearchTime {
  /** Of the search's own lines and callees. */
  time: Microseconds;
  /** Optimised code blurs lines, so this takes all the self time of each function that was charged for them. */
  most: Microseconds;
  /** How many items it tested, where a counted function does the testing. */
  tests: number | null;
}

const lastName = ({ name }: FunctionInfo): string => name.split(".").at(-1)!;

/** The functions that `text` calls or hands over by name, and that had so many calls. */
function namedIn(facts: Facts, text: string, leastCalls: number): FunctionIndex[] {
  const names = new Set(text.match(/(?<!function )\b[\w$]+(?=\()|(?<=\()[\w$]+(?=\))/g));
  return facts.totals
    .filter(({ fn, calls }) => calls >= leastCalls && names.has(lastName(facts.functions[fn])))
    .map(({ fn }) => fn);
}

/** What a function calls by name, directly or through one other, at least so often. */
export function calledByName(facts: Facts, fn: FunctionIndex, leastCalls: number): FunctionIndex[] {
  const calledBy = (caller: FunctionIndex): FunctionIndex[] =>
    namedIn(facts, facts.excerptOf(caller).text, leastCalls).filter((each) => each !== fn);
  return [...new Set(calledBy(fn).flatMap((callee) => [callee, ...calledBy(callee)]))];
}

export function searchTime(facts: Facts, { holder, hosts, text, from, to }: Site): SearchTime {
  const { functions, stored } = facts;
  const order = ({ line, column }: Pick<FunctionInfo, "line" | "column">): number => line! * 1e6 + column!;
  const isInside = (info: FunctionInfo): boolean =>
    info.file === functions[holder].file && order(info) > order(from) && order(info) < order(to);
  const words = new Set(text.match(/[\w$]+/g));
  const isNamed = (info: FunctionInfo): boolean => isProgramCode(info) && words.has(lastName(info));
  const edges = facts
    .edges()
    .filter(({ caller, callee }) => (caller === holder || hosts.includes(caller)) && callee !== holder)
    .filter(({ callee }) => isInside(functions[callee]) || isNamed(functions[callee]));
  const below = edges.reduce((sum, { weight }) => sum + weight, 0);

  const written = [...functions.keys()].filter((fn) => isInside(functions[fn])).slice(0, 1);
  const named = [...edges.map(({ callee }) => callee), ...namedIn(facts, text, 1)];
  const spans = [{ line: from.line, endLine: to.line }, ...named.map((fn) => functions[fn])];
  const lines = stored
    .lines()
    .filter(({ fn, line }) => fn === holder || (hosts.includes(fn) && isInlined(functions[fn], line)))
    .filter(({ line }) => spans.some((span) => span.line! <= line && line <= span.endLine!));
  const charged = new Set([holder, ...lines.map(({ fn }) => fn)]);
  const counts = (written.length > 0 ? written : named).flatMap((fn) => facts.callsOf(fn) ?? []);
  return {
    time: lines.reduce((sum, { duration }) => sum + duration, below),
    most: [...charged].reduce((sum, fn) => sum + facts.totalsOf(fn).self, below),
    tests: counts.length > 0 ? Math.max(...counts) : null,
  };
}
