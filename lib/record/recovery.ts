import { SETTINGS_FILE } from "../spool/settings";
import type { RunSink } from "../model/sink";
import type { RunId } from "../model/units";
import { openCache } from "../host/cache-folder";
import { Pump } from "./pump";
import { resumeRotation } from "./rotate";
import { SpoolFolder, spoolHome } from "../spool/folder";

export interface RecoveryTarget extends RunSink {
  readonly file: string;
  has(id: RunId): boolean;
}

export async function recoverSpools(
  database: RecoveryTarget,
  onFailure: (error: unknown) => void,
): Promise<RunId[]> {
  const recovered: RunId[] = [];
  for (const spool of SpoolFolder.claimAbandoned(spoolHome(database.file))) {
    try {
      if (await recoverSpool(spool, database)) recovered.push(spool.id);
      spool.remove();
    } catch (error) {
      spool.abandon();
      onFailure(error);
    }
  }
  return recovered;
}

/** Replays the spool from its start: a sink passes over what it has already. */
async function recoverSpool(spool: SpoolFolder, database: RecoveryTarget): Promise<boolean> {
  const run = spool.load("run.json");
  const settings = spool.load(SETTINGS_FILE);
  if (run === null || settings === null) return false;
  const sink = resumeRotation(spool.path, database) ?? database;
  const pump = new Pump(spool, run, { ...settings, cache: openCache(process.env) ?? spool.path }, sink);
  await pump.drain();
  const unknown = {
    status: "incomplete",
    durationMs: pump.reached,
    exitCode: null,
    signal: null,
    error: null,
  } as const;
  await pump.end(spool.load("outcome.json") ?? unknown);
  return true;
}
