import type { FunctionInfo, Origin } from "../../model/function";
import { functionSearch } from "../../model/matching";
import { amountOf } from "../../model/measure";
import type { FunctionTotals, StoredRun } from "../../model/stored-run";
import { TOP_LEVEL } from "../../model/trace-format";
import {
  type Amount,
  type FunctionIndex,
  type Milliseconds,
  type ThreadId,
  toMilliseconds,
} from "../../model/units";
import { sourceLines } from "../function-detail";
import { type Input, required, text, whole } from "../input";
import { isInlined, placedLineTimes } from "../line-times";
import { runQuery } from "../query";
import { lastResult } from "../remember";
import { WHOLE_RUN, selectedTotals } from "../selection";
import { summedWaits } from "../summed-waits";

export const SOURCE_PAGE_LINES = 1000;
/** Past this a line is minified code, which nobody reads and a browser lays out slowly. */
const LONGEST_LINE = 2000;
const HOTTEST_LINES = 5;
const MOST_FUNCTIONS_ON_A_LINE = 3;
/** What can stand between the start of a line and the place of a function, which is that of its parameters. */
const ONLY_OPENS =
  /^\s*(?:(?:export|default|async|static|get|set|public|private|protected|override|function)\b\s*|\*\s*)*[\w$#]*$/;
const ONLY_CLOSES = /^\s*\}[;,]?\s*$/;

export interface FileRow {
  path: string;
  origin: Origin;
  self: Amount;
  /** Counted functions that no thread called. */
  neverRan: number;
}

export interface FileList {
  /** Own code first, each part with the most time first. */
  files: FileRow[];
  matching: number;
  stored: number;
}

export interface SourceFunction {
  fn: FunctionIndex;
  name: string;
  calls: number | null;
  total: Amount;
  /** In any thread, whichever is selected. */
  neverRan: boolean;
}

export interface SourceLine {
  number: number;
  text: string;
  /** Whichever function it was charged to. */
  self: Amount;
  /** Its awaits, if it has any that ran. */
  waits?: { count: number; summedMs: Milliseconds };
  /** Those that start here, with the most time first. */
  functions: SourceFunction[];
  /** Within a function that never ran. */
  neverRan: boolean;
}

export interface SourcePage {
  file: string;
  lineCount: number;
  lines: SourceLine[];
  /** The functions that were charged for time on these lines, having inlined them. The largest part first. */
  inlinedInto: { fn: FunctionIndex; name: string; self: Amount }[];
  /** Of the whole file, or with `fn` of all that was charged to that function. */
  hottest: { line: number; self: Amount }[];
  /** The file's, or with `fn` that function's: self time, and the part of it that V8 gave a line. */
  self: Amount;
  placed: Amount;
}

function totalsByFunction(stored: StoredRun, thread?: ThreadId): Map<FunctionIndex, FunctionTotals> {
  return new Map(selectedTotals(stored, { thread }).map((row) => [row.fn, row]));
}

function neverRan(info: FunctionInfo, totals: FunctionTotals | undefined): boolean {
  return info.counted && !totals?.calls && !totals?.totalSamples;
}

const LIST = { ...WHOLE_RUN, filter: text(), limit: whole(1) };

function fileList(stored: StoredRun, input: Input<typeof LIST>): FileList {
  const totals = totalsByFunction(stored, input.thread);
  const inAnyThread = totalsByFunction(stored);
  const rows = new Map(
    stored.files().map(({ path, origin }) => [path, { path, origin, self: 0, neverRan: 0 }]),
  );
  for (const [fn, info] of stored.functions().entries()) {
    const row = info.file === null ? undefined : rows.get(info.file);
    if (row === undefined) continue;
    row.self += amountOf(totals.get(fn)?.self ?? 0, stored.measure);
    row.neverRan += Number(neverRan(info, inAnyThread.get(fn)));
  }
  // A place such as app.js:12 names its file.
  const search = functionSearch(input.filter?.replace(/(?::\d+)+\s*$/, ":"));
  const matching = [...rows.values()]
    .filter(({ path }) => search?.byFile({ name: "", file: path }) ?? true)
    .toSorted((a, b) => Number(b.origin === "own") - Number(a.origin === "own") || b.self - a.self);
  return { files: matching.slice(0, input.limit), matching: matching.length, stored: rows.size };
}

/** Paging through a large file should not read and split it again each time. */
const lastSource = lastResult<string[]>();

function linesOf(stored: StoredRun, file: string): string[] {
  return lastSource(stored, [file], () => {
    const lines = sourceLines(stored, file);
    return lines.length > 1 && lines.at(-1) === "" ? lines.slice(0, -1) : lines;
  });
}

const SOURCE = {
  file: required(text()),
  ...WHOLE_RUN,
  fn: whole(),
  from: whole(1),
  to: whole(1),
};

/** Lines `from` to `to` of a stored file. Null where the run holds no such file: the disk is never read. */
function sourcePage(stored: StoredRun, input: Input<typeof SOURCE>): SourcePage | null {
  const { file, thread, fn: only, from = 1 } = input;
  const to = Math.min(input.to ?? Infinity, from + SOURCE_PAGE_LINES - 1);
  const all = linesOf(stored, file);
  if (all.length === 0) return null;

  const lines = all.slice(from - 1, to).map((text, index): SourceLine => ({
    number: from + index,
    text: text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)}…` : text,
    self: 0,
    functions: [],
    neverRan: false,
  }));
  const functions = stored.functions();
  const totals = totalsByFunction(stored, thread);
  const inFile = [...functions.keys()].filter((fn) => functions[fn].file === file);
  // A module starts on line 1, but its loads are not those of a function that starts there too.
  const marked = inFile.filter((fn) => only === undefined || fn === only || functions[fn].name !== TOP_LEVEL);
  const inAnyThread = totalsByFunction(stored);
  for (const fn of marked) {
    const info = functions[fn];
    if (info.line === null) continue;
    const isUnused = neverRan(info, inAnyThread.get(fn));
    lines[info.line - from]?.functions.push({
      fn,
      name: info.name,
      calls: info.counted ? (totals.get(fn)?.calls ?? 0) : null,
      total: amountOf(totals.get(fn)?.total ?? 0, stored.measure),
      neverRan: isUnused,
    });
    if (isUnused) for (const line of linesOnlyOf(info, lines, from)) line.neverRan = true;
  }
  for (const line of lines) {
    // A line shared with a function that ran, as in minified code, did run.
    if (line.functions.some((each) => !each.neverRan)) line.neverRan = false;
    line.functions = line.functions.toSorted((a, b) => b.total - a.total).slice(0, MOST_FUNCTIONS_ON_A_LINE);
  }

  for (const { at, count, summed } of [...summedWaits(stored, thread).values()].flat()) {
    const line = at.fn.file === file ? lines[(at.line ?? 0) - from] : undefined;
    if (line === undefined) continue;
    line.waits = {
      count: count + (line.waits?.count ?? 0),
      summedMs: toMilliseconds(summed) + (line.waits?.summedMs ?? 0),
    };
  }

  const timed = new Set(only === undefined ? inFile : [only]);
  const times = new Map<number, Amount>();
  const inlined = new Map<FunctionIndex, Amount>();
  for (const { fn, line, duration } of placedLineTimes(stored, file, thread)) {
    const amount = amountOf(duration, stored.measure);
    if (timed.has(fn)) times.set(line, (times.get(line) ?? 0) + amount);
    const shown = lines[line - from];
    if (shown === undefined) continue;
    shown.self += amount;
    if (isInlined(functions[fn], line)) inlined.set(fn, (inlined.get(fn) ?? 0) + amount);
  }
  const byTime = [...times].map(([line, self]) => ({ line, self })).toSorted((a, b) => b.self - a.self);
  return {
    file,
    lineCount: all.length,
    lines,
    inlinedInto: Array.from(inlined, ([fn, self]) => ({ fn, name: functions[fn].name, self })).toSorted(
      (a, b) => b.self - a.self,
    ),
    hottest: byTime.slice(0, HOTTEST_LINES),
    self: amountOf(
      [...timed].reduce((sum, fn) => sum + (totals.get(fn)?.self ?? 0), 0),
      stored.measure,
    ),
    placed: byTime.reduce((sum, { self }) => sum + self, 0),
  };
}

/** A function may share its first and last line with the code around it, which may well have run. */
function linesOnlyOf(
  { line, column, endLine }: FunctionInfo,
  lines: SourceLine[],
  from: number,
): SourceLine[] {
  if (line === null || endLine === null || endLine === line) return [];
  return lines.slice(Math.max(line - from, 0), Math.max(endLine - from + 1, 0)).filter(({ number, text }) => {
    if (number === line) return column !== null && ONLY_OPENS.test(text.slice(0, column - 1));
    return number < endLine || ONLY_CLOSES.test(text);
  });
}

export const FILE_VIEWS = {
  files: runQuery({ input: LIST, read: fileList }),
  source: runQuery({ input: SOURCE, read: sourcePage }),
};
