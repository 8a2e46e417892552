import type { Microseconds } from "../../model/units";
import { monotonicTime } from "../../host/originals";
import { threadClock } from "../../host/thread-clock";
import type { AgentSettings } from "../../spool/settings";
import type { SpoolWriter } from "../../spool/writer";
import type { Collector } from "../collectors/collector";
import { addonEngine } from "./addon-engine";
import type { SamplingEngine } from "./engine";
import { inspectorEngine } from "./inspector-engine";
import { SliceBuilder } from "./slice-builder";
import { EvaluatedScripts } from "./evaluated-scripts";

/** Requests pile up while a thread is blocked, and then arrive together. */
const SHORTEST_CUT: Microseconds = 2000;

/** Samples one thread without a break, and hands the samples to the spool in slices. */
export class Sampler implements Collector {
  private engine: SamplingEngine;
  private readonly evaluated: EvaluatedScripts;
  private seq = 0;
  private saidLate = false;
  /** When the open slice started. */
  private since: Microseconds | null = null;
  /** The thread's CPU time at that moment, where the settings ask for it. */
  private cpuSince: Microseconds = 0;
  private isStandingBy = false;
  private readonly titlePrefix = `smiley ${monotonicTime()} `;

  constructor(
    private readonly settings: AgentSettings,
    private readonly spool: SpoolWriter,
    addonAllowed: boolean,
  ) {
    this.engine = chooseEngine(settings, addonAllowed);
    this.evaluated = new EvaluatedScripts(spool, settings.mode !== "sample" || settings.typescript);
  }

  get engineName(): string {
    return this.engine.name;
  }

  /** Code that V8 optimises with no profiler running has its inlined callees charged to the caller. */
  standBy(): void {
    this.start();
    this.isStandingBy = true;
  }

  start(): void {
    if (this.isStandingBy) {
      this.flush(true, 0);
      this.isStandingBy = false;
    } else this.openSlice();
  }

  /** Ends the open slice, having started the next. Without overlap, only if the thread is about to be ended. */
  flush(isEnding: boolean, shortest = SHORTEST_CUT): void {
    const { since, cpuSince } = this;
    if (since === null || monotonicTime() - since < shortest) return;
    if (!this.engine.overlaps) {
      if (!isEnding) return this.sayLate();
      this.stop();
      return this.openSlice();
    }
    const seq = this.seq++;
    this.openSlice();
    this.spoolSlice(seq, since, this.since!, this.cpuSince - cpuSince);
  }

  stop(): void {
    const { since } = this;
    if (since === null) return;
    this.since = null;
    this.spoolSlice(this.seq++, since, monotonicTime(), this.cpuNow() - this.cpuSince);
  }

  retire(): void {
    this.stop();
    this.isStandingBy = false;
  }

  close(): void {
    this.engine.close?.();
  }

  /** Node's native exit hooks free the addon's state. */
  revive(): void {
    if (this.engine.name !== "inspector") this.engine = inspectorEngine(this.settings.interval);
    this.start();
  }

  private openSlice(): void {
    this.engine.start(this.titlePrefix + this.seq);
    this.since = monotonicTime();
    this.cpuSince = this.cpuNow();
  }

  private cpuNow(): Microseconds {
    return (this.settings.cpuTime ? threadClock()?.cpu : null) ?? 0;
  }

  private sayLate(): void {
    if (!this.saidLate) this.spool.write({ kind: "late-samples" });
    this.saidLate = true;
  }

  private spoolSlice(seq: number, start: Microseconds, end: Microseconds, cpu: Microseconds): void {
    const builder = new SliceBuilder();
    this.engine.stop(this.titlePrefix + seq, builder);
    if (this.isStandingBy) return;
    const { header, body } = builder.finish(seq, start, end, this.settings.zero);
    if (cpu > 0) header.cpu = cpu;
    this.evaluated.spoolFor(header.frames);
    this.spool.write(header, body);
  }
}

function chooseEngine({ engine, interval, cache }: AgentSettings, addonAllowed: boolean): SamplingEngine {
  if (engine !== "inspector" && addonAllowed) {
    try {
      return addonEngine(interval, cache);
    } catch {
      // It is optional. The recorder tells the user who asked for it by name.
    }
  }
  return inspectorEngine(interval);
}
