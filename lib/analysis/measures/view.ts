import type { FunctionTotals, StoredRun } from "../../model/stored-run";
import type { ThreadId } from "../../model/units";
import { type Weights, emptyTotals, sumEdges, sumFunctions, weigh } from "../totals";

/**
 * What makes a view differ from its run. A `tree` or `functions` of its own must begin with the run's,
 * so that an index means the same in both.
 */
export type Reweighing = Pick<StoredRun, "samples"> & Partial<StoredRun>;

/** `stored` with other samples. Sums follow from those, calls stay the run's, and there are no lines. */
export function reweighed(stored: StoredRun, changes: Reweighing): StoredRun {
  const known = new Map<ThreadId | undefined, Weights>();
  const weightsIn = (thread: ThreadId | undefined): Weights => {
    if (!known.has(thread)) {
      const ids = thread === undefined ? view.threads().map(({ id }) => id) : [thread];
      const samples = ids.map((id) => view.samples(id));
      known.set(thread, weigh(view.tree(), samples));
    }
    return known.get(thread)!;
  };
  const totals = (thread?: ThreadId): FunctionTotals[] => {
    const rows = new Map(sumFunctions(view.tree(), weightsIn(thread)).map((row) => [row.fn, row]));
    for (const { fn, calls } of stored.totals(thread))
      if (calls > 0) rows.set(fn, { ...(rows.get(fn) ?? emptyTotals(fn)), calls });
    return [...rows.values()];
  };
  const own: Reweighing = {
    recorded: stored.recorded ?? stored,
    hottest: undefined,
    totals,
    edges: (thread) => sumEdges(view.tree(), weightsIn(thread)),
    lines: () => [],
    ...changes,
  };
  // Whatever else a run can be asked goes to the run itself.
  const view: StoredRun = new Proxy(stored, {
    get(_, key) {
      if (key in own) return Reflect.get(own, key);
      const value: unknown = Reflect.get(stored, key);
      return typeof value === "function" ? value.bind(stored) : value;
    },
  });
  return view;
}
