import { Session } from "node:inspector";
import { apply, monotonicTime } from "../../host/originals";
import type { ReadMeasure } from "../../model/measure";
import type { Microseconds } from "../../model/units";
import { type HeapProfile, ReadingBuilder } from "../heap/reading-builder";
import { nodeSamplesHeap, watchRivals } from "../heap/rivals";
import type { Collector, CollectorContext } from "./collector";

const { connect, disconnect, post } = Session.prototype;
const { cpuUsage } = process;
const { max, min } = Math;

/** Mean bytes between samples. 100 MB are then known to within 4%, as a standard deviation. */
const INTERVAL = 2 ** 17;
/** V8 collects all garbage for each reading, so a thread runs this many times as long as one takes before the next. */
const PATIENCE = 30;
/** Older runs are read less often, up to a point. */
const SHARE_OF_AGE = 1 / 40;
const LONGEST_IDLE_GAP: Microseconds = 10_000_000;
/** A heap that is this full, and has grown this much since the last reading, is read at any cost: it may be dying. */
const NEAR_LIMIT = 0.4;
const GROWN = 1.25;

/** Samples a thread's allocations, and writes a reading whenever it can afford one. */
export class HeapSampler implements Collector {
  private readonly session = new Session();
  private readonly builder: ReadingBuilder;
  private state: "new" | "sampling" | "stopped" | "over" = "new";
  /** Asked now, since a window may open in an interrupt. */
  private readonly isTaken = nodeSamplesHeap();
  private unwatch = (): void => {};
  private seq = 0;
  private started: Microseconds = 0;
  /** Of the last reading: its end, its cost, and the heap before and after it. */
  private readonly last = { at: 0, cost: 0, before: 0, after: 0 };

  constructor(
    private readonly context: CollectorContext,
    private readonly measure: ReadMeasure,
  ) {
    this.builder = new ReadingBuilder(measure, context.settings.zero);
  }

  start(): void {
    if (this.state === "stopped") this.state = "sampling";
    if (this.state !== "new") return;
    if (this.isTaken) return this.giveWay();
    apply(connect, this.session, []);
    this.state = "sampling";
    this.unwatch = watchRivals(() => {
      this.stop();
      this.giveWay();
    });
    this.started = this.last.at = monotonicTime();
    this.startSampling();
  }

  flush(isEnding: boolean): void {
    if (this.state === "sampling" && (isEnding || this.isDue())) this.read();
  }

  /** V8 samples on until `retire` or `close`: a thread that survives a signal would else forget what is alive. */
  stop(): void {
    if (this.state !== "sampling") return;
    this.state = "stopped";
    this.read();
  }

  retire(): void {
    this.close();
  }

  close(): void {
    this.state = "over";
    this.unwatch();
    // This ends the sampling, and takes no reading.
    apply(disconnect, this.session, []);
  }

  private isDue(): boolean {
    const memory = this.context.memory!;
    memory.flush();
    const { heap, heapLimit } = memory;
    const { at, cost, before, after } = this.last;
    if (this.seq === 0 || (heap > NEAR_LIMIT * heapLimit && heap > GROWN * after)) return true;
    const expected = cost * max(heap / before, 1);
    const gap = max(PATIENCE * expected, min((at - this.started) * SHARE_OF_AGE, LONGEST_IDLE_GAP));
    return monotonicTime() - at >= gap;
  }

  private read(): void {
    const memory = this.context.memory!;
    const { last, measure } = this;
    memory.cut();
    const from = monotonicTime();
    const cpu = cpuUsage();
    last.before = memory.heap;
    // Allocations would pile up in V8 without end, so their sampling starts afresh each time.
    const answer = this.ask(measure === "live" ? "getSamplingProfile" : "stopSampling");
    // Something that no hook sees, such as an addon, has stopped the sampler.
    if (answer === undefined) return this.giveWay();
    if (measure === "alloc") this.startSampling();
    const { header, body } = this.builder.build(answer.profile, this.seq++, last.at, from);
    this.context.spool.write(header, body);
    memory.cut(true);
    const { user, system } = cpuUsage(cpu);
    last.at = monotonicTime();
    // On a crowded machine, most of the time that passes is other processes'.
    last.cost = min(last.at - from, user + system);
    last.after = memory.heap;
  }

  private startSampling(): void {
    const all = this.measure === "alloc";
    this.ask("startSampling", {
      samplingInterval: INTERVAL,
      includeObjectsCollectedByMajorGC: all,
      includeObjectsCollectedByMinorGC: all,
    });
  }

  private ask(method: string, params?: object): { profile: HeapProfile } | undefined {
    let answer;
    const take = (error: unknown, result: unknown): unknown => (answer = error ? undefined : result);
    apply(post, this.session, [`HeapProfiler.${method}`, params, take]);
    return answer;
  }

  /** A thread has one sampler, and the program's use of it comes first. */
  private giveWay(): void {
    if (this.state === "over") return;
    this.close();
    this.context.spool.write({ kind: "heap-taken", at: monotonicTime() - this.context.settings.zero });
  }
}
