import { basename, resolve } from "node:path";
import type { ImportedProfile, ProfileFormat } from "../formats/imported";
import { type Naming, importedRun } from "../formats/imported-run";
import type { Chunks } from "../formats/input/decode";
import { type Input, type InputOptions, openInput } from "../formats/input/open";
import type { Content } from "../formats/input/sniff";
import { describeFrame } from "../formats/v8/frames";
import type { V8Frame } from "../formats/v8/raw-profile";
import type { FunctionInfo } from "../model/function";
import { readProfile } from "../formats/read-profile";
import { DEFAULT_INTERVAL } from "../formats/v8/timing";
import { newRunId } from "../host/identity";
import { smileyVersion } from "../host/installation";
import { projectRoot } from "../host/project";
import { SmileyError, codeOf, messageOf } from "../model/errors";
import { checkLabel } from "../model/label";
import type { Microseconds, RunId } from "../model/units";
import type { ImportTarget } from "../store/on-demand";
import { databaseBehind, hasLog, isSameFile } from "../store/side-files";

export type { Progress as ImportProgress } from "../formats/input/open";

export interface ImportOptions extends InputOptions {
  /** What messages and the run's command call the input. Default: its path. */
  name?: string;
  label?: string;
  /** What relative paths and the project root are found from. */
  cwd?: string;
  /** A folder with the profiled scripts and their source maps. Nothing is read from disk without it, or outside it. */
  sourceRoot?: string;
  /** How long a sample lasts in a file that holds counts but no times. */
  intervalUs?: Microseconds;
  /** The path is that of a copy, so the log of a database that was in use is not beside it. */
  uploaded?: boolean;
}

export interface ImportedRun {
  id: RunId;
  format: ProfileFormat | "db";
  /** False for a run of a smiley export that the database held already. */
  added: boolean;
  /** About the file as a whole, and so the same for all its runs. */
  warning?: string;
}

const SYSTEM_FAILURES: Record<string, string> = {
  ENOENT: "There is no such file.",
  ENOTDIR: "There is no such file.",
  EISDIR: "It is a folder. Name the files in it.",
  EACCES: "You may not read it.",
  ENOSPC: `There is no room to unpack it. Free some space, or set ${process.platform === "win32" ? "TEMP" : "TMPDIR"} to a larger disk.`,
};

/**
 * Stores a profile, given by its path or as a stream, as one run; or the runs of a smiley export.
 * The format is found from the content. A failure, or a kill, leaves no part of a run behind.
 */
export async function importProfile(
  database: ImportTarget,
  source: string | Chunks,
  options: ImportOptions = {},
): Promise<ImportedRun[]> {
  checkLabel(options.label);
  const name = options.name ?? (typeof source === "string" ? source : "stream");
  const cwd = options.cwd ?? process.cwd();
  const path = typeof source === "string" ? resolve(cwd, source) : null;
  let input: Input | undefined;
  try {
    const live = path === null ? null : liveDatabaseAt(path, database);
    if (live !== null) {
      const { importLiveDatabase } = await import("./import-database");
      return fromDatabase(await importLiveDatabase(database, live, options.label));
    }
    input = await openInput(path ?? source, options);
    if (input.content !== "sqlite")
      return [await storeProfile(database, input, input.content, { ...options, name, cwd })];
    const { importDatabaseBytes } = await import("./import-database");
    const detached = !input.inPlace || options.uploaded === true;
    return fromDatabase(await importDatabaseBytes(database, input, detached, options.label));
  } catch (error) {
    throw explained(error, name);
  } finally {
    input?.close();
  }
}

/** Asked before the file is opened, which would drop this process's locks on a database that it has open. */
function liveDatabaseAt(path: string, database: ImportTarget): string | null {
  const whole = databaseBehind(path, database.file);
  if (whole !== null) throw new SmileyError(`It is a part of the database ${whole}. Import that instead.`);
  if (isSameFile(path, database.file)) return database.file;
  return hasLog(path) ? path : null;
}

function fromDatabase(runs: Omit<ImportedRun, "format">[]): ImportedRun[] {
  return runs.map((run) => ({ ...run, format: "db" }));
}

async function storeProfile(
  database: ImportTarget,
  input: Input,
  content: Exclude<Content, "sqlite">,
  options: ImportOptions & { name: string; cwd: string },
): Promise<ImportedRun> {
  const imported = readProfile(input, content, options.intervalUs ?? DEFAULT_INTERVAL);
  options.onProgress?.({ stage: "storing", done: input.size, total: input.size });
  const naming = await namingOf(imported, options);
  const run = {
    id: newRunId(),
    label: options.label ?? null,
    command: ["import", options.name],
    cwd: null,
    root: naming.root,
    // V8's clock is no date, and `last` should mean the run that has just been imported.
    startedAt: new Date().toISOString(),
    mode: "sample",
    smileyVersion: smileyVersion(),
    host: null,
    cpuModel: null,
    gitCommit: null,
    gitDirty: null,
  } satisfies Parameters<typeof importedRun>[1];
  database.store(run.id, importedRun(imported, run, basename(options.name), naming));
  return { id: run.id, format: imported.format, added: true };
}

async function namingOf(
  imported: ImportedProfile,
  { cwd, sourceRoot }: ImportOptions & { cwd: string },
): Promise<Naming> {
  const root = imported.exported?.root ?? projectRoot(cwd);
  const maybeOldNode = ["cpuprofile", "heapprofile", "chrome-trace"].includes(imported.format);
  const plain = (frame: V8Frame, base: string): FunctionInfo => describeFrame(frame, base, maybeOldNode);
  if (sourceRoot === undefined && !imported.sourceMaps?.size)
    return { root, describe: (frame) => plain(frame, root) };
  // This loads the parser, which most imports do without.
  const { ImportedSources } = await import("./import-sources");
  return new ImportedSources(
    imported,
    plain,
    root,
    sourceRoot === undefined ? undefined : resolve(cwd, sourceRoot),
  );
}

function explained(error: unknown, name: string): unknown {
  const cause = causeOf(error);
  if (cause === null) return error;
  const kind = error instanceof SmileyError && error.kind === "usage" ? "usage" : "failure";
  return new SmileyError(`Cannot import ${name}. ${cause}`, kind, { cause: error });
}

/** Null for what can only be a fault of smiley's. */
function causeOf(error: unknown): string | null {
  const [code = "", message] = [codeOf(error), messageOf(error)];
  if (error instanceof SmileyError) return message;
  if (/allocation failed/i.test(message)) return "There is not enough memory for it.";
  return /^E[A-Z]+$/.test(code) ? (SYSTEM_FAILURES[code] ?? `${message}.`) : null;
}
