import { placeKey } from "../../model/batch";
import { SmileyError } from "../../model/errors";
import { type Samples, allocateSamples, samplesWithin } from "../../model/profile";
import type { StoredRun } from "../../model/stored-run";
import { ALL_TIME, type ThreadId } from "../../model/units";
import { reweighed } from "../measures/view";
import { waitingOf } from "../waits/idle";
import { routeNamed, routeSums } from "./routes";
import { routesAt } from "./runs";

/** For each await, by `placeKey`: the part of its summed time in a thread that was for this route. */
export function routeFractions(stored: StoredRun, thread: ThreadId, route: string): Map<string, number> {
  const summed = new Map<string, number>();
  for (const wait of waitingOf(stored, thread).waits.values())
    summed.set(placeKey(wait.at), (summed.get(placeKey(wait.at)) ?? 0) + wait.summed);
  const fractions = new Map<string, number>();
  for (const wait of routeSums(stored, [thread]).get(route)?.waits ?? []) {
    const key = wait.at && placeKey(wait.at);
    if (key)
      fractions.set(key, Math.min(1, (fractions.get(key) ?? 0) + wait.summed / (summed.get(key) || 1)));
  }
  return fractions;
}

function samplesOn(stored: StoredRun, thread: ThreadId, route: string): Samples {
  const all = stored.samples(thread);
  const routes = routesAt(stored, thread, all.time);
  const [functions, { fn }] = [stored.functions(), stored.tree()];
  const waitOf = stored.measure.name === "wall" ? waitingOf(stored, thread).waitOf : [];
  const fractions = waitOf.length > 0 ? routeFractions(stored, thread, route) : null;
  const parts = routes.map((running, entry) => {
    const wait = waitOf[entry];
    if (wait !== undefined) return fractions!.get(placeKey(wait.at)) ?? 0;
    return Number(running === route && functions[fn[all.node[entry]]].origin !== "idle");
  });
  const entries = [...parts.keys()].filter((entry) => parts[entry] > 0);
  const kept = allocateSamples(entries.length);
  for (const [at, entry] of entries.entries()) {
    kept.node[at] = all.node[entry];
    kept.time[at] = all.time[entry];
    kept.count[at] = all.count[entry];
    kept.duration[at] = Math.round(all.duration[entry] * parts[entry]);
  }
  return kept;
}

const lastViews = new WeakMap<StoredRun, { wanted: string; view: StoredRun }>();

/** The run with only the samples that were taken while it worked for one route. */
export function onRoute(stored: StoredRun, wanted: string | undefined): StoredRun {
  if (wanted === undefined) return stored;
  if (lastViews.get(stored)?.wanted === wanted) return lastViews.get(stored)!.view;
  if (stored.measure.unit !== "ms")
    throw new SmileyError(
      "Bytes cannot be told apart by route: V8 does not say when it sampled them.",
      "usage",
    );
  const route = routeNamed(stored, wanted);
  const known = new Map<ThreadId, Samples>();
  const view = reweighed(stored, {
    route,
    samples(thread, range = ALL_TIME) {
      if (!known.has(thread)) known.set(thread, samplesOn(stored, thread, route));
      return samplesWithin(known.get(thread)!, range);
    },
  });
  lastViews.set(stored, { wanted, view });
  return view;
}
