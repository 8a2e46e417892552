import { type FSWatcher, realpathSync, statSync, watch } from "node:fs";
import { basename, dirname } from "node:path";
import { SmileyError } from "../../lib/model/errors";
import type { RunLibrary, StoredRun } from "../../lib/model/stored-run";
import { Database } from "../../lib/store/database";

/** A label's runs count as one. */
const RUNS_KEPT = 3;

function noRuns(): never {
  throw new SmileyError("No run has been recorded yet. Record one: smiley run app.js", "not-found");
}

const NO_RUNS: RunLibrary = {
  runs: () => [],
  countRuns: () => 0,
  sightings: () => [],
  open: noRuns,
  openGroup: noRuns,
  sum: noRuns,
};

/** A worker's hold on the database, which may be missing, or be removed and made again, while the server runs. */
export class Connection {
  private opened: { database: Database; identity: string; watcher: FSWatcher | null } | null = null;
  /** Most recently used last. */
  private readonly kept = new Map<string, StoredRun[]>();

  constructor(
    readonly file: string,
    private readonly isAbandoned: () => boolean,
  ) {}

  /** Null while there is no file. */
  private current(): Database | null {
    const identity = this.identity();
    if (this.opened?.identity !== identity) this.close();
    if (identity !== null)
      this.opened ??= {
        database: Database.open(this.file, { create: false }),
        identity,
        watcher: this.watch(),
      };
    return this.opened?.database ?? null;
  }

  /**
   * Lets go as soon as the file is removed. Its side files outlive `rm smiley.db`, and while they are locked here
   * SQLite would pair them with the next database of that name. Watching the file itself would drop its locks.
   */
  private watch(): FSWatcher | null {
    try {
      const file = realpathSync(this.file);
      return watch(dirname(file), (_event, name) => {
        if (name === basename(file) && this.opened?.identity !== this.identity()) this.close();
      }).on("error", () => {});
    } catch {
      // Out of watches, or a file system without them: the next request notices instead.
      return null;
    }
  }

  private identity(): string | null {
    const stats = statSync(this.file, { throwIfNoEntry: false });
    return stats === undefined ? null : `${stats.dev} ${stats.ino}`;
  }

  database({ create = false } = {}): Database {
    if (create && this.identity() === null) Database.open(this.file, { create }).close();
    return this.current() ?? noRuns();
  }

  /** `use` sees the runs as they were at one moment. */
  read<Result>(use: (library: RunLibrary) => Result): Result {
    const database = this.current();
    return database ? database.snapshot(() => use(this.libraryOf(database))) : use(NO_RUNS);
  }

  private libraryOf(database: Database): RunLibrary {
    return {
      runs: (filter) => database.runs(filter),
      countRuns: (filter) => database.countRuns(filter),
      sum: (runs) => database.sum(runs),
      sightings: (name) => database.sightings(name),
      open: (reference) => this.keep(database, [database.open(reference)])[0],
      openGroup: (reference) => this.keep(database, database.openGroup(reference)),
    };
  }

  close(): void {
    this.opened?.watcher?.close();
    this.opened?.database.close();
    this.opened = null;
    this.kept.clear();
  }

  /** Gives the same objects for unchanged runs, so that views can remember what they worked out from them. */
  private keep(database: Database, fresh: StoredRun[]): StoredRun[] {
    const key = JSON.stringify(fresh.map((each) => [each.run, each.threads()]));
    const known = this.kept.get(key);
    const stored = known?.every((each) => database.holds(each))
      ? known
      : fresh.map((each) => this.interruptible(each));
    if (fresh.some(({ run }) => run.status === "running")) return stored;
    this.kept.delete(key);
    this.kept.set(key, stored);
    for (const oldest of [...this.kept.keys()].slice(0, -RUNS_KEPT)) this.kept.delete(oldest);
    return stored;
  }

  /** A search through a long trace stops at the next chunk once nobody waits for it. */
  private interruptible(stored: StoredRun): StoredRun {
    const traceChunk = stored.traceChunk.bind(stored);
    stored.traceChunk = (thread, seq) => {
      if (this.isAbandoned()) throw new SmileyError("The request was given up.");
      return traceChunk(thread, seq);
    };
    return stored;
  }
}
