import { closeSync, mkdtempSync, openSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { recordsOf } from "../analysis/copy-run";
import type { ByteSource } from "../formats/input/open";
import { LIMITS, damaged } from "../formats/limits";
import { sourceHash } from "../host/identity";
import { SmileyError } from "../model/errors";
import type { Profile } from "../model/profile";
import type { RunRecord } from "../model/sink";
import type { StoredRun } from "../model/stored-run";
import type { RunId } from "../model/units";
import { RECORD } from "../remote/schema";
import { JOURNAL_MODE_BYTES } from "../store/connection";
import { Database } from "../store/database";
import { explainFailure } from "../store/failures";
import { copyLiveDatabase, disarmDatabase } from "../store/foreign";
import type { ImportTarget } from "../store/on-demand";

const WRITE_AHEAD = 2;
const WITHOUT_LOG =
  "If this database was in use when it was copied, its newest runs are missing: they were still in its -wal file. Give smiley import the database's own path, or use smiley export.";

/** The store checks these as it decodes them. */
const WITHOUT_BULK = {
  tree: { parent: [], fn: [] },
  samples: { node: [], time: [], duration: [], count: [] },
};

/**
 * Stores every run of another smiley database, oldest first. The file is only ever opened as a private copy,
 * and each run is read as records and checked, as if it had come over the network.
 */
async function importDatabase(
  database: ImportTarget,
  makeCopy: (copy: string) => void | Promise<void>,
  label: string | undefined,
): Promise<{ id: RunId; added: boolean }[]> {
  const folder = mkdtempSync(join(tmpdir(), "smiley-import-"));
  const copy = join(folder, "copy.db");
  let foreign: Database | undefined;
  try {
    await makeCopy(copy);
    disarmDatabase(copy);
    const source = (foreign = Database.open(copy));
    const runs = reading(copy, () => source.runs().toReversed());
    if (runs.length === 0) throw new SmileyError("It is a smiley database without any runs.");
    const budget = { bytes: Math.max(statSync(copy).size * LIMITS.expansion, LIMITS.freeExpansionBytes) };
    return runs.map(({ id }) => {
      const stored = reading(copy, () => source.open(id));
      const added = isNews(database, stored) && database.store(id, checked(stored, label, copy, budget));
      return { id, added };
    });
  } finally {
    foreign?.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Imports a database that has a log beside it. Nothing but SQLite may open such a file. */
export function importLiveDatabase(
  database: ImportTarget,
  path: string,
  label: string | undefined,
): ReturnType<typeof importDatabase> {
  const makeCopy = (copy: string): Promise<void> =>
    copyLiveDatabase(path, copy).catch((error: unknown) => {
      throw explainFailure(error, path);
    });
  return importDatabase(database, makeCopy, label);
}

/** Imports a database's bytes. `detached` says that its log, if it had one, would not be found. */
export async function importDatabaseBytes(
  database: ImportTarget,
  input: ByteSource,
  detached: boolean,
  label: string | undefined,
): Promise<{ id: RunId; added: boolean; warning?: string }[]> {
  let mayLackLog = false;
  const makeCopy = (copy: string): void => {
    const fd = openSync(copy, "wx");
    try {
      const buffer = Buffer.alloc(1 << 20);
      for (let got, done = 0; (got = input.read(buffer, 0, buffer.length)) > 0; done += got) {
        if (done === 0) mayLackLog = detached && buffer[JOURNAL_MODE_BYTES[0]] === WRITE_AHEAD;
        writeFileSync(fd, buffer.subarray(0, got));
      }
    } finally {
      closeSync(fd);
    }
  };
  try {
    const runs = await importDatabase(database, makeCopy, label);
    return mayLackLog ? runs.map((run) => ({ ...run, warning: WITHOUT_LOG })) : runs;
  } catch (error) {
    if (!mayLackLog || !(error instanceof SmileyError)) throw error;
    throw new SmileyError(`${error.message} ${WITHOUT_LOG}`, error.kind, { cause: error });
  }
}

/** A copy replaces only an incomplete run, and only if it has at least as much. */
function isNews(database: ImportTarget, stored: StoredRun): boolean {
  if (!database.has(stored.run.id)) return true;
  const here = database.open(stored.run.id);
  const samples = (run: StoredRun): number => run.threads().reduce((sum, thread) => sum + thread.samples, 0);
  const finished = stored.run.status !== "running" && stored.run.status !== "incomplete";
  return here.run.status === "incomplete" && samples(stored) >= samples(here) + (finished ? 0 : 1);
}

/** Whatever goes wrong in reading the copy, the file is at fault. */
function reading<Result>(copy: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (error instanceof SmileyError && !error.message.includes(copy)) throw error;
    throw damaged("its rows are not as smiley writes them");
  }
}

function* checked(
  stored: StoredRun,
  label: string | undefined,
  copy: string,
  budget: { bytes: number },
): Generator<RunRecord> {
  const records = recordsOf(stored);
  for (let next; !(next = reading(copy, () => records.next())).done;) {
    const record = next.value;
    const result = RECORD.safeParse(
      "profile" in record ? { ...record, profile: { ...record.profile, ...WITHOUT_BULK } } : record,
    );
    if (!result.success) throw damaged(`a run has an invalid "${result.error.issues[0].path.join(".")}"`);
    if (!isConsistent(record)) throw damaged(`a run's ${record.kind} does not agree with itself`);
    if (record.kind === "trace" && (budget.bytes -= record.chunk.data.length) < 0)
      throw new SmileyError(`Its trace expands more than ${LIMITS.expansion} times, which is the limit.`);
    if (record.kind === "start")
      yield { ...record, run: { ...record.run, label: label ?? record.run.label } };
    // Sources are stored once by hash, so a false one would change the text of other runs.
    else if (record.kind === "source")
      yield { ...record, file: { ...record.file, hash: sourceHash(record.file.text) } };
    else yield record;
  }
}

function isConsistent(record: RunRecord): boolean {
  if ("profile" in record) return hasSoundTimes(record.profile);
  if (record.kind === "module")
    return record.module.sites.every(({ fn }) => fn < record.module.functions.length);
  return record.kind !== "trace" || record.chunk.summary instanceof Uint8Array;
}

function hasSoundTimes({ samples: { time, duration } }: Profile): boolean {
  return time.every((each, index) => each >= 0 && each + duration[index] <= LIMITS.microseconds);
}
