import { type AsyncPath, type PathWait, type Stretch, chainOf } from "./recorded";

/** What tells a wait that held the program up from one that merely went on beside it. */
export interface Standing {
  background: Set<PathWait>;
  /** Of an await's time behind an unfinished callee, the part that was its own after all. */
  ownFraction(wait: PathWait): number;
}

/** Of all waiting: pending for this much is "always". */
const ALWAYS = 0.5;
/** Of all waiting: a call that lives this long is no request or job. */
const LONG_LIVED = 0.25;
/** Of a loop's waiting, at its one await. */
const STEADY = 0.8;
const LEAST_ROUNDS = 3;

interface Loop {
  path: AsyncPath;
  cover: number;
  isPending: boolean;
}

function sum<Item>(items: Iterable<Item>, amount: (item: Item) => number): number {
  let total = 0;
  for (const item of items) total += amount(item);
  return total;
}

/**
 * In the background is an await that never ends, and a loop that nothing awaits, such as a heartbeat, which either
 * never ends or ends after the work that it ran beside. It gets only the idle time that no other await has.
 */
export function standingOf(
  paths: Map<number, AsyncPath>,
  waits: Map<number, PathWait>,
  stretches: Iterable<Stretch>,
): Standing {
  const covers = new Map<PathWait, { all: number; asLeaf: number }>();
  let waiting = 0;
  for (const { covered, entries } of stretches) {
    waiting += covered;
    for (const { wait, share, behindShare, cover } of entries) {
      const known = covers.get(wait) ?? { all: 0, asLeaf: 0 };
      known.all += cover;
      known.asLeaf += (cover * share) / (share + behindShare || 1);
      covers.set(wait, known);
    }
  }
  const coverOf = (wait: PathWait): number => covers.get(wait)?.all ?? 0;
  const ownCover = (wait: PathWait): number =>
    Math.min(coverOf(wait), (covers.get(wait)?.asLeaf ?? 0) + wait.ownIdle);

  const background = new Set<PathWait>();
  const byPath = new Map<number, PathWait[]>();
  for (const wait of waits.values()) {
    byPath.set(wait.path, [...(byPath.get(wait.path) ?? []), wait]);
    const isStuck = wait.pending > 0 && wait.pendingFor >= ALWAYS * wait.summed;
    if (isStuck && coverOf(wait) >= ALWAYS * waiting) background.add(wait);
  }

  const loops: Loop[] = [];
  for (const [id, own] of byPath) {
    const path = paths.get(id);
    const busiest = own.reduce((a, b) => (coverOf(b) > coverOf(a) ? b : a));
    const calls = Math.max(path?.calls ?? 0, busiest.pending, 1);
    const cover = sum(own, coverOf);
    const isLoop = busiest.count >= LEAST_ROUNDS * calls && coverOf(busiest) >= STEADY * cover;
    if (
      path?.outlived &&
      isLoop &&
      cover >= ALWAYS * waiting &&
      busiest.summed / calls >= LONG_LIVED * waiting
    )
      loops.push({ path, cover, isPending: own.some((wait) => wait.pending > 0) });
  }
  loops.sort((a, b) => Number(b.isPending) - Number(a.isPending) || b.path.ended - a.path.ended);

  const loopPaths = new Set<AsyncPath>();
  for (const { path, cover, isPending } of loops) {
    const inside = new Set(
      [...waits.values()].filter((wait) => [...chainOf(paths, wait.path)].includes(path)),
    );
    const beside = sum(waits.values(), (wait) =>
      inside.has(wait) || background.has(wait) ? 0 : ownCover(wait),
    );
    if (!isPending && beside < ALWAYS * cover) continue;
    loopPaths.add(path);
    for (const wait of inside) background.add(wait);
  }

  // A wait that never ended could not tell whether it was for a callee. It was not, if they are all in the background.
  const hasOnlyLoops = (wait: PathWait): boolean => {
    const callees = [...paths.values()].filter((path) => path.parent === wait.path && path.unfinished > 0);
    return callees.length > 0 && callees.every((path) => loopPaths.has(path));
  };
  const unexplained = new Set(
    loopPaths.size === 0 ? [] : [...waits.values()].filter((wait) => wait.pending > 0).filter(hasOnlyLoops),
  );
  for (const wait of unexplained) background.delete(wait);
  return {
    background,
    ownFraction: (wait) =>
      Math.min(1, (wait.ownIdle + (unexplained.has(wait) ? wait.pendingFor : 0)) / (wait.behindIdle || 1)),
  };
}
