import { randomBytes } from "node:crypto";
import { createReadStream, createWriteStream, realpathSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { SmileyError, codeOf, messageOf } from "../model/errors";
import { plural } from "../model/format";
import { Database } from "../store/database";
import { databaseBehind, hasLog, isSameFile } from "../store/side-files";

export type Content = AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;

/** Writes the whole file or leaves what was there. */
export async function writeOutput(file: string, content: Content, mode?: number): Promise<void> {
  const stats = statSync(file, { throwIfNoEntry: false });
  // A pipe or a device cannot be replaced, and holds nothing to lose.
  const target = stats?.isFile() ? realpathSync(file) : file;
  const draft =
    stats === undefined || stats.isFile() ? `${target}.${randomBytes(4).toString("hex")}.part` : null;
  try {
    await pipeline(content, createWriteStream(draft ?? target, { mode }));
    if (draft !== null) renameSync(draft, target);
  } catch (error) {
    if (draft !== null) rmSync(draft, { force: true });
    throw explained(error, file);
  }
}

function explained(error: unknown, file: string): unknown {
  const causes: Record<string, string> = {
    ENOENT: `there is no folder ${dirname(file)}. Create it first.`,
    EISDIR: "it is a folder. Name a file.",
    ENOSPC: "the disk is full.",
    EACCES: "you may not write there.",
  };
  const code = codeOf(error);
  return code?.startsWith("E")
    ? new SmileyError(`Cannot write ${file}: ${causes[code] ?? messageOf(error)}`)
    : error;
}

/** An export replaces an earlier one, but never a database with runs that would be lost. */
export async function requireExpendable(file: string, source: Database): Promise<void> {
  const whole = databaseBehind(file, source.file);
  if (whole !== null)
    throw new SmileyError(`${file} is a part of the database ${whole}. Choose another name.`, "usage");
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return;
  if (isSameFile(file, source.file))
    throw new SmileyError(`${file} is the database that the run is in. Choose another name.`, "usage");
  const remedy = "Choose another name, or remove it first.";
  if (hasLog(file)) throw new SmileyError(`${file} is a database that is in use. ${remedy}`);
  if (!(await startsWith(file, "SQLite format 3\0"))) return;
  const lost = runsOnlyIn(file, source);
  if (lost === null) throw new SmileyError(`${file} is a database that smiley cannot read. ${remedy}`);
  if (lost > 0) throw new SmileyError(`${file} holds ${plural(lost, "run")} that would be lost. ${remedy}`);
}

function runsOnlyIn(file: string, source: Database): number | null {
  let other: Database | undefined;
  try {
    other = Database.open(file);
    return other.runs().filter(({ id }) => !source.has(id)).length;
  } catch {
    return null;
  } finally {
    other?.close();
  }
}

async function startsWith(file: string, text: string): Promise<boolean> {
  for await (const start of createReadStream(file, { end: text.length - 1, encoding: "latin1" }))
    return start === text;
  return false;
}
