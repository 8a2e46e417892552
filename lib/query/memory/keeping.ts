// V8 names no line, and tells where memory was allocated, not what holds it. So this guesses from the source.
import type { StoredRun } from "../../model/stored-run";
import type { FunctionIndex } from "../../model/units";
import { sourceLines } from "../function-detail";

export interface KeepingLine {
  fn: FunctionIndex;
  file: string | null;
  line: number;
  text: string;
}

const MOST_LINES = 3;
/** What leaks on each request or tick has been called at least this often. */
const OFTEN = 20;
/** Listeners on a request, and a response's headers, go when it ends. */
const LISTENS =
  /(?<!\b(?:req|res|request|response|reply))\.(?:on|once|addListener|prependListener|addEventListener|subscribe)\(|\bsetInterval\(/;
const STORES =
  /(?<!\b(?:res|response|reply|ctx))\.(?:push|unshift|set|add|then)\(|\bsetTimeout\(|\]\s*(?:\?\?|\|\|)?=[^=>]/;
const ASSIGNS = /^\s*[\w$.]+\s*\+?=[^=>]/;

function bodyOf(stored: StoredRun, fn: FunctionIndex): KeepingLine[] {
  const { file, line, endLine, origin } = stored.functions()[fn];
  if (origin !== "own" || line === null || endLine === null) return [];
  const body = sourceLines(stored, file)
    .slice(line - 1, endLine)
    .map((text, at) => ({ fn, file, line: line + at, text: text.trim().slice(0, 200) }))
    .filter(({ text }) => !/^(?:\/[/*]|\*)/.test(text));
  // The first line is often the call that was given the function, such as `server.on("request", () => {`.
  return body.length > 1 ? body.slice(1) : body;
}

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
  const called = new Set(own.flatMap(({ text }) => text.match(/[\w$]+(?=\()/g) ?? []));
  const helpers = stored
    .functions()
    .flatMap(({ name, origin }, each) =>
      origin === "own" && called.has(name.split(".").at(-1)!) ? [each] : [],
    );
  const near = [...helpers, ...stack]
    .filter((each) => each !== fn && (callsOf(each) ?? OFTEN) >= OFTEN)
    .flatMap((each) => bodyOf(stored, each));
  const matching = (lines: KeepingLine[], pattern: RegExp): KeepingLine[] =>
    lines.filter(({ text }) => pattern.test(text));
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
    .slice(0, MOST_LINES);
}
