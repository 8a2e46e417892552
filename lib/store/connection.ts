import {
  accessSync,
  closeSync,
  constants,
  mkdtempSync,
  openSync,
  readFileSync,
  rmSync,
  statSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type Sqlite from "better-sqlite3";
import { SmileyError, codeOf } from "../model/errors";
import { folded } from "../model/matching";
import { explainFailure, foreignFile } from "./failures";
import { APPLICATION_ID, MIGRATIONS } from "./schema";
import { copyWithLog, hasUnmergedLog, mayBeOpen } from "./side-files";
import { openSqlite } from "./sqlite";

/** Long enough to wait out another process that imports or deletes a very large run. */
const LOCK_WAIT_MS = 120_000;
/** The bytes of SQLite's header that are 2 in write-ahead mode and 1 otherwise. */
export const JOURNAL_MODE_BYTES = [18, 20] as const;
const LARGEST_COPY_IN_MEMORY = 500e6;

type Parameters = readonly unknown[];

/** An open database at today's schema, whose errors name their cause. */
export class Connection {
  private readonly statements = new Map<string, Sqlite.Statement>();

  private constructor(
    readonly file: string,
    private readonly sqlite: Sqlite.Database,
  ) {
    // SQLite's own `lower` knows only ASCII.
    sqlite.function("folded", { deterministic: true }, folded);
  }

  static open(file: string, create: boolean, migrations = MIGRATIONS): Connection {
    try {
      const stats = statSync(file, { throwIfNoEntry: false });
      // SQLite takes a file of one byte for an empty one, and would overwrite it.
      if (stats && (!stats.isFile() || stats.size === 1)) throw foreignFile(file);
      if (!stats && !create) {
        const remedy = "Record a run first (smiley run app.js), or name the file with --database.";
        throw new SmileyError(`There is no database at ${file}. ${remedy}`, "not-found");
      }
      // SQLite would create it readable by all, and its journal files copy the mode.
      if (!stats) closeSync(openSync(file, "a", 0o600));
      return new Connection(file, openOrCopy(file, create, migrations));
    } catch (error) {
      throw explainFailure(error, file);
    }
  }

  /** SQLite keeps it in memory until it is large, and removes it as it closes. */
  static scratch(): Connection {
    const name = "the temporary database";
    return new Connection(name, upToDate(openSqlite(""), name, MIGRATIONS));
  }

  run(sql: string, ...parameters: Parameters): number {
    return this.guarded(() => this.prepared(sql).run(...parameters).changes);
  }

  get<Row>(sql: string, ...parameters: Parameters): Row | undefined {
    return this.guarded(() => this.prepared(sql).get(...parameters) as Row | undefined);
  }

  all<Row>(sql: string, ...parameters: Parameters): Row[] {
    return this.guarded(() => this.prepared(sql).all(...parameters) as Row[]);
  }

  pragma(text: string): unknown {
    return this.guarded(() => this.sqlite.pragma(text, { simple: true }));
  }

  /** Runs every step of a statement, as `incremental_vacuum` needs. */
  execute(sql: string): void {
    this.guarded(() => this.sqlite.exec(sql));
  }

  /** All of `work` or none. The lock is taken at once, since a reader that turns writer cannot wait for it. */
  writing<Result>(work: () => Result): Result {
    return this.guarded(() => this.sqlite.transaction(work).immediate());
  }

  /** `work` sees the database as it was at one moment. */
  reading<Result>(work: () => Result): Result {
    return this.guarded(() => this.sqlite.transaction(work).deferred());
  }

  close(): void {
    this.sqlite.close();
  }

  private prepared(sql: string): Sqlite.Statement {
    let statement = this.statements.get(sql);
    if (statement === undefined) this.statements.set(sql, (statement = this.sqlite.prepare(sql)));
    return statement;
  }

  private guarded<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw explainFailure(error, this.file);
    }
  }
}

/** Even reading needs files beside the database. Where none can be made, or removed again, a reader takes a copy. */
function openOrCopy(file: string, create: boolean, migrations: readonly string[]): Sqlite.Database {
  try {
    // They would be as read-only as the file, or ours, and so lock out its next writer.
    if (!mayBeOpen(file)) accessSync(file, constants.W_OK);
    const sqlite = upToDate(openSqlite(file, { timeout: LOCK_WAIT_MS }), file, migrations);
    // The spool is dropped, or a sender acknowledged, after a commit: it must outlast a power cut.
    // On macOS a plain fsync leaves the data in the drive's cache.
    sqlite.exec("PRAGMA synchronous = FULL; PRAGMA fullfsync = ON");
    // An export is not in this mode until it is recorded into.
    if (create) whileBusy(() => sqlite.exec("PRAGMA journal_mode = WAL"));
    return sqlite;
  } catch (error) {
    const noSideFile = /^(SQLITE_(READONLY|CANTOPEN|FULL|IOERR_SHM)|EACCES|EPERM|EROFS)/.test(
      codeOf(error) ?? "",
    );
    if (create || !noSideFile || (mayBeOpen(file) && hasUnmergedLog(file))) throw error;
    const fits = !hasUnmergedLog(file) && statSync(file).size <= LARGEST_COPY_IN_MEMORY;
    const copy = fits
      ? upToDate(openSqlite(readFileSync(file).fill(1, ...JOURNAL_MODE_BYTES)), file, migrations)
      : copyOnDisk(file, migrations);
    copy.pragma("query_only = ON");
    return copy;
  }
}

function copyOnDisk(file: string, migrations: readonly string[]): Sqlite.Database {
  const folder = mkdtempSync(join(tmpdir(), "smiley-copy-"));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  let copy: Sqlite.Database | undefined;
  try {
    copyWithLog(file, join(folder, "copy.db"));
    copy = upToDate(openSqlite(join(folder, "copy.db")), file, migrations);
    return copy.exec("PRAGMA journal_mode = DELETE");
  } finally {
    // An open file outlives its name, except on Windows.
    if (process.platform !== "win32") remove();
    else process.once("exit", () => (copy?.close(), remove()));
  }
}

function upToDate(sqlite: Sqlite.Database, file: string, migrations: readonly string[]): Sqlite.Database {
  const version = sqlite.transaction(() => versionOf(sqlite, file, migrations.length));
  try {
    if (version.deferred() === migrations.length) return sqlite;
    whileBusy(() => sqlite.exec("PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL"));
    const migrate = sqlite.transaction(() => {
      // Asked again under the lock: another process may have done it meanwhile.
      for (const step of migrations.slice(version())) sqlite.exec(step);
      sqlite.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${migrations.length}`);
    });
    migrate.immediate();
    return sqlite;
  } catch (error) {
    sqlite.close();
    throw error;
  }
}

function versionOf(sqlite: Sqlite.Database, file: string, newest: number): number {
  const owner = sqlite.pragma("application_id", { simple: true });
  if (owner === 0 && sqlite.prepare("SELECT 1 FROM sqlite_schema").get() === undefined) return 0;
  if (owner !== APPLICATION_ID) throw foreignFile(file);
  const version = sqlite.pragma("user_version", { simple: true }) as number;
  if (version <= newest) return version;
  throw new SmileyError(
    `${file} was written by a newer smiley (format ${version}; this one reads up to ${newest}). Upgrade smiley to open it.`,
  );
}

/** SQLite does not wait for the lock when two processes change the journal mode at once. */
function whileBusy(work: () => void): void {
  for (const deadline = Date.now() + LOCK_WAIT_MS; ;) {
    try {
      return work();
    } catch (error) {
      if (codeOf(error) !== "SQLITE_BUSY" || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5 + Math.random() * 20);
    }
  }
}
