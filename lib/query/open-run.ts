import { inMeasure } from "../analysis/measures";
import { onRoute } from "../analysis/requests/view";
import { SmileyError } from "../model/errors";
import type { MeasureName } from "../model/measure";
import { type RunNote, SUM_PREFIX, shortId } from "../model/run";
import type { RunLibrary, StoredRun } from "../model/stored-run";
import { type Input, flag, text } from "./input";
import { lastResult } from "./remember";

export const RUN_HELP = "an id or its prefix, last, last~N, or a label";

export const RUN = {
  run: text(`${RUN_HELP} (default: last)`),
  all: flag("add up all the runs with this label, such as the periods of --rotate"),
};

export type RunChoice = Input<typeof RUN> & { measure?: MeasureName; route?: string };

const lastSum = lastResult<StoredRun>();

/** Every surface opens a run through this. */
export function openRun(library: RunLibrary, choice: RunChoice): StoredRun {
  return onRoute(inMeasure(recordedRun(library, choice), choice.measure), choice.route);
}

/** A sum's id names it again, as a page's address needs. */
function recordedRun(library: RunLibrary, { run = "last", all }: RunChoice): StoredRun {
  const isSum = run.startsWith(SUM_PREFIX) && library.countRuns({ label: run }) === 0;
  const stored = library.open(isSum ? run.slice(SUM_PREFIX.length) : run);
  if (!all && !isSum) return stored;
  const { id, label } = stored.run;
  if (label === null)
    throw new SmileyError(`--all adds up the runs of a label, and the run ${shortId(id)} has none.`, "usage");
  const runs = library.openGroup(label);
  return runs.length === 1 ? runs[0] : lastSum(runs[0], runs, () => library.sum(runs));
}

/** Says so where a label means only the newest of several runs. */
export function labelNotes(library: RunLibrary, { run = "last", all }: RunChoice): RunNote[] {
  const count = all || run === "last" ? 0 : library.countRuns({ label: run });
  const message = `This is only the newest of the ${count} runs labelled "${run}". Add them up with --all.`;
  return count > 1 ? [{ code: "newest-only", message }] : [];
}
