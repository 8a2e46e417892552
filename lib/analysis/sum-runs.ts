import { capturesOf } from "../model/captures";
import { plural } from "../model/format";
import { numberOf, shiftRecord } from "../model/record-kinds";
import { type RunNote, SUM_PREFIX } from "../model/run";
import type { RunRecord } from "../model/sink";
import type { StoredRun } from "../model/stored-run";
import { type Microseconds, type ThreadId, toMilliseconds } from "../model/units";
import { recordsOf } from "./copy-run";

/** Periods are cut between slices, so one starts within a few flushes of where the last ended. */
const LONGEST_SEAM: Microseconds = 5_000_000;

function lengthOf(stored: StoredRun): Microseconds {
  return stored.threads().reduce((most, { end }) => Math.max(most, end), (stored.run.durationMs ?? 0) * 1000);
}

/** How long after `before` the next period of the same recording started. Null for any other run. */
function periodGap(before: StoredRun, { run }: StoredRun): Microseconds | null {
  const gap = (Date.parse(run.startedAt) - Date.parse(before.run.startedAt)) * 1000;
  // Rotation ends a period well, and with no exit of the program.
  const wasCut = before.run.status === "ok" && before.run.exitCode === null && before.run.host === run.host;
  return wasCut && Math.abs(gap - lengthOf(before)) < LONGEST_SEAM ? gap : null;
}

/**
 * The records of one run that is all of `runs`, oldest first. Periods keep their distance, and separate runs
 * follow each other without a pause. Their threads stay apart, as `main` and `main.2`, since steps and
 * waits are numbered within a process.
 */
export function* summedRecords(runs: StoredRun[]): Generator<RunRecord> {
  const gaps = runs.map((each, index) => (index === 0 ? 0 : periodGap(runs[index - 1], each)));
  const newest = runs.at(-1)!.run;
  const captured = capturesOf(newest).filter((name) =>
    runs.every(({ run }) => capturesOf(run).includes(name)),
  );
  const identity = { id: SUM_PREFIX + newest.label, startedAt: runs[0].run.startedAt, captured };
  const timeOrdered = runs.every(({ run }) => run.timeOrdered);
  const [start] = recordsOf(runs.at(-1)!);
  if (start.kind === "start") yield { ...start, run: { ...start.run, ...identity, timeOrdered } };

  const numbers = new Map<string, number>();
  const reached = new Map<ThreadId, Microseconds>();
  let offset = 0;
  let recording = 1;
  for (const [index, stored] of runs.entries()) {
    offset += Math.round(gaps[index] ?? lengthOf(runs[index - 1]));
    if (gaps[index] === null) recording++;
    // Starts are known to a millisecond, and a thread's samples must stay in order.
    const sampled = stored.threads().filter(({ samples }) => samples > 0);
    for (const thread of sampled) offset = Math.max(offset, (reached.get(thread.id) ?? 0) - thread.start);
    for (const thread of sampled) reached.set(thread.id, offset + thread.end);

    for (const each of recordsOf(stored)) {
      const record = recording === 1 ? each : withThreadSuffix(each, `.${recording}`);
      if (record.kind === "start" || record.kind === "end") continue;
      const series = numberOf(record)?.series ?? "";
      numbers.set(series, (numbers.get(series) ?? -1) + 1);
      yield shiftRecord("seq" in record ? { ...record, seq: numbers.get(series)! } : record, -offset);
    }
  }
  for (const note of notesOn(runs, !gaps.includes(null))) yield { kind: "note", note };
  const { status, exitCode, signal, error } = newest;
  const durationMs = toMilliseconds(offset + lengthOf(runs.at(-1)!));
  if (status !== "running") yield { kind: "end", outcome: { status, durationMs, exitCode, signal, error } };
}

function withThreadSuffix(record: RunRecord, suffix: string): RunRecord {
  if (record.kind === "thread")
    return { ...record, thread: { ...record.thread, id: record.thread.id + suffix } };
  return "thread" in record ? { ...record, thread: record.thread + suffix } : record;
}

function* notesOn(runs: StoredRun[], arePeriods: boolean): Generator<RunNote> {
  const how = arePeriods ? "periods" : "runs, laid end to end";
  yield { code: "summed", message: `This is the sum of ${runs.length} ${how}.` };
  const cut = runs
    .slice(0, -1)
    .filter(({ run }) => !["ok", "failed", "imported"].includes(run.status)).length;
  if (cut > 0)
    yield { code: "summed-partial", message: `${plural(cut, "earlier run")} of them did not end whole.` };
  if (new Set(runs.map(({ run }) => capturesOf(run).join())).size > 1)
    yield {
      code: "summed-unlike",
      message: "They were not recorded alike, so some figures cover only some of them.",
    };
  const files = runs.flatMap((stored) => stored.files());
  if (
    new Set(files.map(({ path }) => path)).size < new Set(files.map(({ path, hash }) => hash + path)).size
  ) {
    const message =
      "The source changed between them. The oldest is shown, and a function that moved has two rows.";
    yield { code: "summed-sources", message };
  }
}
