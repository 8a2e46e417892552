import { emptyTotals } from "../analysis/totals";
import { SmileyError } from "../model/errors";
import { splitLines } from "../model/lines";
import { amountOf, inTimeOnly } from "../model/measure";
import type { FunctionTotals, StoredRun } from "../model/stored-run";
import { type Amount, type FunctionIndex, type Milliseconds, toMilliseconds } from "../model/units";
import { placedLineTimes } from "./line-times";
import { type Selection, selectedEdges, selectedTotals } from "./selection";
import { type StatsRow, type StatsSummary, statsRow, summaryOf } from "./stats";

/** A caller or callee with its own sums, and the time that went through this one link. */
export interface Neighbour extends StatsRow {
  via: Amount;
  /** The same, and only in a measure of time. */
  viaMs: Milliseconds;
  viaSamples: number;
}

export interface FunctionDetail extends StatsSummary {
  function: StatsRow;
  /** Both with the most time first. They come from samples, so a brief call may be missing. */
  callers: Neighbour[];
  callees: Neighbour[];
}

export interface LineRow {
  line: number;
  selfMs: Milliseconds;
  selfSamples: number;
  /** `null` where the source was not stored, or the line is of inlined code from an unknown file. */
  text: string | null;
}

export function functionDetail(
  stored: StoredRun,
  fn: FunctionIndex,
  selection: Selection = {},
): FunctionDetail {
  const { measure } = stored;
  const functions = stored.functions();
  if (functions[fn] === undefined)
    throw new SmileyError(`The run has no function number ${fn}.`, "not-found");
  const totals = selectedTotals(stored, selection);
  const byFunction = new Map(totals.map((row) => [row.fn, row]));
  const rowOf = (each: FunctionIndex): StatsRow =>
    statsRow(stored, functions[each], byFunction.get(each) ?? callsOnly(stored, each, selection), selection);
  const edges = selectedEdges(stored, selection);
  const neighbours = (near: "caller" | "callee", far: "caller" | "callee"): Neighbour[] =>
    edges
      .filter((edge) => edge[near] === fn)
      .toSorted((a, b) => b.weight - a.weight)
      .map((edge) => ({
        ...rowOf(edge[far]),
        via: amountOf(edge.weight, measure),
        ...inTimeOnly(measure, { viaMs: amountOf(edge.weight, measure) }),
        viaSamples: edge.samples,
      }));
  return {
    ...summaryOf(stored, totals, selection),
    function: rowOf(fn),
    callers: neighbours("callee", "caller"),
    callees: neighbours("caller", "callee"),
  };
}

/** A function that a time range did not sample still has its calls. */
function callsOnly(stored: StoredRun, fn: FunctionIndex, { thread }: Selection): FunctionTotals {
  return { ...emptyTotals(fn), calls: stored.totals(thread).find((row) => row.fn === fn)?.calls ?? 0 };
}

/** The function's sampled lines, in order. V8 gives these no times, so they cover the whole run. */
export function functionLines(stored: StoredRun, fn: FunctionIndex, thread?: string): LineRow[] {
  const { file } = stored.functions()[fn];
  const source = sourceLines(stored, file);
  const placed = file === null ? [] : placedLineTimes(stored, file, thread).filter((each) => each.fn === fn);
  const inFile = new Set(placed.map((each) => each.line));
  return stored
    .lines(thread)
    .filter((each) => each.fn === fn)
    .toSorted((a, b) => a.line - b.line)
    .map(({ line, duration, samples }) => ({
      line,
      selfMs: toMilliseconds(duration),
      selfSamples: samples,
      text: inFile.has(line) ? (source[line - 1] ?? null) : null,
    }));
}

/** Empty where the source was not stored. */
export function sourceLines(stored: StoredRun, file: string | null): string[] {
  const text = file === null ? null : stored.source(file);
  return text === null ? [] : splitLines(text);
}
