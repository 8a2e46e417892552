import { type Place, placeKey } from "../../model/batch";
import { functionKey } from "../../model/function";
import type { StoredRun } from "../../model/stored-run";
import type { ThreadId } from "../../model/units";
import { chainOf, pathWaitsOf, pathsOf } from "../waits/recorded";
import type { RouteSums } from "./routes";

/** For each request. An await that comes less often is no loop. */
export const SEVERAL = 1.5;

export type RepeatFinder = (route: RouteSums, inner: Place) => Place | null;

/**
 * Finds the loop behind an await that a request makes many times. That await is often in a helper such as `query`,
 * and the line to change is the outermost await of its async callers that comes about as often.
 */
export function repeatFinder(stored: StoredRun, threads: ThreadId[]): RepeatFinder {
  /** For each await, how many calls above it each async caller is. */
  const callers = new Map<string, Map<string, number>>();
  for (const thread of threads) {
    const paths = pathsOf(stored, thread);
    for (const { at, path } of pathWaitsOf(stored, thread).values()) {
      const known = callers.get(placeKey(at)) ?? new Map<string, number>();
      callers.set(placeKey(at), known);
      for (const [height, { fn }] of [...chainOf(paths, path)].entries())
        if (height > 0) known.set(functionKey(fn), height);
    }
  }
  return ({ waits, count: requests }, inner) => {
    const awaits = new Map<string, { at: Place; count: number }>();
    for (const { at, count } of waits)
      if (at) awaits.set(placeKey(at), { at, count: count + (awaits.get(placeKey(at))?.count ?? 0) });
    const times = awaits.get(placeKey(inner))?.count ?? 0;
    const heightOf = (at: Place): number => callers.get(placeKey(inner))?.get(functionKey(at.fn)) ?? 0;
    const [outermost] = [...awaits.values()]
      .filter(({ count }) => count >= SEVERAL * requests && count > times / 2 && count <= times)
      .filter(({ at }) => heightOf(at) > 0 && placeKey(at) !== placeKey(inner))
      .sort((a, b) => heightOf(b.at) - heightOf(a.at));
    return outermost?.at ?? null;
  };
}
