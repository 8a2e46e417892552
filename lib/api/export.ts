import { createReadStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Readable, pipeline as connect } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { type CopyOptions, recordsOf } from "../analysis/copy-run";
import { inMeasure, measuresOf } from "../analysis/measures";
import { csvText } from "../formats/csv/write";
import type { ExportedProfile } from "../formats/exported";
import { foldedText } from "../formats/folded/write";
import { pprofChunks } from "../formats/pprof/write";
import { speedscopeText } from "../formats/speedscope/write";
import { cpuProfileText, heapProfileText } from "../formats/v8/write";
import { SmileyError } from "../model/errors";
import { MEASURES, MEASURE_NAMES, type MeasureName, type Unit } from "../model/measure";
import type { StoredRun } from "../model/stored-run";
import { type RunId, toMilliseconds } from "../model/units";
import { labelNotes, openRun } from "../query/open-run";
import { type Selection, selectedRange, selectedSamples, selectedThreads } from "../query/selection";
import { statsOf } from "../query/stats";
import { Database } from "../store/database";
import { sealDatabase } from "../store/foreign";
import { type Content, requireExpendable, writeOutput } from "./export-file";
import { forSharing } from "./sharing";

interface Format {
  extension: RegExp;
  /** Where it can hold only one. */
  unit?: Unit;
  write(stored: StoredRun, options: ExportOptions, source: Database): Content;
}

function asText(write: (profile: ExportedProfile) => Iterable<string>): Format["write"] {
  return (stored, selection) => batched(write(profileOf(stored, selection)));
}

const FORMATS = {
  db: { extension: /\.(?:db|sqlite3?|smiley)$/, write: databaseBytes },
  cpuprofile: { extension: /\.cpuprofile(?:\.json)?$/, unit: "ms", write: asText(cpuProfileText) },
  heapprofile: { extension: /\.heapprofile(?:\.json)?$/, unit: "bytes", write: asText(heapProfileText) },
  pprof: { extension: /\.(?:pprof|pb|prof)$/, write: pprofBytes },
  speedscope: { extension: /\.(?:speedscope|json)$/, write: asText(speedscopeText) },
  folded: { extension: /\.(?:folded|collapsed|txt)$/, write: asText(foldedText) },
  csv: { extension: /\.csv$/, write: tableText },
} satisfies Record<string, Format>;

export type ExportFormat = keyof typeof FORMATS;
export const EXPORT_FORMATS = Object.keys(FORMATS) as ExportFormat[];

/** `trace` and `sources` apply to `db`, and a measure and a selection to the others. */
export interface ExportOptions extends Selection, CopyOptions {
  /** Default: by the file's extension. */
  format?: ExportFormat;
  /** Add up all the runs with this label. Not for `db`. */
  all?: boolean;
  /** Default: the run's first that the format can hold. */
  measure?: MeasureName;
}

export interface ExportedRun {
  id: RunId;
  format: ExportFormat;
  warnings: string[];
}

const BATCH_CHARACTERS = 1 << 18;

/** Writes a run to a file, or to a stream, which stays open. A name that ends in `.gz` is gzipped. */
export async function exportRun(
  database: Database,
  reference: string,
  output: string | NodeJS.WritableStream,
  options: ExportOptions = {},
): Promise<ExportedRun> {
  const name = typeof output === "string" ? output.toLowerCase() : "";
  const format =
    options.format ?? EXPORT_FORMATS.find((each) => FORMATS[each].extension.test(name.replace(/\.gz$/, "")));
  if (format === undefined || !EXPORT_FORMATS.includes(format))
    throw new SmileyError(
      `Name the format with --format, or by the file's extension: ${EXPORT_FORMATS.join(", ")}.`,
      "usage",
    );
  if (format === "db" && (options.measure ?? options.thread ?? options.since ?? options.until) !== undefined)
    throw new SmileyError(
      "A db export is the whole run. Leave out --measure, --thread, --since and --until.",
      "usage",
    );

  const choice = { run: reference, all: options.all };
  const opened = database.snapshot(() => openRun(database, choice));
  if (format === "db" && !database.has(opened.run.id))
    throw new SmileyError("A db export is one stored run. Leave out --all.", "usage");
  const stored = measured(forSharing(opened.recorded ?? opened), format, options.measure);
  const plain = FORMATS[format].write(stored, options, database);
  const content =
    format === "pprof" || name.endsWith(".gz")
      ? connect(Readable.from(plain), createGzip(), () => {})
      : plain;
  if (typeof output === "string") {
    await requireExpendable(output, database);
    // As private as the database that the source and values came from.
    await writeOutput(resolve(output), content, format === "db" ? 0o600 : undefined);
  } else await pipeline(content, output, { end: false });
  return {
    id: stored.run.id,
    format,
    warnings: [
      ...labelNotes(database, choice).map(({ message }) => message),
      ...warningsOn(format, stored, options),
    ],
  };
}

function measured(recorded: StoredRun, format: ExportFormat, wanted: MeasureName | undefined): StoredRun {
  const { unit }: Format = FORMATS[format];
  const fits = (name: MeasureName): boolean => unit === undefined || MEASURES[name].unit === unit;
  const name = wanted ?? measuresOf(recorded).find(fits) ?? MEASURE_NAMES.find(fits)!;
  if (fits(name)) return inMeasure(recorded, name);
  throw new SmileyError(`A .${format} cannot hold the measure "${name}". Export it as pprof.`, "usage");
}

function tableText(stored: StoredRun, selection: Selection): Content {
  const rows = statsOf(stored, selection).functions.map((row) => ({
    ...row,
    selfBytes: row.self,
    totalBytes: row.total,
  }));
  const unit = stored.measure.unit === "ms" ? "Ms" : "Bytes";
  const figures = ["calls", `self${unit}`, `total${unit}`, "selfSamples", "totalSamples"] as const;
  return batched(csvText(["name", "file", "line", "column", ...figures, "origin", "package"], rows));
}

function pprofBytes(stored: StoredRun, selection: Selection): Content {
  const { run, measure, functions, tree, threads } = profileOf(stored, selection);
  const end = threads.reduce((last, { info }) => Math.max(last, info.end), 0);
  const whole = run.durationMs ?? toMilliseconds(end);
  const since = selection.since ?? 0;
  return pprofChunks(
    threads.map(({ info, samples }) => ({ functions, tree, samples, thread: info.id })),
    {
      measure,
      startedAt: Date.parse(run.startedAt) + since,
      durationMs: Math.max(Math.min(whole, selection.until ?? whole) - since, 0),
      intervalUs: run.intervalUs,
    },
  );
}

function profileOf(stored: StoredRun, selection: Selection): ExportedProfile {
  const samples = selectedSamples(stored, selection);
  return {
    run: stored.run,
    measure: stored.measure,
    functions: stored.functions(),
    tree: stored.tree(),
    threads: selectedThreads(stored, selection).map((info, index) => ({ info, samples: samples[index] })),
    lines: selectedRange(stored, selection) === undefined ? stored.lines(selection.thread) : [],
  };
}

function* batched(pieces: Iterable<string>): Generator<string> {
  let batch = "";
  for (const piece of pieces) {
    if ((batch += piece).length < BATCH_CHARACTERS) continue;
    yield batch;
    batch = "";
  }
  if (batch !== "") yield batch;
}

/** A new database holds nothing of other runs, not even in its free pages. */
async function* databaseBytes(
  { run }: StoredRun,
  options: CopyOptions,
  source: Database,
): AsyncGenerator<Uint8Array> {
  const folder = mkdtempSync(join(tmpdir(), "smiley-export-"));
  try {
    const copy = Database.open(join(folder, "run.db"), { create: true });
    try {
      source.snapshot(() => copy.store(run.id, recordsOf(forSharing(source.open(run.id)), options)));
    } finally {
      copy.close();
    }
    sealDatabase(copy.file);
    yield* createReadStream(copy.file);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function warningsOn(format: ExportFormat, stored: StoredRun, selection: Selection): string[] {
  const warnings: string[] = [];
  const threads = selectedThreads(stored, selection).filter((thread) => thread.samples > 0).length;
  if (stored.run.status === "running")
    warnings.push("The run is still being recorded, so this is only its start.");
  if (format === "cpuprofile" && threads > 1)
    warnings.push(
      `A .cpuprofile holds one thread, so the run's ${threads} follow each other in it. Pick one with --thread, or export for speedscope.`,
    );
  return warnings;
}
