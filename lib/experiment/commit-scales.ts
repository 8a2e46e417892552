import { setImmediate as nextTurn } from "node:timers/promises";
import { type Sides, mapSides } from "../analysis/compare/basis";
import { type Anchor, counterpart } from "../analysis/compare/counterpart";
import type { Plan } from "../analysis/compare/plans";
import { inMeasure } from "../analysis/measures";
import { SmileyError } from "../model/errors";
import { type MeasureName, amountOf } from "../model/measure";
import { commitText } from "../model/run";
import type { StoredRun } from "../model/stored-run";
import type { Amount, RunId } from "../model/units";
import { findFunction } from "../query/find-function";
import { Database } from "../store/database";
import type { Contender, Lab } from "./lab";
import type { ExperimentOptions } from "./options";
import { Pairs } from "./pairs";
import { rehearse } from "./rehearse";
import type { Attempt, Scales, Stage } from "./search";
import { readRun } from "./tally";
import type { Worktree } from "./worktree";

export type BisectProgress =
  | { step: "checkout" | "setup" | "warmup"; commit: string }
  | { step: "run"; commit: string; stage: Stage; pair: number; suspects: number | null }
  | { step: "judged"; attempt: Attempt; problem?: string };

interface Options extends ExperimentOptions {
  function?: string;
  onProgress?(progress: BisectProgress): void;
}

export function shortCommit(gitCommit: string): string {
  return commitText({ gitCommit, gitDirty: false });
}

/** Measures commits against each other, each in a checkout of its own. */
export class CommitScales implements Scales {
  /** Why each skipped commit could not be measured. */
  readonly problems = new Map<string, string>();
  /** The commits in which the judged function ran. */
  readonly withFunction = new Set<string>();
  private readonly ready = new Map<string, { worktree: Worktree; contender: Contender }>();
  private readonly confirmations = new Map<string, Sides<RunId[]>>();
  /** Holds the many runs that only steer the search. */
  private readonly scratch: Database;
  private readonly end: number;
  private readonly measure: MeasureName;
  private pairs!: Pairs;
  private reference = "";
  private anchor: Anchor | undefined;
  private suspects: number | null = null;
  private latest = { key: "", pairs: 0 };

  constructor(
    private readonly lab: Lab,
    private readonly database: Database,
    private readonly options: Options,
  ) {
    this.end = performance.now() + (options.maxTime ?? Infinity);
    this.measure = options.measure ?? "busy";
    this.scratch = Database.open(lab.path("runs"), { create: true });
  }

  /** Throws if either fails. The returned function gives the plan, which may change. */
  async prepareEnds(good: string, bad: string): Promise<() => Plan> {
    const habits = [];
    for (const commit of [good, bad]) habits.push(await rehearse(this.lab, await this.checkOut(commit)));
    this.pairs = await Pairs.planned(this.lab, habits);
    return () => this.pairs.plan;
  }

  async prepare(commit: string): Promise<boolean> {
    if (this.ready.has(commit) || this.problems.has(commit)) return !this.problems.has(commit);
    try {
      const contender = await this.checkOut(commit);
      for (let round = 0; round < (this.options.warmup ?? 1); round++) await this.lab.recordWell(contender);
      return true;
    } catch (error) {
      await this.giveUp(commit, error);
      return false;
    }
  }

  async weigh(base: string, head: string, stage: Stage): ReturnType<Scales["weigh"]> {
    const key = `${base} ${head} ${stage}`;
    this.latest = { key, pairs: this.latest.key === key ? this.latest.pairs + 1 : 1 };
    if (stage !== "confirm") this.reference = base;
    const suspects = stage === "step" ? this.suspects : null;
    this.options.onProgress?.({ step: "run", commit: head, stage, pair: this.latest.pairs, suspects });

    const database = stage === "confirm" ? this.database : this.scratch;
    const sides = mapSides({ base, head }, (commit) => this.ready.get(commit)!.contender);
    // A script that a commit lacks is refused before anything runs.
    const pair = await this.pairs
      .next(sides, database)
      .catch((failure: unknown) => ({ failed: "head", failure }));
    if ("failed" in pair) {
      if (pair.failed === "base" || stage !== "step") throw pair.failure;
      await this.giveUp(head, pair.failure);
      return null;
    }
    if (stage === "confirm") mapSides(pair.ids, (id, side) => this.confirmation(head)[side].push(id));
    const runs = mapSides(pair.ids, (id) => database.open(id));
    const readings = mapSides(runs, (stored) => readRun(stored, this.options));
    const totals = mapSides({ base, head }, (commit, side) => this.functionTotal(commit, runs[side], runs));
    const amounts = mapSides(
      readings,
      ({ amount, requests }, side) => (totals[side] ?? amount) / (requests || 1),
    );
    const { amount, samples, requests } = readings.head;
    return { ...amounts, quantum: amount / samples / (requests || 1) || 1 };
  }

  /** Checkouts can be large, and those outside `line` are done with. */
  narrowed(line: string[]): void {
    this.suspects = line.length - 1;
    for (const commit of this.ready.keys())
      if (commit !== this.reference && !line.includes(commit)) this.discard(commit);
  }

  isTimeUp(): boolean {
    return performance.now() >= this.end;
  }

  /** The stored runs of a commit and its parent. */
  confirmation(commit: string): Sides<RunId[]> {
    if (!this.confirmations.has(commit)) this.confirmations.set(commit, { base: [], head: [] });
    return this.confirmations.get(commit)!;
  }

  labelOf(commit: string): string {
    return `${this.options.label ?? `bisect-${this.lab.id}`}-${shortCommit(commit)}`;
  }

  close(): void {
    this.scratch.close();
  }

  private async checkOut(commit: string): Promise<Contender> {
    const { head: line, onProgress } = this.options;
    const revision = shortCommit(commit);
    const worktree = await this.lab.checkOut(commit, (step) => onProgress?.({ step, commit }), revision);
    const contender = {
      title: `In ${revision}, the command`,
      line,
      cwd: worktree.cwd,
      label: this.labelOf(commit),
      revision,
    };
    this.ready.set(commit, { worktree, contender });
    onProgress?.({ step: "warmup", commit });
    return contender;
  }

  private discard(commit: string): void {
    const { worktree } = this.ready.get(commit) ?? {};
    if (worktree) this.lab.discard(worktree);
    this.ready.delete(commit);
  }

  private async giveUp(commit: string, error: unknown): Promise<void> {
    // Ctrl-C fails git at once, and is heard here only in the next turn.
    await nextTurn();
    this.options.signal?.throwIfAborted();
    if (!(error instanceof SmileyError)) throw error;
    this.problems.set(commit, error.message);
    this.discard(commit);
  }

  private functionTotal(commit: string, recorded: StoredRun, pair: Sides<StoredRun>): Amount | null {
    const { function: reference } = this.options;
    if (reference === undefined) return null;
    const stored = inMeasure(recorded, this.measure);
    const fn = counterpart((this.anchor ??= this.findAnchor(reference, pair)), stored);
    const { total = 0, calls = 0 } = stored.totals().find((row) => row.fn === fn) ?? {};
    if (total > 0 || calls > 0) this.withFunction.add(commit);
    return amountOf(total, stored.measure);
  }

  /** The function is named as the bad end has it, or else the good one. */
  private findAnchor(reference: string, pair: Sides<StoredRun>): Anchor {
    const within = (side: keyof typeof pair): Anchor => {
      const stored = inMeasure(pair[side], this.measure);
      return { stored, fn: findFunction(stored, reference) };
    };
    try {
      return within("head");
    } catch (error) {
      try {
        return within("base");
      } catch {
        throw error;
      }
    }
  }
}
