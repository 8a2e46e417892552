import { type Samples, allocateSamples } from "../../model/profile";
import type { StoredRun } from "../../model/stored-run";
import type { Microseconds, ThreadId } from "../../model/units";
import { type Standing, standingOf } from "./background";
import { type AsyncPath, type PathWait, type Stretch, pathWaitsOf, pathsOf, stretchesOf } from "./recorded";

/** One thread's samples, with the idle ones cut up among the awaits that they were spent in. */
export interface Waiting {
  paths: Map<number, AsyncPath>;
  waits: Map<number, PathWait>;
  /** Those that gave up idle time to other awaits. */
  background: Set<PathWait>;
  /** They add up to what the thread's own do. A piece that was cut from a sample counts as no sample. */
  samples: Samples;
  /** For each entry of `samples`. */
  waitOf: (PathWait | undefined)[];
}

type Part = [wait: PathWait | undefined, fraction: number];

/** The parts of a stretch's idle time, which add up to 1. The first is no await's. */
function partsOf({ idle, covered, entries }: Stretch, standing: Standing, yielded: Set<PathWait>): Part[] {
  const parts: Part[] = [[undefined, 1]];
  let left = covered;
  for (const inBackground of [false, true]) {
    const group = entries.filter(({ wait }) => standing.background.has(wait) === inBackground);
    const weights = group.map(
      ({ wait, share, behindShare }) => share + behindShare * standing.ownFraction(wait),
    );
    const weight = weights.reduce((sum, each) => sum + each, 0);
    const cover = group.reduce(
      (sum, each, at) => sum + (each.cover * weights[at]) / (each.share + each.behindShare || 1),
      0,
    );
    const taken = Math.min(left, cover);
    for (const [at, { wait }] of group.entries()) {
      if (weights[at] === 0) continue;
      if (inBackground && left < covered) yielded.add(wait);
      parts.push([wait, ((taken / idle) * weights[at]) / weight]);
    }
    left -= taken;
  }
  parts[0][1] = Math.max(0, 1 - (covered - left) / idle);
  return parts;
}

function readWaiting(stored: StoredRun, thread: ThreadId): Waiting {
  const [paths, waits] = [pathsOf(stored, thread), pathWaitsOf(stored, thread)];
  const background = new Set<PathWait>();
  const source = stored.samples(thread);
  if (waits.size === 0) return { paths, waits, background, samples: source, waitOf: [] };

  const standing = standingOf(paths, waits, stretchesOf(stored, thread, waits));
  const [functions, tree] = [stored.functions(), stored.tree()];
  const isIdle = (entry: number): boolean => functions[tree.fn[source.node[entry]]].origin === "idle";
  const pieces = { entry: [] as number[], time: [] as number[], duration: [] as number[] };
  const waitOf: Waiting["waitOf"] = [];
  const put = (entry: number, time: Microseconds, duration: Microseconds, wait?: PathWait): void => {
    pieces.entry.push(entry);
    pieces.time.push(time);
    pieces.duration.push(duration);
    waitOf.push(wait);
  };
  let next = 0;
  const copyUntil = (time: Microseconds): void => {
    for (; next < source.time.length && source.time[next] < time; next++)
      put(next, source.time[next], source.duration[next]);
  };

  for (const stretch of stretchesOf(stored, thread, waits)) {
    copyUntil(stretch.start);
    let sampled = 0;
    for (let entry = next; source.time[entry] < stretch.end; entry++)
      if (isIdle(entry)) sampled += source.duration[entry];
    if (stretch.idle <= 0) continue;
    const parts = partsOf(stretch, standing, background);
    let [part, given, due] = [0, 0, parts[0][1] * sampled];
    for (; source.time[next] < stretch.end; next++) {
      let [time, left] = [source.time[next], source.duration[next]];
      if (!isIdle(next) || left === 0) put(next, time, left);
      else
        while (left > 0) {
          while (part + 1 < parts.length && Math.round(due) <= given) due += parts[++part][1] * sampled;
          const piece = part + 1 < parts.length ? Math.min(left, Math.round(due) - given) : left;
          put(next, time, piece, parts[part][0]);
          [time, left, given] = [time + piece, left - piece, given + piece];
        }
    }
  }
  copyUntil(Number.POSITIVE_INFINITY);

  const samples = allocateSamples(pieces.entry.length);
  samples.time.set(pieces.time);
  samples.duration.set(pieces.duration);
  for (const [at, entry] of pieces.entry.entries()) {
    samples.node[at] = source.node[entry];
    samples.count[at] = pieces.entry[at - 1] === entry ? 0 : source.count[entry];
  }
  return { paths, waits, background, samples, waitOf };
}

const known = new WeakMap<StoredRun, Map<ThreadId, Waiting>>();

export function waitingOf(stored: StoredRun, thread: ThreadId): Waiting {
  const recorded = stored.recorded ?? stored;
  const threads = known.get(recorded) ?? new Map<ThreadId, Waiting>();
  if (!threads.has(thread)) known.set(recorded, threads.set(thread, readWaiting(recorded, thread)));
  return threads.get(thread)!;
}
