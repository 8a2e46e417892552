import type { FunctionInfo, Origin } from "../../model/function";
import { type Measure, amountOf } from "../../model/measure";
import type { FunctionTotals, StoredRun } from "../../model/stored-run";
import { TOP_LEVEL } from "../../model/trace-format";
import { type Amount, type FunctionIndex, type ThreadId } from "../../model/units";
import { sourceLines } from "../function-detail";
import { type Input, required, text, whole } from "../input";
import { placedLineTimes } from "../line-times";
import { runQuery } from "../query";
import { lastResult } from "../remember";
import { WHOLE_RUN, selectedTotals } from "../selection";

export const SOURCE_PAGE_LINES = 1000;
/** Past this a line is minified code, which nobody reads and a browser lays out slowly. */
const LONGEST_LINE = 2000;
const HOTTEST_LINES = 5;
const MOST_FUNCTIONS_ON_A_LINE = 3;

export interface FileRow {
  path: string;
  origin: Origin;
  self: Amount;
  /** Counted functions that were never called. */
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
}

export interface SourceLine {
  number: number;
  text: string;
  self: Amount;
  /** Those that start here, with the most time first. */
  functions: SourceFunction[];
  /** Within a function that never ran. */
  neverRan: boolean;
}

export interface SourcePage {
  file: string;
  lineCount: number;
  lines: SourceLine[];
  /** Of the whole file. */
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
  const rows = new Map(
    stored.files().map(({ path, origin }) => [path, { path, origin, self: 0, neverRan: 0 }]),
  );
  for (const [fn, info] of stored.functions().entries()) {
    const row = info.file === null ? undefined : rows.get(info.file);
    if (row === undefined) continue;
    row.self += amountOf(totals.get(fn)?.self ?? 0, stored.measure);
    row.neverRan += Number(neverRan(info, totals.get(fn)));
  }
  const filter = input.filter?.toLowerCase() ?? "";
  const matching = [...rows.values()]
    .filter(({ path }) => path.toLowerCase().includes(filter))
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
  for (const fn of marked) markFunction(lines, from, fn, functions[fn], totals.get(fn), stored.measure);
  for (const line of lines) {
    // A line shared with a function that ran, as in minified code, did run.
    if (line.functions.some(({ calls, total }) => calls || total)) line.neverRan = false;
    line.functions = line.functions.toSorted((a, b) => b.total - a.total).slice(0, MOST_FUNCTIONS_ON_A_LINE);
  }

  const timed = new Set(only === undefined ? inFile : [only]);
  const times = new Map<number, Amount>();
  for (const { fn, line, duration } of placedLineTimes(stored, file, thread))
    if (timed.has(fn)) times.set(line, (times.get(line) ?? 0) + amountOf(duration, stored.measure));
  for (const line of lines) line.self = times.get(line.number) ?? 0;
  const byTime = [...times].map(([line, self]) => ({ line, self })).toSorted((a, b) => b.self - a.self);
  return {
    file,
    lineCount: all.length,
    lines,
    hottest: byTime.slice(0, HOTTEST_LINES),
    self: amountOf(
      [...timed].reduce((sum, fn) => sum + (totals.get(fn)?.self ?? 0), 0),
      stored.measure,
    ),
    placed: byTime.reduce((sum, { self }) => sum + self, 0),
  };
}

function markFunction(
  lines: SourceLine[],
  from: number,
  fn: FunctionIndex,
  info: FunctionInfo,
  totals: FunctionTotals | undefined,
  measure: Measure,
): void {
  if (info.line === null) return;
  const calls = info.counted ? (totals?.calls ?? 0) : null;
  lines[info.line - from]?.functions.push({
    fn,
    name: info.name,
    calls,
    total: amountOf(totals?.total ?? 0, measure),
  });
  // A function within one line shares it with the code around it, which may well have run.
  if (!neverRan(info, totals) || info.endLine === null || info.endLine === info.line) return;
  for (const line of lines.slice(Math.max(info.line - from, 0), Math.max(info.endLine - from + 1, 0)))
    line.neverRan = true;
}

export const FILE_VIEWS = {
  files: runQuery({ input: LIST, read: fileList }),
  source: runQuery({ input: SOURCE, read: sourcePage }),
};
