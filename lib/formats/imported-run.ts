import { plural } from "../model/format";
import type { RunNote, RunStart, ThreadInfo } from "../model/run";
import type { RunRecord } from "../model/sink";
import { toMilliseconds } from "../model/units";
import type { ImportedPart, ImportedProfile, ImportedThread } from "./imported";
import { LIMITS, damaged } from "./limits";
import type { SettleOptions, Settled } from "./v8/settle";
import { endOfSamples } from "../model/profile";

export interface Naming extends Pick<SettleOptions, "root" | "describe" | "locateLine"> {
  /** The sources and notes that describing the frames has brought up. */
  records?(): RunRecord[];
}

const THREAD_ID = /^[\w.:-]{1,64}$/;
const LONGEST_THREAD_NAME = 200;

/** The records of the run that a file becomes, in order. */
export function importedRun(
  imported: ImportedProfile,
  run: Omit<RunStart, "intervalUs" | "timeOrdered">,
  fileName: string,
  naming: Naming,
): RunRecord[] {
  const threads = threadInfos(imported.threads, fileName);
  const { start: zero, end } = spanOf(imported.threads.flatMap(({ parts }) => parts));
  const options = { ...naming, zero, exactEnd: imported.exported !== undefined };
  const settled = imported.threads.flatMap(({ parts }, index) =>
    parts.map(({ measure, settle }) => ({ measure, thread: threads[index].id, ...settle(options) })),
  );
  const timed = settled.filter(({ measure }) => measure === "busy");
  const entries = ({ profile }: Settled): number => profile.samples.node.length;
  const busiest = timed.toSorted((a, b) => entries(b) - entries(a)).find(entries);
  const timeOrdered = imported.timeOrdered && settled.every((each) => each.timeOrdered);
  const last = timed.reduce((most, each) => Math.max(most, endOfSamples(each.profile.samples)), end - zero);
  const durationMs = timed.length > 0 ? toMilliseconds(Math.round(last)) : null;
  return [
    { kind: "start", run: { ...run, intervalUs: busiest?.interval ?? null, timeOrdered } },
    ...threads.map((thread): RunRecord => ({ kind: "thread", thread })),
    ...settled.map(({ measure, thread, profile }): RunRecord =>
      measure === "busy"
        ? { kind: "slice", thread, seq: 0, profile }
        : { kind: "reading", thread, seq: 0, measure, at: 0, profile },
    ),
    ...(naming.records?.() ?? []),
    ...[...(imported.notes ?? []), ...notesOn(settled)].map((note): RunRecord => ({ kind: "note", note })),
    { kind: "end", outcome: { status: "imported", durationMs, exitCode: null, signal: null, error: null } },
  ];
}

/** From the first moment that any part names to the last. */
function spanOf(parts: ImportedPart[]): { start: number; end: number } {
  const spans = parts.flatMap(({ span }) => span ?? []);
  if (spans.length === 0) return { start: 0, end: 0 };
  const start = Math.min(...spans.map((span) => span.start));
  const end = Math.max(...spans.map((span) => span.end));
  if (!(end - start <= LIMITS.microseconds)) throw damaged("its times span more than ten years");
  return { start, end };
}

function threadInfos(threads: ImportedThread[], fileName: string): ThreadInfo[] {
  const usable = threads.map(({ id }) => (id !== undefined && THREAD_ID.test(id) ? id : null));
  const keepIds = !usable.includes(null);
  return threads.map(({ name, kind, pid }, index) => ({
    id: keepIds ? (usable[index] as string) : index === 0 ? "main" : `thread-${index + 1}`,
    name: (name || fileName).slice(0, LONGEST_THREAD_NAME),
    kind: index === 0 && kind !== "worker" ? "main" : (kind ?? "worker"),
    pid: pid ?? null,
    engine: null,
    nodeVersion: null,
  }));
}

function notesOn(settled: Settled[]): RunNote[] {
  const notes: RunNote[] = [];
  const unknown = settled.reduce((sum, each) => sum + each.unknownSamples, 0);
  if (unknown > 0)
    notes.push({
      code: "unknown-stacks",
      message: `The file does not hold the stack of ${plural(unknown, "sample")}. See the row (unknown).`,
    });
  if (settled.some((each) => !each.timeOrdered))
    notes.push({
      code: "hit-counts",
      message: "The file holds hit counts but no samples, so its duration was shared out by hits.",
    });
  if (settled.every((each) => each.profile.samples.node.length === 0))
    notes.push({ code: "empty-profile", message: "The profile is empty: it holds no samples." });
  return notes;
}
