import { groupBy } from "../../analysis/compare/group-by";
import { matchFunctions } from "../../analysis/compare/match";
import { inMeasure, sightingsIn } from "../../analysis/measures";
import { SmileyError } from "../../model/errors";
import { displayName } from "../../model/function";
import {
  type Measure,
  type MeasureName,
  type SelfAndTotal,
  amountOf,
  selfAndTotal,
} from "../../model/measure";
import type { Run } from "../../model/run";
import type { FunctionSighting, RunLibrary, StoredRun } from "../../model/stored-run";
import type { FunctionIndex } from "../../model/units";
import { findFunction } from "../find-function";
import { runJson } from "../run-json";

export interface HistoryOptions {
  /** Only runs with this label. */
  label?: string;
  /** Only this many of the newest. */
  limit?: number;
  /** Default: that of the newest run with the function. Runs without it are left out. */
  measure?: MeasureName;
}

export interface HistoryPoint extends SelfAndTotal {
  run: Run;
  /** The function's number within that run. */
  fn: FunctionIndex;
  line: number | null;
  calls: number | null;
}

export interface FunctionHistory {
  measure: Measure;
  name: string;
  file: string | null;
  /** How many runs hold the function, whatever the limit. */
  runCount: number;
  /** Oldest first. A run that neither sampled nor counted the function is left out. */
  runs: HistoryPoint[];
}

/** How far back a place such as `app.js:12` is looked for. */
const RUNS_SEARCHED = 50;
const PLACE = /.:\d+$/;

/** `reference` is a name or a place, as the newest run that has it knows it. */
export function historyOf(
  library: RunLibrary,
  reference: string,
  options: HistoryOptions = {},
): FunctionHistory {
  const { label, measure } = options;
  const seen = library.sightings(reference).filter(({ run }) => label === undefined || run.label === label);
  const named = measure ? sightingsIn(library, seen, measure) : seen;
  const newest = named.findLast(({ totals }) => totals.calls > 0 || totals.totalSamples > 0) ?? named.at(-1);
  const candidates = newest
    ? [newest.run]
    : library.runs({ label, limit: PLACE.test(reference) ? RUNS_SEARCHED : 1 });
  if (candidates.length === 0 && label !== undefined)
    throw new SmileyError(`No run has the label "${label}". See the labels with: smiley list`, "not-found");

  let failure: unknown;
  for (const id of candidates.length === 0 ? ["last"] : candidates.map((run) => run.id)) {
    const recorded = library.open(id);
    try {
      const stored = inMeasure(recorded, measure);
      return historyFrom(library, stored, findFunction(stored, reference), options);
    } catch (error) {
      if (!(error instanceof SmileyError)) throw error;
      failure ??= error;
    }
  }
  throw failure;
}

/** Follows one function of one run through all the others. */
export function historyFrom(
  library: RunLibrary,
  stored: StoredRun,
  fn: FunctionIndex,
  { label, limit }: HistoryOptions = {},
): FunctionHistory {
  const info = stored.functions()[fn];
  if (info === undefined) throw new SmileyError(`The run has no function number ${fn}.`, "not-found");
  const { measure } = stored;
  const seen = library
    .sightings(info.name)
    .filter((each) => each.info.name === info.name && samePath(each.info.file, info.file));
  const namesakes = sightingsIn(library, seen, measure.name);
  const byRun = [...groupBy(namesakes, ({ run }) => run.id).values()];
  const { indexes } = matchFunctions(
    byRun.map((sightings) => ({
      functions: sightings.map((each) => each.info),
      identity: () => info,
      version: () => sightings[0].run.id,
      edges: () => [],
      counts: () => sightings.map(({ totals }, index) => ({ fn: index, calls: totals.calls })),
    })),
  );
  const matched = byRun.flatMap((sightings, run) =>
    sightings.map((sighting, index) => ({ ...sighting, identity: indexes[run][index] })),
  );
  const wanted = matched.find(({ run, totals }) => run.id === stored.run.id && totals.fn === fn)?.identity;
  const points = matched
    .filter(({ identity, run }) => identity === wanted && (label === undefined || run.label === label))
    .map((sighting) => pointOf(sighting, measure));
  return {
    measure,
    name: displayName(info),
    file: info.file,
    runCount: points.length,
    runs: points.slice(-(limit ?? points.length)),
  };
}

/** A file outside its run's project is known by a longer path. */
function samePath(a: string | null, b: string | null): boolean {
  if (a === null || b === null || a === b) return a === b;
  const [short, long] = a.length < b.length ? [a, b] : [b, a];
  return long.startsWith("/") && long.endsWith(`/${short}`);
}

function pointOf({ run, info, totals }: FunctionSighting, measure: Measure): HistoryPoint {
  return {
    run: runJson(run),
    fn: totals.fn,
    line: info.line,
    calls: info.counted ? totals.calls : null,
    ...selfAndTotal(amountOf(totals.self, measure), amountOf(totals.total, measure), measure),
  };
}
