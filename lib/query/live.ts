import { stretchFinder } from "../analysis/timeline";
import { sumFunctions, weigh } from "../analysis/totals";
import { TreeBuilder } from "../analysis/tree-builder";
import { type Batch, rowsOf } from "../model/batch";
import { type FunctionInfo, functionKey } from "../model/function";
import { type Profile, endOfSamples, joinSamples } from "../model/profile";
import type { RunNote } from "../model/run";
import type { RunRecord, RunSink } from "../model/sink";
import type { Turn } from "../model/turns";
import type { Microseconds, RunId, ThreadId } from "../model/units";

const MAIN = "main";

export interface LiveRow extends FunctionInfo {
  /** Parts of one thread's time, so with workers they can add up to more than 1. */
  self: number;
  total: number;
}

export interface LiveBlock {
  blocked: Microseconds;
  fn: FunctionInfo;
  from: Microseconds;
  to: Microseconds;
}

/** The last seconds of a run that is still being recorded. */
export interface Snapshot {
  at: Microseconds;
  span: Microseconds;
  threads: number;
  /** The part of the main thread's time in which it was not waiting. */
  busy: number;
  block: LiveBlock | null;
  memory: { heap: number; rss: number } | null;
  /** By self time. */
  rows: LiveRow[];
  notes: RunNote[];
}

/** A sink that keeps only the last `span` of a run, and tells of it whenever the main thread has flushed. */
export class LiveView implements RunSink {
  private slices: { thread: ThreadId; profile: Profile }[] = [];
  private readonly turns = new Map<Microseconds, Turn>();
  private readonly notes: RunNote[] = [];
  private memory: Snapshot["memory"] = null;
  private block: LiveBlock | null = null;

  constructor(
    private readonly span: Microseconds,
    private readonly show: (snapshot: Snapshot) => void,
  ) {}

  write(_run: RunId, records: readonly RunRecord[]): void {
    let isNews = false;
    for (const record of records) {
      if (record.kind === "note") this.notes.push(record.note);
      else if (record.kind === "batch" && record.thread === MAIN) this.takeRows(record.batch);
      else if (record.kind === "slice" && record.profile.samples.node.length > 0) {
        this.slices.push(record);
        isNews ||= record.thread === MAIN;
      }
    }
    if (isNews) this.show(this.snapshot());
  }

  private takeRows(batch: Batch): void {
    const only = { batches: (topic: string) => (topic === batch.topic ? [batch] : []) };
    for (const turn of rowsOf(only, "turns", MAIN)) this.turns.set(turn.start, turn as Turn);
    for (const { heap, rss } of rowsOf(only, "memory", MAIN)) this.memory = { heap, rss };
  }

  private snapshot(): Snapshot {
    const at = endOfSamples(this.slices.findLast(({ thread }) => thread === MAIN)!.profile.samples);
    // Slices are about a second long, and one that mostly lies within the span counts.
    const middleOf = ({ samples }: Profile): Microseconds => (samples.time[0] + endOfSamples(samples)) / 2;
    const newest = this.slices.findLast(({ thread }) => thread === MAIN);
    this.slices = this.slices.filter((slice) => slice === newest || middleOf(slice.profile) > at - this.span);
    for (const { start, end } of this.turns.values()) if (end < at - 2 * this.span) this.turns.delete(start);

    const functions: FunctionInfo[] = [];
    const indexes = new Map<string, number>();
    const indexOf = (fn: FunctionInfo): number => {
      if (!indexes.has(functionKey(fn))) indexes.set(functionKey(fn), functions.push(fn) - 1);
      return indexes.get(functionKey(fn))!;
    };
    const builder = new TreeBuilder();
    const parts = this.slices.map(({ profile }) => {
      const moved = builder.merge(profile.tree, profile.functions.map(indexOf));
      return { ...profile.samples, node: profile.samples.node.map((node) => moved[node]) };
    });
    const tree = builder.tree();
    const main = joinSamples(parts.filter((_, index) => this.slices[index].thread === MAIN));
    const span = Math.max(at - main.time[0], 1);
    const isIdle = (fn: number): boolean => functions[fn].origin === "idle";
    const idle = main.duration.reduce(
      (sum, each, index) => sum + (isIdle(tree.fn[main.node[index]]) ? each : 0),
      0,
    );

    const [longest] = stretchFinder(tree, functions)(main, 1, [...this.turns.values()]);
    const earlier = this.block;
    this.block = longest ? { ...longest, fn: functions[longest.fn] } : null;
    // One that began before the span has lost its start.
    if (this.block && earlier && earlier.from < longest.from && earlier.to > longest.from)
      Object.assign(this.block, {
        from: earlier.from,
        blocked: longest.blocked + longest.from - earlier.from,
      });

    const rows = sumFunctions(tree, weigh(tree, parts))
      .filter(({ fn }) => !isIdle(fn))
      .map(({ fn, self, total }) => ({ ...functions[fn], self: self / span, total: total / span }))
      .toSorted((a, b) => b.self - a.self || b.total - a.total);
    const threads = new Set(this.slices.map(({ thread }) => thread)).size;
    return {
      at,
      span,
      threads,
      busy: 1 - idle / span,
      block: this.block,
      memory: this.memory,
      rows,
      notes: this.notes,
    };
  }
}
