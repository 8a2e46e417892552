import type { RisingSite } from "../../analysis/memory/sites";
import { type FunctionInfo, type Origin, displayName } from "../../model/function";
import type { StoredRun } from "../../model/stored-run";
import type { FunctionIndex, ThreadId } from "../../model/units";
import { sourceLines } from "../function-detail";

export interface NamedPlace {
  function: string;
  file: string | null;
  line: number | null;
}

export interface GrowthSite extends NamedPlace {
  fn: FunctionIndex;
  origin: Origin;
  thread: ThreadId;
  bytesPerSecond: number;
  liveBytes: number;
  /** Set where this stands for all the stacks of a package, or of Node, that have none of your functions. */
  owner: string | null;
  /** The stack that rose most, innermost first. */
  stack: NamedPlace[];
  /** V8 names no line. These are the function's lines that, by their text, store something or add a listener. */
  keeps: { line: number; text: string }[];
}

const DEEPEST_STACK = 12;
const MOST_LINES = 3;
/** The likeliest first. Listeners on a request, and a response's headers, go when it ends. */
const KEEPING = [
  /(?<!\b(?:req|res|request|response|reply))\.(?:on|once|addListener|prependListener|addEventListener|subscribe)\(|\bsetInterval\(/,
  /(?<!\b(?:res|response|reply|ctx))\.(?:push|unshift|set|add|then)\(|\bsetTimeout\(|\]\s*(?:\?\?|\|\|)?=[^=>]/,
  /^\s*[\w$.]+\s*\+?=[^=>]/,
];

function placeOf(fn: FunctionInfo): NamedPlace {
  return { function: displayName(fn), file: fn.file, line: fn.line };
}

function keepingLines(stored: StoredRun, { file, line, endLine, origin }: FunctionInfo): GrowthSite["keeps"] {
  if (origin !== "own" || line === null || endLine === null) return [];
  const body = sourceLines(stored, file)
    .slice(line - 1, endLine)
    .map((text, at) => ({ line: line + at, text: text.trim().slice(0, 200) }))
    .filter(({ text }) => !/^(?:\/[/*]|\*)/.test(text));
  // The first line is often the call that was given the function, such as `server.on("request", () => {`.
  const inner = body.length > 1 ? body.slice(1) : body;
  const [listens, stores, assigns] = KEEPING.map((pattern) => inner.filter(({ text }) => pattern.test(text)));
  return [...new Set(listens.length + stores.length > 0 ? [...listens, ...stores] : assigns)].slice(
    0,
    MOST_LINES,
  );
}

export function growthSite(stored: StoredRun, thread: ThreadId, site: RisingSite): GrowthSite {
  const functions = stored.functions();
  const info = functions[site.fn];
  return {
    ...placeOf(info),
    fn: site.fn,
    origin: info.origin,
    thread,
    bytesPerSecond: Math.round(site.rate),
    liveBytes: site.bytes,
    owner: site.owner,
    stack: site.stack.slice(0, DEEPEST_STACK).map((fn) => placeOf(functions[fn])),
    keeps: keepingLines(stored, info),
  };
}
