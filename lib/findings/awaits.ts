import { waitingOf } from "../analysis/waits/idle";
import { stretchesOf } from "../analysis/waits/recorded";
import { type Place, placeKey } from "../model/batch";
import { samplesWithin } from "../model/profile";
import type { Microseconds, ThreadId } from "../model/units";
import type { Facts } from "./facts";

/** The awaits on one line, in one thread, less those of background loops. */
export interface Await {
  at: Place;
  count: number;
  summed: Microseconds;
  shortest: Microseconds;
  longest: Microseconds;
  /** Idle time while any was pending, its callees' waits included. No fix of it can save more. */
  cover: Microseconds;
}

export function awaitsOf({ stored }: Facts, thread: ThreadId): Await[] {
  const { waits, background } = waitingOf(stored, thread);
  const lines = new Map<string, Await>();
  for (const wait of waits.values()) {
    if (background.has(wait)) continue;
    const line = lines.get(placeKey(wait.at)) ?? {
      at: wait.at,
      count: 0,
      summed: 0,
      shortest: Infinity,
      longest: 0,
      cover: 0,
    };
    lines.set(placeKey(wait.at), {
      ...line,
      count: line.count + wait.count,
      summed: line.summed + wait.summed,
      shortest: Math.min(line.shortest, wait.histogram.quantile(0, wait.longest)),
      longest: Math.max(line.longest, wait.longest),
    });
  }
  for (const { start, end, idle, entries } of stretchesOf(stored, thread, waits)) {
    const covers = new Map<Await | undefined, number>();
    for (const { wait, cover } of entries) {
      const line = lines.get(placeKey(wait.at));
      covers.set(line, (covers.get(line) ?? 0) + cover);
    }
    // The loop's own clock misses much of a wait while the sampler runs, so it gives only the part.
    const sampled = idleWithin(start, end);
    for (const [line, cover] of covers)
      if (line && idle > 0) line.cover += Math.min(cover / idle, 1) * sampled;
  }
  return [...lines.values()].map((line) => ({ ...line, cover: Math.min(line.cover, line.summed) }));

  function idleWithin(since: Microseconds, until: Microseconds): Microseconds {
    const [functions, tree] = [stored.functions(), stored.tree()];
    const { node, duration } = samplesWithin(waitingOf(stored, thread).samples, { since, until });
    return node.reduce(
      (sum, each, index) => sum + (functions[tree.fn[each]].origin === "idle" ? duration[index] : 0),
      0,
    );
  }
}
