// V8 names no line, and tells where memory was allocated, not what holds it. So this guesses from the source.
import type { StoredRun } from "../../model/stored-run";
import type { FunctionIndex } from "../../model/units";
import { type BodyLine, bodyOf, namedCallees } from "./source";

export type KeepingLine = Omit<BodyLine, "code">;

const MOST_LINES = 3;
/** What leaks on each request or tick has been called at least this often. */
const OFTEN = 20;
/** Listeners on a request, and a response's headers, go when it ends. */
const LISTENS =
  /(?<!\b(?:req|res|request|response|reply))\.(?:on|once|addListener|prependListener|addEventListener|subscribe)\(|\bsetInterval\(/;
const STORES =
  /(?<!\b(?:res|response|reply|ctx))\.(?:push|unshift|set|add|then)\(|\bsetTimeout\(|\]\s*(?:\?\?|\|\|)?=[^=>]/;
const ASSIGNS = /^\s*[\w$.]+\s*\+?=[^=>]/;

/**
 * The lines that add a listener or store something, likeliest first. A middleware above `fn` in its `stack`, or a
 * helper that it calls, can keep what it allocates while allocating next to nothing, so those are read too.
 */
export function keepingLines(
  stored: StoredRun,
  fn: FunctionIndex,
  stack: FunctionIndex[],
  callsOf: (fn: FunctionIndex) => number | null,
): KeepingLine[] {
  const own = bodyOf(stored, fn);
  const near = [...namedCallees(stored, fn), ...stack]
    .filter((each) => each !== fn && (callsOf(each) ?? OFTEN) >= OFTEN)
    .flatMap((each) => bodyOf(stored, each));
  const matching = (lines: BodyLine[], pattern: RegExp): BodyLine[] =>
    lines.filter(({ code }) => pattern.test(code));
  const choices = [
    [...matching(own, LISTENS), ...matching(own, STORES)],
    [...matching(near, LISTENS), ...matching(near, STORES)],
    matching(own, ASSIGNS),
  ];
  // A listener is seldom innocent, wherever it is added.
  const found = [
    ...matching([...own, ...near], LISTENS),
    ...(choices.find((lines) => lines.length > 0) ?? []),
  ];
  return found
    .filter(
      ({ file, line }, at) => found.findIndex((each) => each.file === file && each.line === line) === at,
    )
    .slice(0, MOST_LINES)
    .map(({ code: _code, ...kept }) => kept);
}
