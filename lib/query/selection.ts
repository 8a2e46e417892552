import { type Weights, emptyTotals, sumEdges, sumFunctions, weigh } from "../analysis/totals";
import { SmileyError } from "../model/errors";
import { MEASURE_NAMES } from "../model/measure";
import type { Samples } from "../model/profile";
import { type Thread, shortId } from "../model/run";
import type { Edge, FunctionTotals, StoredRun } from "../model/stored-run";
import type { Milliseconds, ThreadId, TimeRange } from "../model/units";
import { choice, text, time } from "./input";

/** A part of a run. Times are from its start. */
export interface Selection {
  thread?: ThreadId;
  since?: Milliseconds;
  until?: Milliseconds;
}

const THREADS_NAMED = 10;

export const WHOLE_RUN = {
  measure: choice(MEASURE_NAMES, "what to weigh functions by (default: busy, where the run has it)"),
  thread: text("only this thread (see: smiley threads)", "id"),
};

/** The parameters that fill a `Selection`, and the measure and route that `openRun` opens the run in. */
export const SELECTION = {
  ...WHOLE_RUN,
  route: text('only the work of this route, such as "GET /orders/:id" (see: smiley requests)', "name"),
  since: time("only samples from this long after the start, such as 2s"),
  until: time("only samples before this long after the start"),
};

export function selectedThreads(stored: StoredRun, { thread }: Selection): Thread[] {
  const all = stored.threads();
  const found = all.filter(({ id }) => thread === undefined || id === thread);
  if (thread === undefined || found.length > 0) return found;
  const ids = all.map(({ id }, index) => (index < THREADS_NAMED ? id : "…")).slice(0, THREADS_NAMED + 1);
  const problem = `The run ${shortId(stored.run.id)} has no thread "${thread}".`;
  throw new SmileyError(`${problem} It has: ${ids.join(", ") || "none"}.`, "not-found");
}

/** `undefined` where the whole run is meant. */
export function selectedRange(stored: StoredRun, { since, until }: Selection): TimeRange | undefined {
  if (since === undefined && until === undefined) return undefined;
  if (!stored.run.timeOrdered)
    throw new SmileyError(
      "This run was imported from sums without times, so it has no time ranges.",
      "usage",
    );
  const range = { since: Math.round((since ?? 0) * 1000), until: Math.round((until ?? Infinity) * 1000) };
  if (range.since < range.until) return range;
  throw new SmileyError("The time range is empty: since must come before until.", "usage");
}

/** One entry for each of `selectedThreads`. */
export function selectedSamples(stored: StoredRun, selection: Selection): Samples[] {
  const range = selectedRange(stored, selection);
  return selectedThreads(stored, selection).map(({ id }) => stored.samples(id, range));
}

/** Self samples and time for each node of `stored.tree()`. */
export function selectedWeights(stored: StoredRun, selection: Selection): Weights {
  return weigh(stored.tree(), selectedSamples(stored, selection));
}

/** Calls have no time, so they are those of the whole run even in a range or route, which lists only what it sampled. */
export function selectedTotals(stored: StoredRun, selection: Selection): FunctionTotals[] {
  selectedThreads(stored, selection);
  const whole = stored.totals(selection.thread);
  if (selectedRange(stored, selection) === undefined && stored.route === undefined) return whole;
  const byFunction = new Map(whole.map((row) => [row.fn, row]));
  return sumFunctions(stored.tree(), selectedWeights(stored, selection)).map((row) => ({
    ...row,
    calls: (byFunction.get(row.fn) ?? emptyTotals(row.fn)).calls,
  }));
}

export function selectedEdges(stored: StoredRun, selection: Selection): Edge[] {
  selectedThreads(stored, selection);
  if (selectedRange(stored, selection) === undefined) return stored.edges(selection.thread);
  return sumEdges(stored.tree(), selectedWeights(stored, selection));
}
