import { rowsOf } from "../../model/batch";
import type { FunctionInfo } from "../../model/function";
import { NO_PARENT } from "../../model/profile";
import type { StoredRun } from "../../model/stored-run";
import type { FunctionIndex, Microseconds, ThreadId } from "../../model/units";
import { routesAt } from "./runs";

/** What ran, and for which route. `weight` is in proportion to the time that it cost. */
export interface Culprit {
  route: string | null;
  fn: FunctionIndex;
  weight: number;
}

/** As `items.map callback in render` is of `render`. */
function isCallbackOf(inner: FunctionInfo, outer: FunctionInfo): boolean {
  return inner.file === outer.file && inner.name.endsWith(` in ${outer.name}`);
}

/**
 * For each node, the function to change: the innermost of own code, else of a package, else the one that ran.
 * A callback that runs under the function that it is written in counts as part of that.
 */
function culprits(stored: StoredRun): Int32Array {
  const [functions, { parent, fn }] = [stored.functions(), stored.tree()];
  const rank = (index: FunctionIndex): number =>
    ["package", "own", "smiley"].indexOf(functions[index].origin);
  const found = new Int32Array(fn.length);
  for (let node = 0; node < fn.length; node++) {
    const below = parent[node] === NO_PARENT ? fn[node] : found[parent[node]];
    const takesOver = rank(fn[node]) >= rank(below) && !isCallbackOf(functions[fn[node]], functions[below]);
    found[node] = takesOver ? fn[node] : below;
  }
  return found;
}

/** Adds up weights for each route, by what ran and for whom. */
class Weights {
  private readonly routes = new Map<string, Map<string, Culprit>>();

  add(of: string, route: string | null, fn: FunctionIndex, weight: number): void {
    const known = this.routes.get(of) ?? this.routes.set(of, new Map()).get(of)!;
    const key = `${fn} ${route}`;
    if (!known.has(key)) known.set(key, { route, fn, weight: 0 });
    known.get(key)!.weight += weight;
  }

  /** Largest first. */
  readonly of = (route: string): Culprit[] =>
    [...(this.routes.get(route)?.values() ?? [])].sort((a, b) => b.weight - a.weight);
}

export interface Culprits {
  /** A sample counts once for each of the route's requests that was blocked just then. */
  blocking(route: string): Culprit[];
  running(route: string): Culprit[];
}

export function culpritsOf(stored: StoredRun, threads: ThreadId[]): Culprits {
  const [functions, culprit] = [stored.functions(), culprits(stored)];
  const [blocking, running] = [new Weights(), new Weights()];
  for (const thread of threads) {
    const changes: { time: Microseconds; route: string; change: number }[] = [];
    for (const { time, route, blockedAt } of rowsOf(stored, "requests", thread))
      for (let at = 0; at + 1 < blockedAt.length; at += 2)
        changes.push({ time: time + blockedAt[at], route: route ?? "", change: blockedAt[at + 1] });
    changes.sort((a, b) => a.time - b.time);
    const { time, node, duration } = stored.samples(thread);
    const routes = routesAt(stored, thread, time);
    const blocked = new Map<string, number>();
    let next = 0;
    for (let entry = 0; entry < time.length; entry++) {
      for (; changes[next]?.time <= time[entry]; next++) {
        const { route, change } = changes[next];
        const level = (blocked.get(route) ?? 0) + change;
        if (level === 0) blocked.delete(route);
        else blocked.set(route, level);
      }
      const fn = culprit[node[entry]];
      if (functions[fn].origin === "idle") continue;
      const route = routes[entry];
      if (route !== null) running.add(route, route, fn, duration[entry]);
      for (const [victim, level] of blocked)
        if (level > 0 && duration[entry] > 0) blocking.add(victim, route, fn, level * duration[entry]);
    }
  }
  return { blocking: blocking.of, running: running.of };
}
