import type { Microseconds } from "../../model/units";
import { monotonicTime } from "../../host/originals";
import type { AgentSettings } from "../../spool/settings";
import type { SpoolWriter } from "../../spool/writer";
import type { Collector } from "../collectors/collector";
import { addonEngine } from "./addon-engine";
import type { SamplingEngine } from "./engine";
import { inspectorEngine } from "./inspector-engine";
import { SliceBuilder } from "./slice-builder";

/** Requests pile up while a thread is blocked, and then arrive together. */
const SHORTEST_CUT: Microseconds = 2000;

/** Samples one thread without a break, and hands the samples to the spool in slices. */
export class Sampler implements Collector {
  private engine: SamplingEngine;
  private seq = 0;
  private saidLate = false;
  /** When the open slice started. */
  private since: Microseconds | null = null;
  private readonly titlePrefix = `smiley ${monotonicTime()} `;

  constructor(
    private readonly settings: AgentSettings,
    private readonly spool: SpoolWriter,
    addonAllowed: boolean,
  ) {
    this.engine = chooseEngine(settings, addonAllowed);
  }

  get engineName(): string {
    return this.engine.name;
  }

  start(): void {
    this.engine.start(this.titlePrefix + this.seq);
    this.since = monotonicTime();
  }

  /** Ends the open slice, having started the next. Without overlap, only if the thread is about to be ended. */
  flush(isEnding: boolean): void {
    const { since } = this;
    if (since === null || monotonicTime() - since < SHORTEST_CUT) return;
    if (!this.engine.overlaps) {
      if (!isEnding) return this.sayLate();
      this.stop();
      return this.start();
    }
    const seq = this.seq++;
    this.start();
    this.spoolSlice(seq, since, this.since!);
  }

  stop(): void {
    const { since } = this;
    if (since === null) return;
    this.since = null;
    this.spoolSlice(this.seq++, since, monotonicTime());
  }

  close(): void {
    this.engine.close?.();
  }

  /** Node's native exit hooks free the addon's state. */
  revive(): void {
    if (this.engine.name !== "inspector") this.engine = inspectorEngine(this.settings.interval);
    this.start();
  }

  private sayLate(): void {
    if (!this.saidLate) this.spool.write({ kind: "late-samples" });
    this.saidLate = true;
  }

  private spoolSlice(seq: number, start: Microseconds, end: Microseconds): void {
    const builder = new SliceBuilder();
    this.engine.stop(this.titlePrefix + seq, builder);
    const { header, body } = builder.finish(seq, start, end, this.settings.zero);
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
