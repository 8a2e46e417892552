import { type Anchor, counterpart } from "../../analysis/compare/counterpart";
import { engineName } from "../../analysis/compare/engine-names";
import { groupBy } from "../../analysis/compare/group-by";
import { inMeasure, sightingsIn } from "../../analysis/measures";
import { SmileyError } from "../../model/errors";
import { type FunctionInfo, displayName } from "../../model/function";
import {
  type Measure,
  type MeasureName,
  type SelfAndTotal,
  amountOf,
  selfAndTotal,
} from "../../model/measure";
import type { Run } from "../../model/run";
import type { FunctionSighting, RunLibrary, StoredRun } from "../../model/stored-run";
import { type FunctionIndex, type Milliseconds, toMilliseconds } from "../../model/units";
import { findFunction } from "../find-function";
import { runJson } from "../run-json";
import { waitingIn } from "../summed-waits";
import { type HistoryChange, historyChanges } from "./history-changes";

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
  /** In busy time, for an async function: the sum of its awaits. */
  waitMs?: Milliseconds;
}

export interface FunctionHistory {
  measure: Measure;
  name: string;
  file: string | null;
  /** How many runs hold the function, whatever the limit. */
  runCount: number;
  /** Oldest first. A run that neither sampled nor counted the function is left out. */
  runs: HistoryPoint[];
  /** Where the function settled at another level, among `runs`. Oldest first. */
  changes: HistoryChange[];
}

/** How far back a place such as `app.js:12` is looked for. */
const RUNS_SEARCHED = 50;
/** How many runs before those shown help to tell whether the first of them changed. */
const RUNS_OF_CONTEXT = 100;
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
  const seen = sightingsOf(library, { stored, fn }, label);
  const sightings = sightingsIn(library, seen, measure.name);
  const shown = Math.min(limit ?? Infinity, sightings.length);
  const tested = sightings.slice(-shown - RUNS_OF_CONTEXT);
  const first = tested.length - shown;
  // Each run has to be opened for this, so only a function that is known to wait pays for it.
  const waits = measure.name === "busy" && waitingIn(stored, info, undefined) !== null;
  const waitOf = (sighting: FunctionSighting): Pick<HistoryPoint, "waitMs"> => {
    const waited = waits ? waitingIn(library.open(sighting.run.id), sighting.info, undefined) : null;
    return waited === null ? {} : { waitMs: toMilliseconds(waited) };
  };
  return {
    measure,
    name: displayName(info),
    file: info.file,
    runCount: sightings.length,
    runs: tested.slice(first).map((sighting) => ({ ...pointOf(sighting, measure), ...waitOf(sighting) })),
    changes: historyChanges(library, tested, measure)
      .filter(({ index }) => index >= first)
      .map((change) => ({ ...change, index: change.index - first })),
  };
}

/** The anchor's function in each run that has it, oldest first. */
function sightingsOf(library: RunLibrary, anchor: Anchor, label: string | undefined): FunctionSighting[] {
  const functions = anchor.stored.functions();
  const info = functions[anchor.fn];
  const isNamesake = ({ name, file }: FunctionInfo): boolean => name === info.name && file === info.file;
  const isCopy = (other: FunctionInfo): boolean => isNamesake(other) && other.textHash === info.textHash;
  // Matching two whole runs is slow, and most functions are told by their name or their text alone.
  const shortcuts = [
    ...(info.name === "" ? [] : [isNamesake]),
    ...(info.textHash === null ? [] : [isCopy]),
  ].filter((test) => functions.filter(test).length === 1);
  const seen = [...new Set([info.name, engineName(info.name)])]
    .flatMap((name) => library.sightings(name))
    .filter(({ run }) => label === undefined || run.label === label)
    .sort((a, b) => Date.parse(a.run.startedAt) - Date.parse(b.run.startedAt));
  return [...groupBy(seen, ({ run }) => run.id)].flatMap(([id, inRun]) => {
    const candidates = [...new Map(inRun.map((each) => [each.totals.fn, each])).values()];
    const [certain] = shortcuts
      .map((test) => candidates.filter((each) => test(each.info)))
      .filter(({ length }) => length === 1);
    if (certain !== undefined) return certain;
    const fn = counterpart(anchor, library.open(id));
    return candidates.filter(({ totals }) => totals.fn === fn);
  });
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
