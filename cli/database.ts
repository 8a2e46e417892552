import { existsSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import type { Command } from "commander";
import { recoverRuns } from "../lib/api/recover";
import { findUpward } from "../lib/host/project";
import { messageOf } from "../lib/model/errors";
import { shortId } from "../lib/model/run";
import { Database, type OpenOptions } from "../lib/store/database";
import { type ImportTarget, onDemand } from "../lib/store/on-demand";
import type { Io } from "./io";
import { warn } from "./terminal/screen";

export function databasePath(command: Command, io: Io): string {
  const named = command.opts().database ?? command.parent?.opts().database;
  return named === undefined ? defaultDatabasePath(io) : resolve(io.cwd, named);
}

export function defaultDatabasePath(io: Io): string {
  return resolve(io.cwd, io.env.SMILEY_DATABASE || "smiley.db");
}

/** Opens the command's database for as long as `use` takes. */
export async function withDatabase<Result>(
  command: Command,
  io: Io,
  options: OpenOptions,
  use: (database: Database) => Result | Promise<Result>,
): Promise<Result> {
  const file = databasePath(command, io);
  const isNew = !existsSync(file);
  const database = Database.open(file, options);
  try {
    if (isNew && !command.opts().quiet) await warnUnlessIgnored(file, io);
    await recoverInterrupted(database, io, command.opts().quiet === true);
    return await use(database);
  } finally {
    database.close();
  }
}

/** As `withDatabase`, but one that is missing is created only when a run is stored. */
export async function withImportTarget(
  command: Command,
  io: Io,
  use: (target: ImportTarget) => Promise<void>,
): Promise<void> {
  const file = databasePath(command, io);
  if (existsSync(file)) return withDatabase(command, io, { create: true }, use);
  let database: Database | undefined;
  try {
    await use(onDemand(file, () => (database ??= Database.open(file, { create: true }))));
  } finally {
    database?.close();
  }
  if (database) await warnUnlessIgnored(file, io);
}

async function recoverInterrupted(database: Database, io: Io, quiet: boolean): Promise<void> {
  const recovered = await recoverRuns(database, (error) => {
    if (!quiet) warn(io, messageOf(error));
  });
  if (recovered.length > 0 && !quiet)
    warn(
      io,
      `Recovered what an interrupted recording had left: ${recovered.map(shortId).join(", ")}.`,
      "note",
    );
}

async function warnUnlessIgnored(file: string, io: Io): Promise<void> {
  if (findUpward(dirname(file), ".git") === null) return;
  const { spawnSync } = await import("node:child_process");
  const { status } = spawnSync("git", ["check-ignore", "--quiet", "--", file], { cwd: dirname(file) });
  const name = basename(file);
  if (status === 1)
    warn(io, `git does not ignore ${name}, which will hold source and values. Add ${name}* to .gitignore.`);
}
