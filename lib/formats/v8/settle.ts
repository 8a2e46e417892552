import type { FunctionInfo } from "../../model/function";
import type { LineTime, Profile, Samples } from "../../model/profile";
import type { Microseconds } from "../../model/units";
import type { ImportedPart } from "../imported";
import { describeFrame } from "./frames";
import { ABSENT, indexOfIds } from "./node-index";
import type { RawProfile, RawStacks, V8Frame } from "./raw-profile";
import { StackResolver } from "./stacks";
import { type TimedSamples, spreadHits, timeSamples } from "./timing";

export interface SettleOptions {
  /** The moment on the profile's clock at which the run started. */
  zero: number;
  /** The project root that files are made relative to. */
  root: string | null;
  /**
   * Replaces `describeFrame`. It is asked once for each frame that was sampled.
   *
   * - `null` hides the frame: its callees and its own samples go to its caller.
   * - The origin `smiley` charges the frame, and whatever it calls, to the row `(smiley)`. Own or package code
   *   that it calls is charged as usual, under the caller of that frame.
   */
  describe?(frame: V8Frame): FunctionInfo | null;
  /** Moves a sampled line of the frame's script to a line of its function's file. `null` drops it. */
  locateLine?(frame: V8Frame, line: number): number | null;
  /** The last sample lasts until `endTime`, however far away that is. */
  exactEnd?: boolean;
}

export interface Settled {
  profile: Profile;
  /** The usual gap between samples. */
  interval: Microseconds;
  /** False where the profile held only hit counts. */
  timeOrdered: boolean;
  /** Samples that name a node which the profile does not hold. They are the row `(unknown)`. */
  unknownSamples: number;
}

/** The one place where V8's view of a profile becomes the model's. */
export function settleProfile(raw: RawProfile, options: SettleOptions): Settled {
  const indexOf = indexOfIds(raw.nodes.id);
  const stacks = resolverOf(raw, indexOf, options);
  const sampled = raw.samples.length > 0;
  const { samples, interval } = timed(raw, options);
  const lines = new LineTimes(raw, stacks, options.locateLine);
  const self = {
    samples: new Float64Array(raw.nodes.id.length),
    time: new Float64Array(raw.nodes.id.length),
  };
  const sampleLines = sampled ? raw.sampleLines : undefined;
  let cutSamples = 0;
  let unknownSamples = 0;
  for (let entry = 0; entry < samples.node.length; entry++) {
    const position = samples.node[entry];
    const index = sampled ? indexOf(raw.samples[position]) : position;
    samples.node[entry] = stacks.charged(index);
    if (index === ABSENT) {
      unknownSamples += samples.count[entry];
      continue;
    }
    if (stacks.isCut(index)) cutSamples += samples.count[entry];
    self.samples[index] += samples.count[entry];
    self.time[index] += samples.duration[entry];
    if (sampleLines !== undefined)
      lines.add(index, sampleLines[position], samples.count[entry], samples.duration[entry]);
  }
  if (raw.ticks !== undefined && sampleLines === undefined) shareTicks(raw.ticks, indexOf, self, lines);
  const profile = {
    functions: stacks.functions,
    tree: stacks.tree(),
    samples,
    lines: lines.all(),
    cutSamples,
  };
  return { profile, interval, timeOrdered: sampled || samples.node.length === 0, unknownSamples };
}

/** For entries that already have their weights. `samples.node` holds positions in `raw.nodes`, and is overwritten. */
export function settleEntries(
  raw: RawStacks,
  samples: Samples,
  options: SettleOptions,
  sampleLines?: ArrayLike<number>,
): Profile {
  const stacks = resolverOf(raw, indexOfIds(raw.nodes.id), options);
  const lines = new LineTimes(raw, stacks, options.locateLine);
  samples.node.forEach((index, entry) => {
    samples.node[entry] = stacks.charged(index);
    if (sampleLines && index !== ABSENT)
      lines.add(index, sampleLines[entry], samples.count[entry], samples.duration[entry]);
  });
  return { functions: stacks.functions, tree: stacks.tree(), samples, lines: lines.all(), cutSamples: 0 };
}

export function cpuPart(raw: RawProfile): ImportedPart {
  const { timestamps, startTime, endTime } = raw;
  const span = { start: startTime ?? Infinity, end: Math.max(startTime ?? -Infinity, endTime ?? -Infinity) };
  for (let index = 0; index < timestamps.length; index++) {
    span.start = Math.min(span.start, timestamps[index]);
    span.end = Math.max(span.end, timestamps[index]);
  }
  const dated = startTime !== null || timestamps.length > 0;
  return { measure: "busy", span: dated ? span : null, settle: (options) => settleProfile(raw, options) };
}

function resolverOf(raw: RawStacks, indexOf: (id: number) => number, options: SettleOptions): StackResolver {
  return new StackResolver(raw, indexOf, options.describe ?? ((frame) => describeFrame(frame, options.root)));
}

function timed(raw: RawProfile, { zero, exactEnd = false }: SettleOptions): TimedSamples {
  return raw.samples.length > 0 ? timeSamples(raw, zero, exactEnd) : spreadHits(raw, zero);
}

/** Ticks count hits, which differ from samples. They are scaled so that lines never add up to more than self. */
function shareTicks(
  ticks: NonNullable<RawProfile["ticks"]>,
  indexOf: (id: number) => number,
  self: { samples: Float64Array; time: Float64Array },
  lines: LineTimes,
): void {
  const total = new Float64Array(self.samples.length);
  const given = new Float64Array(self.samples.length);
  const nodes = new Int32Array(ticks.node.length);
  for (let tick = 0; tick < nodes.length; tick++) {
    nodes[tick] = ticks.count[tick] > 0 ? indexOf(ticks.node[tick]) : ABSENT;
    if (nodes[tick] !== ABSENT) total[nodes[tick]] += ticks.count[tick];
  }
  for (let tick = 0; tick < nodes.length; tick++) {
    const index = nodes[tick];
    if (index === ABSENT || self.samples[index] === 0) continue;
    const whole = Math.max(total[index], self.samples[index]);
    const from = given[index] / whole;
    const to = (given[index] += ticks.count[tick]) / whole;
    const samples = Math.round(self.samples[index] * to) - Math.round(self.samples[index] * from);
    const time = Math.round(self.time[index] * to) - Math.round(self.time[index] * from);
    lines.add(index, ticks.line[tick], samples, time);
  }
}

class LineTimes {
  /** By frame, then by the line that V8 gave. */
  private readonly byFrame = new Map<number, Map<number, LineTime>>();

  constructor(
    private readonly raw: RawStacks,
    private readonly stacks: StackResolver,
    private readonly locate: SettleOptions["locateLine"],
  ) {}

  add(index: number, line: number, samples: number, duration: Microseconds): void {
    const fn = this.stacks.lineOwner(index);
    if (fn === null || !(line >= 1) || (samples === 0 && duration === 0)) return;
    const frame = this.raw.nodes.frame[index];
    let ofFrame = this.byFrame.get(frame);
    if (ofFrame === undefined) this.byFrame.set(frame, (ofFrame = new Map()));
    let sum = ofFrame.get(line);
    if (sum === undefined) ofFrame.set(line, (sum = { fn, line, samples: 0, duration: 0 }));
    sum.samples += samples;
    sum.duration += duration;
  }

  all(): LineTime[] {
    const merged = new Map<string, LineTime>();
    for (const [frame, ofFrame] of this.byFrame) {
      for (const sum of ofFrame.values()) {
        const line = this.locate ? this.locate(this.raw.frames[frame], sum.line) : sum.line;
        if (line === null) continue;
        const key = `${sum.fn}:${line}`;
        const { samples = 0, duration = 0 } = merged.get(key) ?? {};
        merged.set(key, {
          fn: sum.fn,
          line,
          samples: samples + sum.samples,
          duration: duration + sum.duration,
        });
      }
    }
    return [...merged.values()];
  }
}
