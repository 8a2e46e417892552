import { SmileyError, codeOf } from "../model/errors";
import { APPLICATION_ID, MIGRATIONS } from "./schema";
import { copyWithLog, mayBeOpen } from "./side-files";
import { openSqlite } from "./sqlite";

interface SchemaRow {
  type: string;
  name: string;
  sql: string | null;
}

const SCHEMA = "SELECT type, name, sql FROM sqlite_schema WHERE name NOT LIKE 'sqlite\\_%' ESCAPE '\\'";

/** Copies a database that has a write-ahead log, with what is still in that. */
export async function copyLiveDatabase(file: string, copy: string): Promise<void> {
  // SQLite would make an index beside it, and a reader cannot remove that.
  if (!mayBeOpen(file)) return copyWithLog(file, copy);
  const sqlite = openSqlite(file, { readonly: true });
  try {
    await sqlite.backup(copy, { progress: () => 2 ** 31 - 1 });
  } finally {
    sqlite.close();
  }
}

/** Takes a closed database out of write-ahead mode. Its header then shows that the one file is all of it. */
export function sealDatabase(file: string): void {
  openSqlite(file).exec("PRAGMA journal_mode = DELETE").close();
}

/**
 * Makes a private copy of somebody else's file safe to open as a `Database`, or refuses it. A file can hold
 * views and triggers that run when it is read or upgraded, so its tables must be exactly ours and the rest goes.
 */
export function disarmDatabase(copy: string): void {
  const sqlite = openSqlite(copy);
  try {
    sqlite.exec("PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON; PRAGMA synchronous = OFF");
    if (sqlite.pragma("application_id", { simple: true }) !== APPLICATION_ID)
      throw new SmileyError("It is a SQLite database, but not smiley's.");
    const version = sqlite.pragma("user_version", { simple: true }) as number;
    if (version > MIGRATIONS.length)
      throw new SmileyError("It was written by a newer smiley. Upgrade smiley to read it.");
    const expected = schemaAt(version);
    const found = sqlite.prepare(SCHEMA).all() as SchemaRow[];
    const same = (a: SchemaRow) => (b: SchemaRow) =>
      a.type === b.type && a.name === b.name && a.sql === b.sql;
    if (version < 1 || !expected.every((row) => found.some(same(row))))
      throw new SmileyError("Its tables are not those that smiley writes. Export the run again.");
    // Dropping these runs nothing of theirs, as dropping a table might.
    for (const { type, name } of found.filter((row) => !expected.some(same(row))))
      if (["trigger", "view", "index"].includes(type))
        sqlite.exec(`DROP ${type} "${name.replaceAll('"', '""')}"`);
    const tables = expected.filter(({ type }) => type === "table");
    if (tables.some(({ name }) => sqlite.pragma(`quick_check(${name})`, { simple: true }) !== "ok"))
      throw damaged();
  } catch (error) {
    throw /^SQLITE_(?!FULL|IOERR)/.test(codeOf(error) ?? "") ? damaged() : error;
  } finally {
    sqlite.close();
  }
}

function schemaAt(version: number): SchemaRow[] {
  const sqlite = openSqlite(":memory:");
  try {
    for (const step of MIGRATIONS.slice(0, Math.max(version, 0))) sqlite.exec(step);
    return sqlite.prepare(SCHEMA).all() as SchemaRow[];
  } finally {
    sqlite.close();
  }
}

function damaged(): SmileyError {
  return new SmileyError("It is a SQLite database that is damaged or cut off. Copy or export it again.");
}
