// What the probes add to the program's own rows. No sample shows it, so it is estimated from the exact counts.
import { holds } from "../model/captures";
import { formatCommand, formatCount, formatDuration, formatShare } from "../model/format";
import { displayName } from "../model/function";
import type { Run, RunNote } from "../model/run";
import type { FunctionTotals, SampleSums, StoredRun } from "../model/stored-run";
import { type Microseconds, toMilliseconds } from "../model/units";
import type { Selection } from "./selection";

/** For a call that is not traced, in optimised code. docs/benchmarks.md has the measured range. */
const COUNTING: Microseconds = 0.001;
const TRACING: Microseconds = 0.0015;
/** On a fast machine the estimate would leave nothing for the program. */
const MOST = 0.8;

const MARKED_SHARE = 0.25;
const MARKED_TIME: Microseconds = 10_000;
const NOTED_SHARE = 0.08;
const NOTED_TIME: Microseconds = 30_000;
const NAMED = 3;
/** Of the calls of the first that is named. */
const NAMED_SHARE = 0.1;

/** Calls are for the whole run, so they say nothing of a part of it. */
function costOfCall({ run, measure, route }: StoredRun, { since, until }: Selection): Microseconds {
  const isWhole = since === undefined && until === undefined && route === undefined;
  if (!isWhole || measure.unit !== "ms" || !holds(run, "counts")) return 0;
  return holds(run, "trace") ? TRACING : COUNTING;
}

/** The probes' part of a function's self time, where that is large enough to mislead. Otherwise null. */
export function bendOf(
  stored: StoredRun,
  { calls, self }: FunctionTotals,
  selection: Selection,
): Microseconds | null {
  const cost = Math.min(calls * costOfCall(stored, selection), self * MOST);
  return cost >= MARKED_TIME && cost >= self * MARKED_SHARE ? Math.round(cost) : null;
}

export function probeNotes(stored: StoredRun, sums: SampleSums, selection: Selection): RunNote[] {
  const each = costOfCall(stored, selection);
  if (each === 0) return [];
  const totals = stored.totals(selection.thread);
  const calls = totals.reduce((sum, row) => sum + row.calls, 0);
  const net = sums.weight - sums.idle - sums.smiley;
  const cost = Math.min(calls * each, net * MOST);
  const marked = totals.filter((row) => bendOf(stored, row, selection) !== null);
  const misleads = marked.some(({ self }) => self >= net * NOTED_SHARE);
  if (!misleads && (cost < NOTED_TIME || cost < net * NOTED_SHARE)) return [];
  const functions = stored.functions();
  const byCalls = (marked.length > 0 ? marked : totals).toSorted((a, b) => b.calls - a.calls);
  const worst = byCalls.slice(0, NAMED).filter((row) => row.calls >= byCalls[0].calls * NAMED_SHARE);
  const names = worst.map(({ fn }) => displayName(functions[fn])).join(", ");
  const message = [
    `Probes on ${formatCount(calls)} calls added roughly ${formatDuration(toMilliseconds(cost))} (${formatShare(cost / net)}) to the program's own rows, most of all to ${names}.`,
    ...(marked.length > 0 ? ["A self time marked ~ is at least a quarter probes."] : []),
    `For truer times: ${commandIn("sample", stored.run)}`,
  ].join(" ");
  return [{ code: "probe-overhead", message }];
}

/** Records the same program in another mode. */
export function commandIn(mode: "sample" | "count", { command }: Run): string {
  const isScript = command[0] === "node" && command.length > 1 && !command[1].startsWith("-");
  return `smiley run --mode ${mode} ${isScript ? formatCommand(command.slice(1)) : `-- ${formatCommand(command)}`}`;
}
