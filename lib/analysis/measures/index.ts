import { holds } from "../../model/captures";
import { SmileyError } from "../../model/errors";
import {
  MEASURES,
  MEASURE_NAMES,
  type MeasureName,
  READ_MEASURES,
  type ReadMeasure,
  measureNamed,
} from "../../model/measure";
import { shortId } from "../../model/run";
import type { FunctionSighting, RunLibrary, StoredRun } from "../../model/stored-run";
import { emptyTotals } from "../totals";
import { allocatedIn, keptFrom, liveAfter } from "./readings";
import { type Reweighing, reweighed } from "./view";
import { wallOf } from "./wall";

/** How a measure comes out of a recorded run. */
interface Derivation {
  /** Asked of every run that is listed or opened, so it should read little. */
  heldBy(stored: StoredRun): boolean;
  /** It can be asked for, but is not offered: another says nearly the same. */
  unlisted?: true;
  /** Null for the run as it is. */
  derive(stored: StoredRun): Reweighing | null;
}

function fromReadings(measure: ReadMeasure, samplesOf: typeof liveAfter): Derivation {
  return {
    heldBy: (stored) => stored.threads().some(({ id }) => stored.readings(measure, id).length > 0),
    derive: (stored) => ({ samples: (thread, range) => samplesOf(stored, thread, range) }),
  };
}

const DERIVATIONS: Record<MeasureName, Derivation> = {
  busy: { heldBy: (stored) => stored.threads().some(({ samples }) => samples > 0), derive: () => null },
  wall: { heldBy: (stored) => holds(stored.run, "waits") && DERIVATIONS.busy.heldBy(stored), derive: wallOf },
  live: fromReadings("live", liveAfter),
  alloc: fromReadings("alloc", allocatedIn),
  kept: { ...fromReadings("live", keptFrom), unlisted: true },
};

/** The default comes first. A run that holds nothing is an empty profile of busy time. */
export function measuresOf(stored: StoredRun): MeasureName[] {
  const held = MEASURE_NAMES.filter(
    (name) => !DERIVATIONS[name].unlisted && DERIVATIONS[name].heldBy(stored.recorded ?? stored),
  );
  return held.length > 0 ? held : ["busy"];
}

const NO_READING =
  "The heap was sampled, but no reading of it fell within this run. For periods of --rotate, add --all or choose a longer one.";

const views = new WeakMap<StoredRun, Map<MeasureName, StoredRun>>();

/** The run with its weights in one measure, or in its default. Nothing that reads the result need know which. */
export function inMeasure(stored: StoredRun, wanted?: MeasureName): StoredRun {
  const recorded = stored.recorded ?? stored;
  const name = wanted ?? MEASURE_NAMES.find((each) => DERIVATIONS[each].heldBy(recorded)) ?? "busy";
  const known = views.get(recorded) ?? new Map<MeasureName, StoredRun>();
  if (known.has(name)) return known.get(name)!;
  if (!DERIVATIONS[name].heldBy(recorded) && !measuresOf(recorded).includes(name)) {
    const problem = `The run ${shortId(recorded.run.id)} has no measure "${name}", only: ${measuresOf(recorded).join(", ")}.`;
    const wasAsked = READ_MEASURES.some((each) => each === name && holds(recorded.run, each));
    const remedy = wasAsked ? NO_READING : `Record it with: ${MEASURES[name].remedy}`;
    throw new SmileyError(`${problem} ${remedy}`, "not-found");
  }
  const changes = DERIVATIONS[name].derive(recorded);
  const view = changes ? reweighed(recorded, { measure: measureNamed(name), ...changes }) : recorded;
  views.set(recorded, known.set(name, view));
  return view;
}

/** Sightings come in busy time. A run that lacks the measure, or neither sampled nor counted the function, goes. */
export function sightingsIn(
  library: RunLibrary,
  seen: FunctionSighting[],
  name: MeasureName,
): FunctionSighting[] {
  const reweigh = ({ run, info, totals: { fn } }: FunctionSighting): FunctionSighting[] => {
    const recorded = library.open(run.id);
    if (!DERIVATIONS[name].heldBy(recorded)) return [];
    const totals = inMeasure(recorded, name)
      .totals()
      .find((row) => row.fn === fn);
    return [{ run, info, totals: totals ?? emptyTotals(fn) }];
  };
  return (name === "busy" ? seen : seen.flatMap(reweigh)).filter(
    ({ info, totals }) => info.counted || totals.totalSamples + totals.total > 0,
  );
}
