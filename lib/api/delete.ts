import { SmileyError } from "../model/errors";
import { type Run, shortId } from "../model/run";
import type { Database } from "../store/database";
import { discardAside } from "../spool/aside";
import { spoolHome } from "../spool/folder";

export const STILL_RECORDING = "STILL_RECORDING";

/** Removes all the named runs or none, and gives them. */
export function deleteRuns(database: Database, references: string[], { force = false } = {}): Run[] {
  const named = references.map((reference) => database.open(reference).run);
  const runs = [...new Map(named.map((run) => [run.id, run])).values()];
  const live = runs.find((run) => run.status === "running");
  if (live && !force) {
    const message = `The run ${shortId(live.id)} is still being recorded. Stop it, or use smiley delete --force.`;
    throw Object.assign(new SmileyError(message), { code: STILL_RECORDING });
  }
  database.delete(...runs.map((run) => run.id));
  for (const { id } of runs) discardAside(spoolHome(database.file), id);
  return runs;
}
