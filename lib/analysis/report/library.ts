import type { Batch, Topic } from "../../model/batch";
import { SmileyError } from "../../model/errors";
import { BUSY } from "../../model/measure";
import { allocateSamples, samplesWithin } from "../../model/profile";
import type { Run } from "../../model/run";
import type { RunLibrary, StoredRun } from "../../model/stored-run";
import { ALL_TIME, type ThreadId } from "../../model/units";
import type { EmbeddedRun, EmbeddedThread, Sums } from "./embed";

const NO_SUMS: Sums = { totals: [], edges: [], lines: [] };

function storedRunOf(embedded: EmbeddedRun): StoredRun {
  const threads = embedded.threads.map(({ thread }) => thread);
  const partOf = (id: ThreadId): EmbeddedThread | undefined =>
    embedded.threads.find(({ thread }) => thread.id === id);
  const sumsOf = (id: ThreadId | undefined): Sums =>
    id === undefined || partOf(id)?.sums === null ? embedded.sums : (partOf(id)?.sums ?? NO_SUMS);
  // The store gives fresh rows each time, and a view may sort or change them.
  const copy = <Row extends object>(rows: Row[] = []): Row[] => rows.map((row) => ({ ...row }));
  return {
    run: embedded.run,
    measure: BUSY,
    threads: () => threads,
    notes: () => copy(embedded.notes),
    functions: () => embedded.functions,
    totals: (id) => copy(sumsOf(id).totals),
    edges: (id) => copy(sumsOf(id).edges),
    lines: (id) => copy(sumsOf(id).lines),
    tree: () => embedded.tree,
    samples: (id, range = ALL_TIME) => samplesWithin(partOf(id)?.samples ?? allocateSamples(0), range),
    readings: (measure, id) =>
      (partOf(id)?.readings ?? [])
        .filter((reading) => reading.measure === measure)
        .map(({ at, samples }) => ({ at, samples: () => samples })),
    batches: <Name extends Topic>(topic: Name, id: ThreadId) =>
      (partOf(id)?.batches ?? []).filter((batch) => batch.topic === topic) as Batch<Name>[],
    files: () => embedded.files.map(({ text: _text, ...file }) => file),
    source: (path) => embedded.files.find((file) => file.path === path)?.text ?? null,
    traceModules: (id) => copy(partOf(id)?.modules),
    traceIndex: (id) => copy(partOf(id)?.chunks),
    traceChunk: (id, seq) =>
      partOf(id)?.chunks.find(({ firstSeq, events }) => seq >= firstSeq && seq < firstSeq + events) ?? null,
  };
}

export function isOwnRun({ id, label }: Pick<Run, "id" | "label">, reference: string): boolean {
  return reference === "last" || reference === label || id.startsWith(reference);
}

/** A library of the one run that a report holds. It has no history. */
export function embeddedLibrary(embedded: EmbeddedRun): RunLibrary {
  const stored = storedRunOf(embedded);
  const open = (reference: string): StoredRun => {
    if (isOwnRun(stored.run, reference)) return stored;
    throw new SmileyError(`This report holds one run, which is not "${reference}".`, "not-found");
  };
  return {
    runs: () => [stored.run],
    countRuns: () => 1,
    open,
    openGroup: (reference) => [open(reference)],
    sum: () => stored,
    sightings: () => [],
  };
}
