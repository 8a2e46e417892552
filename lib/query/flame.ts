import { stackPlaceFrom } from "../analysis/flame/stacks";
import { FLAME_ORDERS, type FlameFunction, type FlameProfile, type Span } from "../analysis/flame/types";
import { weigh } from "../analysis/totals";
import { SmileyError } from "../model/errors";
import type { Thread } from "../model/run";
import type { StoredRun } from "../model/stored-run";
import { choice, flag, parsed, text, whole } from "./input";
import { ownerFinder } from "./owners";
import { type Selection, selectedRange, selectedSamples } from "./selection";

const MAX_RESOLUTION = 20_000;

function parseWindow(text: string): Span {
  const [, from, to] = (/^(\d+)-(\d+)$/.exec(text) ?? []).map(Number);
  if (from < to) return { from, to };
  throw new SmileyError("Expected FROM-TO in microseconds, such as 1000-2500.");
}

/** The parameters that fill a `FlameRequest`. */
export const FLAME_REQUEST = {
  order: choice(FLAME_ORDERS),
  own: flag(),
  fold: flag(),
  search: text(),
  window: parsed(parseWindow),
  locate: parsed(stackPlaceFrom),
  resolution: whole(1, "", "", MAX_RESOLUTION),
};

/** The one shown in time order when none is chosen, since threads run side by side. */
export function busiestThread(threads: Thread[]): Thread | undefined {
  return threads.toSorted((a, b) => b.duration - b.idle - (a.duration - a.idle))[0];
}

/** The run's functions, with their owners and calls. Sums are for all of the run, so a range goes without. */
function chartFunctions(stored: StoredRun, selection: Selection): FlameFunction[] {
  const ownerOf = ownerFinder(stored);
  const totals = new Map(stored.totals(selection.thread).map((row) => [row.fn, row]));
  const wholeRun = selectedRange(stored, selection) === undefined;
  const thread = stored.threads().length > 1 ? selection.thread : undefined;
  return stored.functions().map((info, fn) => {
    const row = totals.get(fn);
    const { origin, rank } = ownerOf(info);
    return {
      name: info.name,
      file: info.file,
      line: info.line,
      column: info.column,
      origin,
      package: info.package,
      rank,
      calls: info.counted ? (row?.calls ?? 0) : undefined,
      thread: info.counted ? thread : undefined,
      overall: row && wholeRun ? { self: row.self, total: row.total } : undefined,
    };
  });
}

export function flameProfileOf(stored: StoredRun, selection: Selection): FlameProfile {
  const tree = stored.tree();
  const threads = selectedSamples(stored, selection);
  return {
    measure: stored.measure,
    functions: chartFunctions(stored, selection),
    tree,
    self: weigh(tree, threads).weight,
    samples:
      threads.length === 1 && stored.run.timeOrdered && stored.measure.unit === "ms" ? threads[0] : undefined,
  };
}
