import { Masking } from "../agent/trace/masking";
import { holds } from "../model/captures";
import { SmileyError } from "../model/errors";
import { shortId } from "../model/run";
import type { RunLibrary, StoredRun } from "../model/stored-run";
import { forSharing, maskedRun } from "./sharing";

export function scrubbed(text: string): string {
  return new Masking().scrub(text).text;
}

function masked(stored: StoredRun): StoredRun {
  if (holds(stored.run, "secrets")) {
    stored.traceChunk = () => {
      throw new SmileyError(
        `The run ${shortId(stored.run.id)} was recorded with --no-redact, so its values are not served.`,
      );
    };
  }
  return forSharing(stored);
}

/** The runs as a coding agent may see them: what it reads goes to a model, and so to others. */
export function forAgents(library: RunLibrary): RunLibrary {
  return {
    runs: (filter) => library.runs(filter).map((run) => maskedRun(run)),
    countRuns: (filter) => library.countRuns(filter),
    open: (reference) => masked(library.open(reference)),
    openGroup: (reference) => library.openGroup(reference).map(masked),
    sum: (runs) => library.sum(runs),
    sightings: (name) => library.sightings(name).map((each) => ({ ...each, run: maskedRun(each.run) })),
  };
}
