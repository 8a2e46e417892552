// SQLite keeps a log and its index beside a database that is in use. Closing any descriptor of one of these files
// drops every lock that this process has on it, after which another writer can corrupt the database
// (https://sqlite.org/howtocorrupt.html, 2.2). So they are told apart here without being opened.
import { chmodSync, copyFileSync, existsSync, realpathSync, statSync } from "node:fs";

const SUFFIXES = ["-wal", "-shm", "-journal"];

/** SQLite names its files after the target of a link. */
function realPath(file: string): string {
  try {
    return realpathSync(file);
  } catch {
    return file;
  }
}

export function sideFilesOf(database: string): string[] {
  return SUFFIXES.map((suffix) => database + suffix);
}

export function isSameFile(one: string, other: string): boolean {
  const [a, b] = [one, other].map((file) => statSync(file, { bigint: true, throwIfNoEntry: false }));
  return a !== undefined && b !== undefined && a.dev === b.dev && a.ino === b.ino;
}

/** The database that `file` is a side file of, if any. `own` is also recognised through hard links. */
export function databaseBehind(file: string, own?: string): string | null {
  if (own !== undefined && sideFilesOf(realPath(own)).some((side) => isSameFile(file, side))) return own;
  const real = realPath(file);
  const suffix = SUFFIXES.find((each) => real.endsWith(each));
  const database = suffix === undefined ? null : real.slice(0, -suffix.length);
  return database !== null && statSync(database, { throwIfNoEntry: false })?.isFile() ? database : null;
}

/** Whether the database is in use, or was when its last user died. */
export function hasLog(file: string): boolean {
  return existsSync(`${realPath(file)}-wal`);
}

/** Whether the log holds anything, which the file itself may then lack. */
export function hasUnmergedLog(file: string): boolean {
  return (statSync(`${realPath(file)}-wal`, { throwIfNoEntry: false })?.size ?? 0) > 0;
}

/** Nobody has a database open without its index. */
export function mayBeOpen(file: string): boolean {
  return existsSync(`${realPath(file)}-shm`);
}

/** Only for a database that nobody has open. */
export function copyWithLog(file: string, copy: string): void {
  for (const suffix of hasLog(file) ? ["", "-wal"] : [""]) {
    copyFileSync(realPath(file) + suffix, copy + suffix);
    chmodSync(copy + suffix, 0o600);
  }
}
