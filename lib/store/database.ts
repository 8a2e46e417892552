import { resolve } from "node:path";
import { summedRecords } from "../analysis/sum-runs";
import { SmileyError } from "../model/errors";
import { type Run, SUM_PREFIX, shortId } from "../model/run";
import type { RunRecord, RunSink } from "../model/sink";
import type { FunctionSighting, RunFilter, RunLibrary, StoredRun } from "../model/stored-run";
import type { RunId } from "../model/units";
import { Connection } from "./connection";
import { runFromRow } from "./rows";
import { countRuns, findRuns, listRuns } from "./run-lookup";
import { RunReader } from "./run-reader";
import { RunWriter } from "./run-writer";
import { RUN_TABLES } from "./schema";
import { readSightings } from "./sightings";

export interface OpenOptions {
  /** Make the file if it does not exist. */
  create?: boolean;
}

/** The SQLite file of runs. Any number of processes may read and write it at once. */
export class Database implements RunLibrary, RunSink {
  private readonly writer: RunWriter;

  private constructor(private readonly connection: Connection) {
    this.writer = new RunWriter(connection);
  }

  static open(file: string, { create = false }: OpenOptions = {}): Database {
    return new Database(Connection.open(resolve(file), create));
  }

  /** An absolute path. */
  get file(): string {
    return this.connection.file;
  }

  runs(filter: RunFilter = {}): Run[] {
    return listRuns(this.connection, filter).map(runFromRow);
  }

  countRuns(filter: RunFilter = {}): number {
    return countRuns(this.connection, filter);
  }

  has(id: RunId): boolean {
    return this.statusOf(id) !== undefined;
  }

  /** False once the run was deleted, even if it has been imported again since. */
  holds(stored: StoredRun): boolean {
    return stored instanceof RunReader && stored.isPresent();
  }

  open(reference: string): StoredRun {
    return this.snapshot(() => new RunReader(this.connection, findRuns(this.connection, reference, 1)[0]));
  }

  openGroup(reference: string): StoredRun[] {
    return this.snapshot(() =>
      findRuns(this.connection, reference)
        .toReversed()
        .map((row) => new RunReader(this.connection, row)),
    );
  }

  /** Stored in a scratch database, a sum answers whatever a run does. That goes once the run is garbage. */
  sum(runs: StoredRun[]): StoredRun {
    const scratch = new Database(Connection.scratch());
    this.snapshot(() => scratch.write(SUM_PREFIX + runs.at(-1)!.run.label, summedRecords(runs)));
    return scratch.open("last");
  }

  sightings(name: string): FunctionSighting[] {
    return this.snapshot(() => readSightings(this.connection, name));
  }

  /** Everything that `read` reads is from one moment, so the sums of a run in progress agree. */
  snapshot<Result>(read: () => Result): Result {
    return this.connection.reading(read);
  }

  write(id: RunId, records: Iterable<RunRecord>): void {
    try {
      this.connection.writing(() => {
        for (const record of records) this.writer.write(id, record);
      });
    } catch (error) {
      this.writer.forget(id);
      throw error;
    }
  }

  /** Stores a whole run or nothing, in place of an unfinished copy. False if a finished copy is here. */
  store(id: RunId, records: Iterable<RunRecord>): boolean {
    return this.connection.writing(() => {
      const status = this.statusOf(id);
      if (status !== undefined && status !== "running" && status !== "incomplete") return false;
      this.remove(id);
      this.write(id, records);
      return true;
    });
  }

  relabel(id: RunId, label: string | null): void {
    if (this.connection.run("UPDATE runs SET label = ? WHERE id = ?", label, id) === 0)
      throw new SmileyError(`There is no run "${shortId(id)}".`, "not-found");
  }

  /** Removes all the runs or none, and gives the space back to the file system. */
  delete(...ids: RunId[]): void {
    this.connection.writing(() => ids.forEach((id) => this.remove(id)));
    this.shrink();
  }

  /**
   * Removes runs in the given order for as long as `wanted` says so, given the bytes still in use.
   * Each has a transaction of its own, so that recordings are not held up. A rehearsal undoes them all.
   */
  deleteWhile(runs: Run[], wanted: (run: Run, bytes: number) => boolean, rehearse = false): Run[] {
    const removed: Run[] = [];
    if (rehearse) this.connection.execute("BEGIN IMMEDIATE");
    try {
      for (const run of runs) {
        if (!wanted(run, this.bytesInUse())) break;
        this.connection.writing(() => this.remove(run.id));
        removed.push(run);
      }
    } finally {
      if (rehearse) this.connection.execute("ROLLBACK");
    }
    if (!rehearse) this.shrink();
    return removed;
  }

  bytesInUse(): number {
    const [pages, free, size] = ["page_count", "freelist_count", "page_size"].map(
      (name) => this.connection.pragma(name) as number,
    );
    return (pages - free) * size;
  }

  close(): void {
    this.connection.close();
  }

  private statusOf(id: RunId): Run["status"] | undefined {
    return this.connection.get<Pick<Run, "status">>("SELECT status FROM runs WHERE id = ?", id)?.status;
  }

  private remove(id: RunId): void {
    const key = this.connection.get<{ run: number }>("SELECT run FROM runs WHERE id = ?", id);
    if (key === undefined) return;
    this.writer.forget(id);
    this.connection.run(
      `DELETE FROM sources WHERE hash IN (SELECT hash FROM files WHERE run = @run)
      AND NOT EXISTS (SELECT 1 FROM files WHERE files.hash = sources.hash AND run <> @run)`,
      key,
    );
    for (const table of RUN_TABLES) this.connection.run(`DELETE FROM ${table} WHERE run = @run`, key);
  }

  private shrink(): void {
    this.connection.execute("PRAGMA incremental_vacuum");
    // A reader in mid-query would hold this up. The next checkpoint then does it.
    const patience = this.connection.pragma("busy_timeout") as number;
    this.connection.pragma("busy_timeout = 1000");
    this.connection.pragma("wal_checkpoint(TRUNCATE)");
    this.connection.pragma(`busy_timeout = ${patience}`);
  }
}
