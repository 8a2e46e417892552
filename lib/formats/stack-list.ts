import { TreeBuilder } from "../analysis/tree-builder";
import { type Samples, allocateSamples } from "../model/profile";
import type { RunNote } from "../model/run";
import type { Microseconds, NodeIndex } from "../model/units";
import { Column } from "./column";
import type { ImportedPart } from "./imported";
import { LIMITS, damaged, tooMany } from "./limits";
import type { V8Frame } from "./v8/raw-profile";
import { type SettleOptions, type Settled, settleEntries } from "./v8/settle";
import { DEFAULT_INTERVAL, typicalGap } from "./v8/timing";

const MOST_IN_ENTRY = 2 ** 32 - 1;

/** Collects one thread of a format that spells out every stack and gives it a weight. */
export class StackList {
  private readonly builder = new TreeBuilder(16);
  private readonly leaves = new Column("samples", LIMITS.samples);
  private readonly weights = new Column("samples", LIMITS.samples);
  private readonly counts = new Column("samples", LIMITS.samples);
  private readonly lines = new Column("samples", LIMITS.samples);
  private hasLines = false;
  private start: Microseconds = 0;
  private sum = 0;

  startAt(time: Microseconds): void {
    this.start = time;
  }

  child(parent: NodeIndex, frame: number): NodeIndex {
    if (this.builder.size >= LIMITS.nodes) throw tooMany("call tree nodes", LIMITS.nodes);
    return this.builder.child(parent, frame);
  }

  /** In time, each entry starts where the one before ended. `line` is the running one, if known. */
  add(leaf: NodeIndex, weight: number, count: number, line = 0): void {
    if (weight < 0 || count < 0)
      throw damaged("a stack has a negative weight, as in the difference of two profiles");
    if (count > MOST_IN_ENTRY) throw tooMany("samples of one stack", MOST_IN_ENTRY);
    if (weight === 0 && count === 0) return;
    this.leaves.push(leaf);
    this.weights.push(weight);
    this.counts.push(count);
    this.lines.push(line);
    this.hasLines ||= line > 0;
    this.sum += weight;
  }

  part(frames: readonly V8Frame[], measure: ImportedPart["measure"] = "busy"): ImportedPart {
    const { parent, fn } = this.builder.tree();
    if (fn.some((frame) => frame < 0 || frame >= frames.length))
      throw damaged("a stack names a frame that it does not hold");
    const timed = measure === "busy";
    if (!timed && !Number.isSafeInteger(this.sum)) throw damaged("its sizes add up to more than 9 PB");
    const raw = { frames, nodes: { id: fn.map((_, node) => node), parent, frame: fn } };
    const { length } = this.leaves;
    const settle = (options: SettleOptions): Settled => {
      const samples = allocateSamples(length);
      samples.node.set(this.leaves.view());
      samples.count.set(this.counts.view());
      if (timed) this.layEndToEnd(samples, options.zero);
      else samples.weight = Float64Array.from(this.weights.view());
      const count = samples.count.reduce((sum, each) => sum + each, 0);
      const unknownSamples = samples.count.reduce((sum, each, at) => sum + each * +(samples.node[at] < 0), 0);
      const mean = count > 0 ? Math.max(Math.round(this.sum / count), 1) : DEFAULT_INTERVAL;
      return {
        profile: settleEntries(raw, samples, options, timed && this.hasLines ? this.lines.view() : undefined),
        interval: (count === length ? typicalGap(samples.time) : null) ?? mean,
        timeOrdered: true,
        unknownSamples,
      };
    };
    const span = timed && length > 0 ? { start: this.start, end: this.start + this.sum } : null;
    return { measure, span, settle };
  }

  /** Rounding the entries' ends, not their lengths, keeps the total exact. */
  private layEndToEnd({ time, duration }: Samples, zero: number): void {
    for (let entry = 0, clock = this.start - zero; entry < time.length; entry++) {
      time[entry] = Math.round(clock);
      duration[entry] = Math.round((clock += this.weights.at(entry))) - time[entry];
    }
  }
}

/** How many samples a size rests on, where a file does not say. V8 and Go take one in 512 KiB by default. */
export function samplesBehind(bytes: number, period = 2 ** 19): number {
  return Math.min(Math.ceil(bytes / period), MOST_IN_ENTRY);
}

export function assumedInterval(intervalUs: Microseconds): RunNote {
  return {
    code: "assumed-interval",
    message: `The file counts samples but holds no times, so each sample was taken as ${intervalUs} µs (see --interval of import). Shares do not depend on that.`,
  };
}
