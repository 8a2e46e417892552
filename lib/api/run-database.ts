import type { Step } from "../analysis/trace/step-json";
import { messageOf } from "../model/errors";
import type { Run } from "../model/run";
import type { RunFilter } from "../model/stored-run";
import type { RunId } from "../model/units";
import { type Input, type Schema, checkInput, refuse } from "../query/input";
import { type RUN, openRun } from "../query/open-run";
import { replay } from "../query/queries/replay";
import type { Query, RunQuery } from "../query/query";
import { LIBRARY_QUERIES, RUN_QUERIES } from "../query/registry";
import { runJson } from "../query/run-json";
import { SELECTION } from "../query/selection";
import { type TraceOptions, readTrace } from "../query/trace/read";
import { Database, type OpenOptions } from "../store/database";
import { type BenchOptions, bench } from "../experiment/bench";
import { type BisectOptions, type Bisection, bisect } from "../experiment/bisect";
import type { CompareOptions, Comparison, FunctionHistory, HistoryOptions } from "./compare";
import { deleteRuns } from "./delete";
import { type ExportOptions, type ExportedRun, exportRun } from "./export";
import { type ImportOptions as AllImportOptions, type ImportedRun, importProfile } from "./import";
import { type PruneOptions, checkedForPruning, prune } from "./prune";
import { recoverRuns } from "./recover";

type RunMethods = {
  [Name in keyof typeof RUN_QUERIES]: (typeof RUN_QUERIES)[Name] extends RunQuery<infer S, infer Result>
    ? (run?: string, options?: Omit<Input<S & typeof RUN>, "run">) => Result
    : never;
};

export type ImportOptions = Pick<AllImportOptions, "label" | "sourceRoot" | "intervalUs">;

/**
 * A database of runs. Each method gives what the command of its name prints with `--json`.
 * A `run` is an id, a unique prefix of one, `last` (the default), `last~N` or a label.
 */
export interface RunDatabase extends RunMethods {
  /** An absolute path. */
  readonly file: string;
  /** As `smiley list`: newest first. */
  runs(filter?: RunFilter): Run[];
  run(run?: string): Run;
  /** As `smiley replay`. Steps are read as they are taken, so a trace need not fit in memory. */
  trace(run?: string, options?: TraceOptions): IterableIterator<Step>;
  /** A label stands for all its runs. */
  compare(base: string, head: string, options?: CompareOptions): Comparison;
  /** Records two commands many times, then compares them. */
  bench(options: BenchOptions): Promise<Comparison>;
  /** Finds the commit that made a command slower. */
  bisect(options: BisectOptions): Promise<Bisection>;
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
  const ask = <S extends Schema, Result>(query: Query<S, Result>, input?: object): Result =>
    database.snapshot(() => query.answer(database, checkInput(query.input, input)));
  const runMethods = Object.entries<Query>(RUN_QUERIES).map(([name, query]) => [
    name,
    (run = "last", options?: object) => ask(query, { ...options, run: reference(run) }),
  ]);
  return {
    ...(Object.fromEntries(runMethods) as RunMethods),
    file: database.file,
    runs: (filter) => ask(LIBRARY_QUERIES.list, filter),
    run: (run = "last") => runJson(database.open(reference(run)).run),
    trace(run = "last", options) {
      const input = checkInput(replay.input, { ...options, run: reference(run) });
      return readTrace(openRun(database, input), input);
    },
    compare: (base, head, options) =>
      ask(LIBRARY_QUERIES.compare, { ...options, base: reference(base), head: reference(head) }),
    bench: (options) => bench(database, options),
    bisect: (options) => bisect(database, options),
    history: (fn, options) => ask(LIBRARY_QUERIES.history, { ...options, function: fn }),
    import: (source, options) => importProfile(database, source, options),
    export: async (run, output, options) =>
      exportRun(database, reference(run), output, { ...options, ...checkInput(SELECTION, options) }),
    delete: (run) => deleteRuns(database, [reference(run)])[0].id,
    prune: (options) => prune(database, checkedForPruning(options)).map(runJson),
    close: () => database.close(),
  };
}

function reference(run: unknown): string {
  return typeof run === "string" ? run : refuse("A run", "named by its id, its label or last", run);
}
