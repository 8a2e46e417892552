import { randomInt } from "node:crypto";
import { existsSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ADVISED_RUNS } from "../analysis/compare/types";
import { newRunId } from "../host/identity";
import { runShell } from "../host/shell";
import { SmileyError } from "../model/errors";
import type { RunSink } from "../model/sink";
import type { RunId } from "../model/units";
import {
  type Comparison,
  type OpenComparison,
  comparisonJson,
  openComparison,
} from "../query/compare/comparison";
import type { RecordingOptions } from "../record/options";
import type { Database } from "../store/database";
import { shareDependencies } from "./dependencies";
import { programOf, withLog } from "./shell";
import { Worktree, outsideGitHooks } from "./worktree";
import { record } from "../api/record";

export interface BenchOptions extends Omit<
  RecordingOptions,
  "script" | "command" | "label" | "stdio" | "forwardSignals"
> {
  /** A command line, as a shell takes it. */
  head: string;
  /** Default, with `baseRef`: the head's. */
  base?: string;
  /** The git revision in which the base runs. */
  baseRef?: string;
  /** Prepares that revision's checkout. Without it, the installed dependencies are shared. */
  setup?: string;
  /** For each side. Default: 10. */
  runs?: number;
  /** Runs of each side that come first and are not stored. Default: 1. */
  warmup?: number;
  /** The runs are labelled `NAME-base` and `NAME-head`. Default: a new name. */
  label?: string;
  /** Go on when a command fails. */
  ignoreFailure?: boolean;
  /** Called before each step. */
  onProgress?(progress: BenchProgress): void;
}

export interface BenchProgress {
  step: "checkout" | "setup" | "warmup" | "run";
  /** Of the warm-ups or the runs, counting both sides. */
  done: number;
  total: number;
}

interface Side {
  name: "base" | "head";
  line: string;
  program: ReturnType<typeof programOf>;
  label: string;
  cwd: string;
  ids: RunId[];
}

/** What all the steps of one benchmark share. */
interface Session {
  database: Database;
  options: BenchOptions;
  env: NodeJS.ProcessEnv;
  log: string;
}

/**
 * Records two commands in turn, then compares them. Aborting `signal` cleans up and rejects;
 * the runs recorded until then stay in the database.
 */
export async function bench(database: Database, options: BenchOptions): Promise<Comparison> {
  return comparisonJson((await benchAndOpen(database, options)).comparison);
}

export function checkBenchOptions({ base, head, baseRef, setup, runs = 1, warmup = 0 }: BenchOptions): void {
  if (base === undefined && baseRef === undefined)
    throw new SmileyError('Say what to compare with: --base "COMMAND" or --base-ref REVISION.', "usage");
  if (setup !== undefined && baseRef === undefined)
    throw new SmileyError("--setup prepares the checkout of --base-ref. Give that too.", "usage");
  if (!Number.isInteger(runs) || runs < 1 || !Number.isInteger(warmup) || warmup < 0)
    throw new SmileyError("Runs must be a whole number of 1 or more, and warm-ups of 0 or more.", "usage");
  for (const line of [base ?? head, head]) programOf(line);
}

export async function benchAndOpen(database: Database, options: BenchOptions): Promise<OpenComparison> {
  checkBenchOptions(options);
  const { cwd = process.cwd(), baseRef, runs = ADVISED_RUNS, warmup = 1 } = options;
  const { label = `bench-${newRunId().slice(0, 6)}`, head: headLine, base: baseLine = headLine } = options;
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "smiley-bench-")));
  const env = outsideGitHooks(options.env ?? process.env);
  const session = { database, options, env, log: join(scratch, "output") };
  let worktree: Worktree | undefined;
  try {
    if (baseRef !== undefined) {
      worktree = new Worktree(join(scratch, "base"), baseRef, { cwd, env });
      await prepare(worktree, cwd, session, (step) => options.onProgress?.({ step, done: 0, total: 1 }));
    }
    const side = (name: Side["name"], line: string, folder: string): Side => {
      return { name, line, program: programOf(line), label: `${label}-${name}`, cwd: folder, ids: [] };
    };
    const sides = [side("base", baseLine, worktree?.cwd ?? cwd), side("head", headLine, cwd)];
    for (const [step, rounds] of [["warmup", warmup] as const, ["run", runs] as const]) {
      // Taking turns spreads the machine's drift over both sides, and chance decides who goes first.
      for (let round = 0; round < rounds; round++)
        for (const [turn, each] of (randomInt(2) === 0 ? sides : sides.toReversed()).entries()) {
          options.onProgress?.({ step, done: 2 * round + turn, total: 2 * rounds });
          await recordOnce(each, step === "run", session);
        }
    }
    return database.snapshot(() => {
      const [base, head] = sides.map((each) => ({
        name: each.label,
        runs: each.ids.map((id) => database.open(id)),
      }));
      return openComparison(base, head);
    });
  } finally {
    worktree?.remove();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}

async function prepare(
  worktree: Worktree,
  headFolder: string,
  { options: { setup, signal }, env, log }: Session,
  announce: (step: BenchProgress["step"]) => void,
): Promise<void> {
  announce("checkout");
  worktree.create();
  if (!existsSync(worktree.cwd))
    throw new SmileyError(
      `This folder does not exist in ${worktree.revision}. Run the benchmark from one that does.`,
    );
  if (setup === undefined) return shareDependencies(worktree);

  announce("setup");
  const { result: exit, tail } = await withLog(log, (output) =>
    runShell(setup, {
      cwd: worktree.cwd,
      env: { ...env, SMILEY_HEAD: headFolder },
      stdio: ["ignore", output, output],
      signal,
    }),
  );
  signal?.throwIfAborted();
  if (exit.exitCode !== 0)
    throw new SmileyError(`The setup command failed in ${worktree.revision}: ${setup}${tail}`);
}

async function recordOnce(
  side: Side,
  keep: boolean,
  { database, options, env, log }: Session,
): Promise<void> {
  const { signal, ignoreFailure, baseRef, mode = "count" } = options;
  signal?.throwIfAborted();
  let sampled = false;
  const wrapSink = (inner: RunSink): RunSink => ({
    write(id, records) {
      sampled ||= records.some(({ kind }) => kind === "slice");
      return inner.write(id, records);
    },
  });
  const target = keep ? { database, wrapSink } : { sink: { write: () => {} }, wrapSink };
  const { program, label, cwd } = side;
  const { result, tail } = await withLog(log, (errors) =>
    record({
      ...options,
      ...program,
      ...target,
      mode,
      label,
      cwd,
      env: { ...env, PWD: cwd },
      stdio: ["ignore", "ignore", errors],
    }),
  );
  const { status, exitCode, signal: endedBy } = result.outcome;
  const failed = status !== "ok" && !ignoreFailure;
  if (!signal?.aborted && !failed && sampled) {
    if (keep) side.ids.push(result.id);
    return;
  }

  // The run is kept, but out of the group, whose timings it would spoil.
  if (keep) database.relabel(result.id, null);
  signal?.throwIfAborted();
  if (!failed)
    throw new SmileyError(
      `The ${side.name} command started no Node process that could be recorded: ${side.line}${tail}`,
    );
  const how = endedBy === null ? `exit code ${exitCode}` : endedBy;
  const remedy =
    side.name === "base" && baseRef !== undefined
      ? `Its checkout of ${baseRef} holds only committed files: build or copy others with --setup.`
      : "Fix it, or measure it anyway with --ignore-failure.";
  throw new SmileyError(`The ${side.name} command ended with ${how}: ${side.line}\n${remedy}${tail}`);
}
