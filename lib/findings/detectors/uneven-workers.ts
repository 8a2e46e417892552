import { groupBy } from "../../analysis/compare/group-by";
import { plural } from "../../model/format";
import type { Thread } from "../../model/run";
import type { Microseconds } from "../../model/units";
import { testFileFinder } from "../../query/test-files";
import { type Facts, isProgramCode, percent, timeCost, timeText } from "../facts";
import type { Suspicion } from "../finding";

const LEAST_COST: Microseconds = 100_000;
/** Of the time that the group took. Equal shares end this far apart on a busy machine. */
const LEAST_SHARE = 0.25;
const NEXT_SHOWN = 3;

/** Reading one thread's sums takes as long as reading all. */
const MOST_READ = 16;

/** Less the recorder's work, which is alike in all workers and so hides their difference. */
function workIn({ stored, functions }: Facts, group: Thread[]): Map<Thread, Microseconds> {
  const recorder = (id: string): Microseconds =>
    group.length === 1 || group.length > MOST_READ
      ? 0
      : (stored.totals(id).find(({ fn }) => functions[fn].origin === "smiley")?.self ?? 0);
  return new Map(group.map((thread) => [thread, thread.duration - thread.idle - recorder(thread.id)]));
}

/** Workers of one script, of which one is still at work long after the others. */
export function* unevenWorkers(facts: Facts): Generator<Suspicion> {
  const { stored, functions } = facts;
  const workers = stored.threads().filter(({ kind, samples }) => kind !== "main" && samples > 0);
  for (const group of groupBy(workers, ({ kind, name }) => `${kind} ${name}`).values()) {
    const work = workIn(facts, group);
    const busyOf = (thread: Thread): Microseconds => work.get(thread)!;
    const [slowest, ...others] = group.toSorted((a, b) => busyOf(b) - busyOf(a));
    const atOnce = mostAtOnce(group);
    const even = group.reduce((sum, thread) => sum + busyOf(thread), 0) / atOnce;
    const cost = busyOf(slowest) - even;
    if (cost < Math.max(LEAST_COST, LEAST_SHARE * busyOf(slowest), 0.1 * facts.elapsed)) continue;

    const rows = stored.totals(slowest.id).filter(({ fn }) => isProgramCode(functions[fn]));
    const own = rows.filter(({ fn, total }) => functions[fn].origin === "own" && total > busyOf(slowest) / 2);
    const hottest = (own.length > 0 ? own : rows).toSorted((a, b) => b.self - a.self).at(0);
    if (hottest === undefined) continue;
    const tests = testFileFinder(stored)(slowest.id);
    const next = others.slice(0, NEXT_SHOWN).map((thread) => `${thread.id} ${timeText(busyOf(thread))}`);
    yield {
      kind: "uneven-workers",
      ...facts.placeOf(hottest.fn),
      title: `One of ${plural(group.length, "worker")} did ${percent(busyOf(slowest) / even / atOnce)} of their work, while the others had none left.`,
      cost: timeCost(cost),
      evidence: [
        `${slowest.id} (${tests[0] ?? slowest.name}) was busy for ${timeText(busyOf(slowest))}`,
        `the next: ${next.join(", ")}`,
        `shared evenly among ${atOnce} at once, it would take ${timeText(even)}`,
      ],
      advice:
        tests.length > 0
          ? "Split that test file, so that the runner can spread it."
          : "Cut the work into smaller pieces, and let each worker take the next when it is free.",
      see: { page: "overview", params: { thread: slowest.id }, command: ["threads"] },
    };
  }
}

function mostAtOnce(threads: Thread[]): number {
  const changes = threads
    .flatMap(({ start, end }) => [
      [start, 1],
      [end, -1],
    ])
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  let alive = 0;
  return changes.reduce((most, [, change]) => Math.max(most, (alive += change)), 1);
}
