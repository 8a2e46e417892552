import { SmileyError } from "../model/errors";
import { parseSize } from "../model/quantities";
import type { Run } from "../model/run";
import { type Milliseconds, toMilliseconds } from "../model/units";
import { amount, checkInput, flag, refuse, text, time, whole } from "../query/input";
import type { Database } from "../store/database";

/** A remote run stays `running` if its sender never comes back. After this long a silence it may go. */
const ABANDONED_AFTER: Milliseconds = 86_400_000;

/** A run goes if it breaks any of the limits given. */
export interface PruneOptions {
  /** Runs that started longer ago. */
  olderThan?: Milliseconds;
  /** How many of the newest runs stay. */
  keep?: number;
  /** In bytes: the oldest runs go until the database fits. */
  maxSize?: number;
  /** Touch only runs with this label. */
  label?: string;
  /** Say what would go, and remove nothing. */
  dryRun?: boolean;
}

const RULES = {
  olderThan: time(),
  keep: whole(),
  maxSize: amount("bytes", parseSize),
  label: text(),
  dryRun: flag(),
};

/** Also refuses an unknown option: a misspelt `label` or `dryRun` would remove runs that were meant to stay. */
export function checkedForPruning(options: PruneOptions = {}): PruneOptions {
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(RULES, name));
  const empty = Object.entries(options).find(([, value]) => value === null);
  if (empty) refuse(`The option ${empty[0]}`, "given or left out", null);
  if (unknown === undefined) return checkInput(RULES, options);
  throw new SmileyError(`prune has no option ${unknown}. It has: ${Object.keys(RULES).join(", ")}.`, "usage");
}

/** Removes runs, oldest first, and lists them. One that is still being recorded always stays. */
export function prune(database: Database, options: PruneOptions): Run[] {
  const { olderThan, keep, maxSize, label, dryRun } = options;
  if (olderThan === undefined && keep === undefined && maxSize === undefined)
    throw new SmileyError("Say what to remove, with --older-than, --keep or --max-size.", "usage");
  const finished = database.runs({ label }).filter((run) => !isBeingRecorded(database, run));
  const surplus = new Set(finished.slice(keep ?? finished.length));
  const cutoff = Date.now() - (olderThan ?? Infinity);
  const wanted = (run: Run, bytes: number): boolean =>
    surplus.has(run) || Date.parse(run.startedAt) < cutoff || bytes > (maxSize ?? Infinity);
  return database.deleteWhile(finished.toReversed(), wanted, dryRun);
}

function isBeingRecorded(database: Database, run: Run): boolean {
  if (run.status !== "running") return false;
  const lastSample = database
    .open(run.id)
    .threads()
    .reduce((latest, { end }) => Math.max(latest, end), 0);
  return Date.now() - Date.parse(run.startedAt) - toMilliseconds(lastSample) < ABANDONED_AFTER;
}
