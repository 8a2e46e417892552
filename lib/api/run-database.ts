import type { Step } from "../analysis/trace/step-json";
import { SmileyError, messageOf } from "../model/errors";
import { type Run, shortId } from "../model/run";
import type { RunFilter, StoredRun } from "../model/stored-run";
import type { RunId } from "../model/units";
import { runJson } from "../query/run-json";
import { GROUPINGS, SORTS, type Stats, type StatsOptions, statsOf } from "../query/stats";
import { type ThreadRow, threadRows } from "../query/threads";
import { type TraceOptions, readTrace } from "../query/trace/read";
import { Database, type OpenOptions } from "../store/database";
import { type BenchOptions, bench } from "../experiment/bench";
import { amountOf, checked, oneOf, reference, wholeFrom } from "./check-arguments";
import { type Comparison, type FunctionHistory, type HistoryOptions, compare, history } from "./compare";
import { type ExportOptions, type ExportedRun, exportRun } from "./export";
import { type ImportOptions as AllImportOptions, type ImportedRun, importProfile } from "./import";
import { type PruneOptions, checkedForPruning, prune } from "./prune";
import { recoverRuns } from "./recover";

const RULES = {
  limit: wholeFrom(1),
  offset: wholeFrom(0),
  from: wholeFrom(0),
  call: wholeFrom(0),
  since: amountOf("milliseconds"),
  until: amountOf("milliseconds"),
  sort: oneOf(SORTS),
  by: oneOf(GROUPINGS),
};

export type ImportOptions = Pick<AllImportOptions, "label" | "sourceRoot" | "intervalUs">;

/**
 * A database of runs. Each method gives what the command of its name prints with `--json`.
 * A `run` is an id, a unique prefix of one, `last` (the default), `last~N` or a label.
 */
export interface RunDatabase {
  /** An absolute path. */
  readonly file: string;
  /** As `smiley list`: newest first. */
  runs(filter?: RunFilter): Run[];
  run(run?: string): Run;
  threads(run?: string): ThreadRow[];
  stats(run?: string, options?: StatsOptions): Stats;
  /** As `smiley replay`. Steps are read as they are taken, so a trace need not fit in memory. */
  trace(run?: string, options?: TraceOptions): IterableIterator<Step>;
  /** A label stands for all its runs. */
  compare(base: string, head: string): Comparison;
  /** Records two commands in turn, then compares them. */
  bench(options: BenchOptions): Promise<Comparison>;
  /** `fn` is a name (`Parser.parse`) or a place (`lib/parser.js:12`). */
  history(fn: string, options?: HistoryOptions): FunctionHistory;
  import(file: string, options?: ImportOptions): Promise<ImportedRun[]>;
  export(run: string, output: string | NodeJS.WritableStream, options?: ExportOptions): Promise<ExportedRun>;
  /** Removes one finished run, and gives its id. */
  delete(run: string): RunId;
  /** Gives the runs that it removed. */
  prune(options: PruneOptions): Run[];
  close(): void;
}

/** Opens `$SMILEY_DATABASE` or `smiley.db` by default. As every command does, it first stores what a crashed recorder left. */
export async function openDatabase(file?: string, options?: OpenOptions): Promise<RunDatabase> {
  const database = Database.open(file ?? (process.env.SMILEY_DATABASE || "smiley.db"), options);
  await recoverRuns(database, (error) =>
    process.emitWarning(`A crashed recording cannot be stored yet: ${messageOf(error)}`),
  );
  const open = (run: string): StoredRun => database.open(reference(run));
  return {
    file: database.file,
    runs: (filter) => database.runs(checked(filter, RULES)).map(runJson),
    run: (run = "last") => runJson(open(run).run),
    threads: (run = "last") => database.snapshot(() => threadRows(open(run))),
    stats: (run = "last", options = {}) =>
      database.snapshot(() => statsOf(open(run), checked(options, RULES))),
    trace: (run = "last", options) => readTrace(open(run), checked(options, RULES)),
    compare: (base, head) => compare(database, reference(base), reference(head)),
    bench: (options) => bench(database, options),
    history: (fn, options) => history(database, fn, checked(options, RULES)),
    import: (source, options) => importProfile(database, source, options),
    export: async (run, output, options) =>
      exportRun(database, reference(run), output, checked(options, RULES)),
    delete(run) {
      const { id, status } = open(run).run;
      if (status === "running") throw new SmileyError(`The run ${shortId(id)} is still being recorded.`);
      database.delete(id);
      return id;
    },
    prune: (options) => prune(database, checkedForPruning(options)).map(runJson),
    close: () => database.close(),
  };
}
