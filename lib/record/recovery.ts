import { SETTINGS_FILE } from "../spool/settings";
import type { RunRecord, RunSink } from "../model/sink";
import type { RunId } from "../model/units";
import { openCache } from "../host/cache-folder";
import { Pump } from "./pump";
import { resumeRotation } from "./rotate";
import { SpoolFolder, spoolHome } from "../spool/folder";
import { SmileyError } from "../model/errors";
import { Tries } from "./tries";

export interface RecoveryTarget extends RunSink {
  readonly file: string;
  has(id: RunId): boolean;
}

const CUT_SHORT = {
  status: "incomplete",
  durationMs: null,
  exitCode: null,
  signal: null,
  error: null,
} as const;

export async function recoverSpools(
  database: RecoveryTarget,
  onFailure: (error: unknown) => void,
): Promise<RunId[]> {
  const recovered: RunId[] = [];
  for (const spool of SpoolFolder.claimAbandoned(spoolHome(database.file))) {
    const tries = new Tries(spool);
    try {
      // It may have run out of memory, which cannot be caught.
      if (!tries.begin()) throw new SmileyError("The command that last tried to store it died.");
      if (await recoverSpool(spool, database, tries)) recovered.push(spool.id);
      spool.remove();
    } catch (error) {
      onFailure(
        tries.isDatabaseAtFault ? tries.putOff(error) : await setAside(spool, database, tries, error),
      );
    }
  }
  return recovered;
}

/** Ends the run with what it has, so that it is neither `running` for good nor tried by every command. */
async function setAside(
  spool: SpoolFolder,
  database: RecoveryTarget,
  tries: Tries,
  cause: unknown,
): Promise<unknown> {
  try {
    const run = spool.load("run.json");
    const records: RunRecord[] = [{ kind: "end", outcome: CUT_SHORT }];
    if (run !== null) await sinkFor(spool, database).write(spool.id, [{ kind: "start", run }, ...records]);
  } catch {
    // The next try ends it.
  }
  return tries.giveUp(cause);
}

function sinkFor(spool: SpoolFolder, database: RecoveryTarget): RunSink {
  return resumeRotation(spool.path, database) ?? database;
}

/** Replays the spool from its start: a sink passes over what it has already. */
async function recoverSpool(spool: SpoolFolder, database: RecoveryTarget, tries: Tries): Promise<boolean> {
  const run = spool.load("run.json");
  const settings = spool.load(SETTINGS_FILE);
  if (run === null || settings === null) return false;
  const sink = tries.watching(sinkFor(spool, database));
  // A spool of the first release has them under another name.
  const smileyFiles = (settings as { ownFiles?: string[] }).ownFiles ?? settings.smileyFiles;
  const pump = new Pump(
    spool,
    run,
    { ...settings, smileyFiles, cache: openCache(process.env) ?? spool.path },
    sink,
  );
  await pump.drain();
  await pump.end(spool.load("outcome.json") ?? { ...CUT_SHORT, durationMs: pump.reached });
  return true;
}
