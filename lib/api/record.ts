import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { SmileyError } from "../model/errors";
import type { RunSink } from "../model/sink";
import type { Recording, RecordingOptions } from "../record/options";
import type { Target } from "../record/open-run";
import { recordProgram } from "../record/sources/spawn";
import { spoolHome } from "../spool/folder";
import { Database } from "../store/database";
import { recoverRuns } from "./recover";

export type { Recording } from "../record/options";

export interface TargetOptions {
  /** A file, made if need be, or an open database. Default: `$SMILEY_DATABASE`, else `smiley.db`. */
  database?: string | Database;
  /** Takes the run in place of a database. Nothing can then be recovered if this process dies. */
  sink?: RunSink;
  /** Stands between the recorder and the database or sink. */
  wrapSink?: (sink: RunSink, spoolFolder: string) => RunSink;
}

export type RecordOptions = RecordingOptions & TargetOptions;

/** Runs a program and records it. A program that fails is a recording like any other. */
export function record(options: RecordOptions): Promise<Recording> {
  return withTarget(options, (target) => recordProgram(options, target));
}

/** Nothing can be recovered from these, and a closed pipe ends the process at once, as in `smiley top PID | head`. */
const temporaryHomes = new Set<string>();

function removeHomes(): void {
  for (const home of temporaryHomes) rmSync(home, { recursive: true, force: true, maxRetries: 3 });
}

export async function withTarget<Result>(
  { database, sink, wrapSink = (inner) => inner }: TargetOptions,
  use: (target: Target) => Promise<Result>,
): Promise<Result> {
  if (sink !== undefined) {
    if (typeof sink?.write !== "function")
      throw new SmileyError(
        "The option sink must be an object with a method write(runId, records).",
        "usage",
      );
    const home = mkdtempSync(join(tmpdir(), "smiley-spool-"));
    if (temporaryHomes.add(home).size === 1) process.on("exit", removeHomes);
    try {
      return await use({ sink: (folder) => wrapSink(sink, folder), spoolHome: home, database: null });
    } finally {
      rmSync(home, { recursive: true, force: true });
      temporaryHomes.delete(home);
      if (temporaryHomes.size === 0) process.off("exit", removeHomes);
    }
  }
  const useOpen = (open: Database): Promise<Result> =>
    use({ sink: (folder) => wrapSink(open, folder), spoolHome: spoolHome(open.file), database: open.file });
  if (typeof database === "object") return useOpen(database);
  const opened = Database.open(resolve(database ?? (process.env.SMILEY_DATABASE || "smiley.db")), {
    create: true,
  });
  try {
    await recoverRuns(opened);
    return await useOpen(opened);
  } finally {
    opened.close();
  }
}
