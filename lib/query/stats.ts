import { emptyTotals, sumFunctions } from "../analysis/totals";
import { type FunctionInfo, type Origin, displayName, functionInfo, ownerName } from "../model/function";
import { type Findable, functionSearch } from "../model/matching";
import {
  MEASURES,
  type Measure,
  type SelfAndTotal,
  amountOf,
  formatAmount,
  inTimeOnly,
  selfAndTotal,
} from "../model/measure";
import type { Run, RunNote } from "../model/run";
import type { FunctionTotals, SampleSums, StoredRun } from "../model/stored-run";
import { type Amount, type FunctionIndex, type Milliseconds, toMilliseconds } from "../model/units";
import { bendOf } from "./probe-cost";
import { runJson } from "./run-json";
import { type Selection, selectedTotals, selectedWeights } from "./selection";
import { waitingIn } from "./summed-waits";
import { warningsOf } from "./warnings";

export const SORTS = ["self", "total", "calls", "per-call", "name"] as const;
export type Sort = (typeof SORTS)[number];

export const GROUPINGS = ["function", "file", "package"] as const;
export type Grouping = (typeof GROUPINGS)[number];

export interface StatsOptions extends Selection {
  sort?: Sort;
  limit?: number;
  /** Part of the name, file or package, in any case, or `file:line`. A file or package sums the functions that fit. */
  filter?: string;
  /** Only the functions of exactly this file, or this package. */
  file?: string;
  package?: string;
  /** Only the project's own code. */
  own?: boolean;
  by?: Grouping;
}

export interface StatsRow extends SelfAndTotal {
  name: string;
  file: string | null;
  line: number | null;
  column: number | null;
  /** `null` where not counted. Always for the whole run. */
  calls: number | null;
  selfSamples: number;
  totalSamples: number;
  /** Total over calls. `null` without either, and in a time range. */
  perCall: Amount | null;
  /** The same, and only in a measure of time. */
  perCallMs: Milliseconds | null;
  /**
   * Only in busy time, for an async function that waited: the sum of its awaits, which include its async callees,
   * and that over its calls. Always for the whole run.
   */
  waitMs?: Milliseconds;
  waitPerCallMs?: Milliseconds;
  /** An estimate of the probes' part of `self`. Only where that is a quarter or more. */
  probeMs?: Milliseconds;
  origin: Origin;
  package: string | null;
  /** The function's number within its run. `null` for a file or package. */
  fn: FunctionIndex | null;
}

/** The sums of a selection, whatever rows are shown. */
export interface StatsSummary {
  run: Run;
  /** What every amount here is in. */
  measure: Measure;
  /** These two include idle time. Shares are taken of `total` less `idle`. */
  totalSamples: number;
  total: Amount;
  idle: Amount;
  smiley: Amount;
  /** The program's own part, which is neither of those two. Comparisons judge this. */
  net: Amount;
  /** Only in a measure of time: `total`, and `net` with `smiley`. */
  totalMs: Milliseconds;
  busyMs: Milliseconds;
  warnings: RunNote[];
}

export interface Stats extends StatsSummary {
  /** How many rows matched, before the limit. */
  rowCount: number;
  functions: StatsRow[];
}

interface Table {
  functions: FunctionInfo[];
  totals: FunctionTotals[];
}

export function statsOf(stored: StoredRun, options: StatsOptions = {}): Stats {
  const { by = "function", sort = "self", limit } = options;
  const { filter, own, thread, since, until } = options;
  const whole =
    !own &&
    [filter, options.file, options.package, thread, since, until].every((option) => option === undefined);
  if (whole && by === "function" && sort === "self" && limit !== undefined && stored.hottest) {
    const { rows, rowCount, sums } = stored.hottest(limit);
    const functions = rows.map(({ info, totals }) => statsRow(stored, info, totals));
    return { ...summarize(stored, sums, options), rowCount, functions };
  }
  const all = { functions: stored.functions(), totals: selectedTotals(stored, options) };
  const wanted = rowMatcher(options);
  const { functions, totals } =
    by === "function"
      ? { ...all, totals: all.totals.filter((row) => wanted(all.functions[row.fn])) }
      : grouped(stored, all, by, options);
  const rows = totals.map((row) => statsRow(stored, functions[row.fn], row, options));
  if (by !== "function")
    for (const row of rows)
      Object.assign(row, { fn: null, perCall: null }, inTimeOnly(stored.measure, { perCallMs: null }));
  return {
    ...summaryOf(stored, all.totals, options),
    rowCount: rows.length,
    functions: sortRows(rows, sort).slice(0, limit),
  };
}

export function summaryOf(stored: StoredRun, totals: FunctionTotals[], selection: Selection): StatsSummary {
  const functions = stored.functions();
  const sums = { samples: 0, weight: 0, idleSamples: 0, idle: 0, smiley: 0 };
  for (const { fn, selfSamples, self } of totals) {
    sums.samples += selfSamples;
    sums.weight += self;
    if (functions[fn].origin === "smiley") sums.smiley += self;
    if (functions[fn].origin !== "idle") continue;
    sums.idleSamples += selfSamples;
    sums.idle += self;
  }
  return summarize(stored, sums, selection);
}

function summarize(stored: StoredRun, sums: SampleSums, selection: Selection): StatsSummary {
  const { measure } = stored;
  const amount = (weight: number): Amount => amountOf(weight, measure);
  return {
    run: runJson(stored.run),
    measure,
    totalSamples: sums.samples,
    total: amount(sums.weight),
    idle: amount(sums.idle),
    smiley: amount(sums.smiley),
    net: amount(sums.weight - sums.idle - sums.smiley),
    ...inTimeOnly(measure, { totalMs: amount(sums.weight), busyMs: amount(sums.weight - sums.idle) }),
    warnings: warningsOf(stored, sums, selection),
  };
}

/** "1.20 s busy, 30.0 ms in smiley, 2.00 s idle". */
export function sumsText({ measure, total, net, smiley, idle }: StatsSummary): string {
  if (measure.name === "wall")
    return `${formatAmount(total, measure)} elapsed, of which ${formatAmount(idle, measure)} idle at no await`;
  const parts = Object.entries({ [MEASURES[measure.name].state]: net, "in smiley": smiley, idle });
  return parts
    .filter(([, amount], index) => index === 0 || amount > 0)
    .map(([what, amount]) => `${formatAmount(amount, measure)} ${what}`)
    .join(", ");
}

export function statsRow(
  stored: StoredRun,
  info: FunctionInfo,
  totals: FunctionTotals,
  selection: Selection = {},
): StatsRow {
  const { measure } = stored;
  const calls = info.counted ? totals.calls : null;
  const total = amountOf(totals.total, measure);
  const wholeRun =
    selection.since === undefined && selection.until === undefined && stored.route === undefined;
  const waited =
    calls && wholeRun && measure.name === "busy" ? waitingIn(stored, info, selection.thread) : null;
  const bend = calls ? bendOf(stored, totals, selection) : null;
  const perCall = calls && total > 0 && wholeRun ? total / calls : null;
  return {
    name: displayName(info),
    file: info.file,
    line: info.line,
    column: info.column,
    calls,
    ...selfAndTotal(amountOf(totals.self, measure), total, measure),
    selfSamples: totals.selfSamples,
    totalSamples: totals.totalSamples,
    perCall,
    ...inTimeOnly(measure, { perCallMs: perCall }),
    ...(waited !== null && {
      waitMs: toMilliseconds(waited),
      waitPerCallMs: toMilliseconds(waited / calls!),
    }),
    ...(bend !== null && { probeMs: toMilliseconds(bend) }),
    origin: info.origin,
    package: info.package,
    fn: totals.fn,
  };
}

/** A row's part of all that was not idle, from 0 to 1. Idle time has none, except of wall time. */
export function shareOf(
  row: Pick<StatsRow, "origin">,
  amount: Amount,
  { total, idle, measure }: StatsSummary,
): number | null {
  if (measure.name === "wall") return total === 0 ? null : amount / total;
  return row.origin === "idle" || total === idle ? null : amount / (total - idle);
}

export function rowMatcher(options: StatsOptions): (fn: Findable & Pick<FunctionInfo, "origin">) => boolean {
  const search = functionSearch(options.filter);
  return (fn) =>
    (!options.own || fn.origin === "own") &&
    (options.file === undefined || fn.file === options.file) &&
    (options.package === undefined || fn.package === options.package) &&
    (search === null || search.byName(fn) || search.byFile(fn));
}

function byText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

const FIRST_BY: Record<Sort, (a: StatsRow, b: StatsRow) => number> = {
  self: (a, b) => b.self - a.self,
  total: (a, b) => b.total - a.total,
  calls: (a, b) => (b.calls ?? -1) - (a.calls ?? -1),
  "per-call": (a, b) => (b.perCall ?? -1) - (a.perCall ?? -1),
  name: (a, b) => byText(a.name.toLowerCase(), b.name.toLowerCase()),
};

export function sortRows<Row extends StatsRow>(rows: Row[], sort: Sort): Row[] {
  const first = FIRST_BY[sort];
  return rows.toSorted(
    (a, b) =>
      first(a, b) || b.self - a.self || b.total - a.total || FIRST_BY.calls(a, b) || byText(a.name, b.name),
  );
}

/** A group's total comes from the tree: adding up its functions would count a stack once for each. */
function grouped(
  stored: StoredRun,
  { functions, totals }: Table,
  by: Grouping,
  selection: StatsOptions,
): Table {
  const wanted = rowMatcher(selection);
  // The first takes the functions that do not fit.
  const groups = [functionInfo({ name: "", origin: "native" })];
  const indexes = new Map<string, number>();
  const groupOf = functions.map((fn) => {
    const file = by === "file" ? fn.file : null;
    const name = file ?? ownerName(fn);
    if (!wanted(fn) && !wanted({ ...fn, name })) return 0;
    if (!indexes.has(name)) {
      const info = functionInfo({ name, file, origin: fn.origin, package: fn.package, counted: true });
      indexes.set(name, groups.push(info) - 1);
    }
    return indexes.get(name)!;
  });
  const { parent, fn } = stored.tree();
  const tree = { parent, fn: fn.map((each) => groupOf[each]) };
  const rows = new Map(sumFunctions(tree, selectedWeights(stored, selection)).map((row) => [row.fn, row]));
  for (const { fn: member } of totals)
    if (!rows.has(groupOf[member])) rows.set(groupOf[member], emptyTotals(groupOf[member]));
  // Calls are the whole run's, so they include members that a time range did not sample.
  for (const { fn: member, calls } of stored.totals(selection.thread)) {
    const group = groupOf[member];
    const row = rows.get(group);
    if (row !== undefined) row.calls += calls;
    groups[group].counted &&= functions[member].counted;
  }
  rows.delete(0);
  return { functions: groups, totals: [...rows.values()] };
}
