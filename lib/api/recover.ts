import { existsSync } from "node:fs";
import type { RunId } from "../model/units";
import type { RecoveryTarget } from "../record/recovery";

/**
 * Stores what dead recorders left in the database's spool, and gives the ids of those runs. A run that cannot be
 * stored now stays in the spool or is set aside, and `onFailure` hears which and why.
 */
export async function recoverRuns(
  database: RecoveryTarget,
  onFailure: (error: unknown) => void = () => {},
): Promise<RunId[]> {
  // Every command comes through here, so the recorder is loaded only when there is a spool.
  if (!existsSync(`${database.file}-spool`)) return [];
  const { recoverSpools } = await import("../record/recovery");
  return recoverSpools(database, onFailure);
}

/** Does the same for the spools that were set aside. Throws the first failure, having tried them all. */
export async function retryRuns(database: RecoveryTarget): Promise<RunId[]> {
  if (existsSync(`${database.file}-spool`))
    (await import("../spool/aside")).takeBack(`${database.file}-spool`);
  const failures: unknown[] = [];
  const recovered = await recoverRuns(database, (error) => failures.push(error));
  if (failures.length > 0) throw failures[0];
  return recovered;
}
