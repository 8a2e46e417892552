import { measuresOf } from "../../analysis/measures";
import type { MeasureName } from "../../model/measure";
import type { Run, RunNote, Thread } from "../../model/run";
import type { RunLibrary, StoredRun } from "../../model/stored-run";
import { type Input, text } from "../input";
import { list } from "../queries/runs";
import { query, runQuery } from "../query";

/** What every page of a run needs. */
export interface RunSummary {
  run: Run;
  /** The default comes first. */
  measures: MeasureName[];
  threads: Thread[];
  notes: RunNote[];
  hasSource: boolean;
}

export interface RunList {
  runs: Run[];
  /** How many match, on all pages. */
  total: number;
  /** The runs whose ids `pick` lists, on any page, oldest first. */
  picked: Run[];
}

function runSummary(stored: StoredRun): RunSummary {
  return {
    run: stored.run,
    measures: measuresOf(stored),
    threads: stored.threads(),
    notes: stored.notes(),
    hasSource: stored.files().length > 0,
  };
}

const LIST = { ...list.input, pick: text() };

function runList(library: RunLibrary, { pick, ...filter }: Input<typeof LIST>): RunList {
  const picks = new Set(pick?.split(","));
  const picked = picks.size === 0 ? [] : library.runs().filter(({ id }) => picks.has(id));
  return { runs: library.runs(filter), total: library.countRuns(filter), picked: picked.toReversed() };
}

export const RUN_VIEWS = {
  run: runQuery({ input: {}, read: runSummary }),
  runs: query({ input: LIST, answer: runList }),
};
