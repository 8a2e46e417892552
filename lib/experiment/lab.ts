import { existsSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { withTarget } from "../api/record";
import { newRunId } from "../host/identity";
import { exitText, runShell } from "../host/shell";
import { SmileyError } from "../model/errors";
import type { RunNote } from "../model/run";
import type { RunRecord, RunSink } from "../model/sink";
import type { RunId } from "../model/units";
import { type Launch, recordProgram } from "../record/sources/spawn";
import type { Database } from "../store/database";
import { shareDependencies } from "./dependencies";
import type { ExperimentOptions } from "./options";
import { Repository, outsideGitHooks } from "./repository";
import { programOf, withLog } from "./shell";
import { Worktree } from "./worktree";

/** One version of the program. */
export interface Contender {
  /** Such as "The base command". */
  title: string;
  line: string;
  cwd: string;
  label: string;
  /** Set if it runs in a checkout. */
  revision?: string;
}

export interface Take {
  /** Without one, the run is not stored. */
  database?: Database;
  notes?: RunNote[];
  env?: NodeJS.ProcessEnv;
  launch?: Launch;
  onRecords?(records: readonly RunRecord[]): void;
}

export interface Taken {
  id: RunId;
  exitCode: number | null;
  /** Why the run is of no use. */
  failure: SmileyError | null;
}

/** Where an experiment's checkouts and runs are made. `close` removes all that it has put on disk. */
export class Lab {
  readonly id = newRunId().slice(0, 6);
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  private readonly scratch = realpathSync(mkdtempSync(join(tmpdir(), "smiley-bench-")));
  private readonly worktrees = new Set<Worktree>();
  private git: Repository | undefined;
  private files = 0;

  constructor(readonly options: ExperimentOptions) {
    this.cwd = options.cwd ?? process.cwd();
    this.env = outsideGitHooks(options.env ?? process.env);
  }

  get repository(): Repository {
    return (this.git ??= new Repository({ cwd: this.cwd, env: this.env }));
  }

  /** A new path each time. Those of one kind are equally long, so that neither side has more to read. */
  path(kind: string): string {
    return join(this.scratch, `${kind}-${String(++this.files).padStart(5, "0")}`);
  }

  /** Messages call it `revision`. */
  async checkOut(
    commit: string,
    announce: (step: "checkout" | "setup") => void,
    revision = commit,
  ): Promise<Worktree> {
    const worktree = new Worktree(
      this.path("checkout"),
      this.repository.commitOf(commit),
      revision,
      this.repository,
    );
    this.worktrees.add(worktree);
    try {
      announce("checkout");
      worktree.create();
      if (!existsSync(worktree.cwd))
        throw new SmileyError(
          `This folder does not exist in ${revision}. Run the benchmark from one that does.`,
        );
      if (this.options.setup === undefined) shareDependencies(worktree);
      else {
        announce("setup");
        await this.setUp(worktree, this.options.setup);
      }
      return worktree;
    } catch (error) {
      this.discard(worktree);
      throw error;
    }
  }

  discard(worktree: Worktree): void {
    if (this.worktrees.delete(worktree)) worktree.remove();
  }

  /** Records one run. One that is of no use is kept, but out of its label, whose timings it would spoil. */
  async record(
    contender: Contender,
    { database, notes = [], env, launch, onRecords }: Take = {},
  ): Promise<Taken> {
    const { signal, ignoreFailure, mode = "count" } = this.options;
    signal?.throwIfAborted();
    let sampled = false;
    const wrapSink = (inner: RunSink): RunSink => ({
      write(id, records) {
        sampled ||= records.some(({ kind }) => kind === "slice");
        onRecords?.(records);
        const added = notes.map((note): RunRecord => ({ kind: "note", note }));
        return inner.write(
          id,
          records.flatMap((record) => (record.kind === "start" ? [record, ...added] : [record])),
        );
      },
    });
    const { title, line, label, cwd, revision } = contender;
    const options = {
      ...this.options,
      ...programOf(line),
      mode,
      label,
      cwd,
      env: { ...this.env, ...env, PWD: cwd },
    };
    const { result, tail } = await withLog(this.path("output"), (errors) =>
      withTarget(database ? { database, wrapSink } : { sink: { write: () => {} }, wrapSink }, (target) =>
        recordProgram({ ...options, stdio: ["ignore", "ignore", errors] }, target, launch),
      ),
    );

    const { id, outcome, loadFailure } = result;
    const remedy =
      revision === undefined
        ? "Fix it, or measure it anyway with --ignore-failure."
        : `Its checkout of ${revision} holds only committed files: build or copy others with --setup.`;
    const isEmpty = result.notes.find(({ code }) => code === "empty-window");
    let problem: string | null = null;
    if (loadFailure !== undefined && !(ignoreFailure && sampled))
      problem = `${title} could not be measured: ${line}\n${loadFailure.message}`;
    else if (outcome.status !== "ok" && !ignoreFailure)
      problem = `${title} ended with ${exitText(outcome)}: ${line}\n${remedy}`;
    else if (isEmpty) problem = `${title} could not be measured: ${line}\n${isEmpty.message}`;
    else if (!sampled) problem = `${title} started no Node process that could be recorded: ${line}`;
    if (problem !== null || signal?.aborted) database?.relabel(id, null);
    signal?.throwIfAborted();
    return {
      id,
      exitCode: outcome.exitCode,
      failure: problem === null ? null : new SmileyError(problem + tail),
    };
  }

  /** The same, but a run of no use throws. */
  async recordWell(contender: Contender, take?: Take): Promise<Taken> {
    const taken = await this.record(contender, take);
    if (taken.failure !== null) throw taken.failure;
    return taken;
  }

  close(): void {
    for (const worktree of this.worktrees) worktree.remove();
    rmSync(this.scratch, { recursive: true, force: true, maxRetries: 3 });
  }

  private async setUp({ cwd, revision }: Worktree, setup: string): Promise<void> {
    const { signal } = this.options;
    const env = { ...this.env, SMILEY_HEAD: this.cwd };
    const { result, tail } = await withLog(this.path("output"), (output) =>
      runShell(setup, { cwd, env, stdio: ["ignore", output, output], signal }),
    );
    signal?.throwIfAborted();
    if (result.exitCode !== 0)
      throw new SmileyError(`The setup command failed in ${revision}: ${setup}${tail}`);
  }
}
