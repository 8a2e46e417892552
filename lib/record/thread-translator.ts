import { settleProfile } from "../formats/v8/settle";
import { type Batch, type Place, shiftBatch } from "../model/batch";
import { holds } from "../model/captures";
import { SmileyError } from "../model/errors";
import { formatDuration } from "../model/format";
import type { FunctionInfo } from "../model/function";
import { READ_MEASURES } from "../model/measure";
import type { RunError, ThreadInfo } from "../model/run";
import type { RunRecord } from "../model/sink";
import type { Microseconds, ThreadId } from "../model/units";
import { type Frame, damaged, decodeBatch, decodeFrameName, decodeSlice } from "../spool/frames";
import type { FrameHeader, SliceHeader, SpooledPlace } from "../spool/layout";
import type { AgentSettings } from "../spool/settings";
import type { Scripts } from "../symbols/scripts";
import { ThreadSymbols } from "../symbols/thread-symbols";
import { shrinkToCpuTime } from "./cpu-time";
import { stallNote } from "./stall-note";
import { HeapWatch } from "./memory/exhaustion";
import { Readings } from "./memory/readings";
import { keepSampledRuns } from "./sampled-runs";

/** Turns one thread's frames into records. */
export class ThreadTranslator {
  info: ThreadInfo | null = null;
  error: RunError | null = null;
  /** Where its samples end. */
  reached: Microseconds = 0;
  /** Whether it has said that it wrote everything. */
  ended = false;
  readonly heap = new HeapWatch();
  /** Those of its last slice. */
  private sampleTimes: Float64Array = new Float64Array(0);
  private readonly symbols: ThreadSymbols;
  private readonly readings: Readings | null;
  /** By the key of a script with probes, then by the function's index. */
  private readonly counted = new Map<string, Map<number, FunctionInfo>>();
  /** Scripts whose functions have yet to be listed with no calls. */
  private readonly unlisted = new Set<string>();

  constructor(
    private readonly thread: ThreadId,
    private readonly scripts: Scripts,
    private readonly settings: AgentSettings,
    private readonly emit: (record: RunRecord) => void,
  ) {
    this.symbols = new ThreadSymbols(scripts);
    this.readings = READ_MEASURES.some((measure) => holds(settings, measure))
      ? new Readings(this.symbols)
      : null;
  }

  take(frame: Frame): void {
    try {
      this.translate(frame);
    } catch (error) {
      if (!(error instanceof SmileyError)) throw error;
      this.noteDamage(error.message);
    }
  }

  noteDamage(reason: string): void {
    const message = `${reason} Part of the thread ${this.thread} is missing.`;
    this.emit({ kind: "note", note: { code: "damaged-spool", message } });
  }

  private translate({ header, body }: Frame): void {
    if (header.kind === "thread") {
      if (this.info === null)
        this.emit({ kind: "thread", thread: (this.info = { ...header.thread, id: this.thread }) });
      this.symbols.pid = header.thread.pid;
      return;
    }
    if (this.info === null) throw damaged("a thread does not introduce itself");
    switch (header.kind) {
      case "slice":
        return this.takeSlice(header, body);
      case "reading": {
        const { measure, seq, start: at } = header;
        this.symbols.started ??= at;
        const profile = this.readings?.profileOf(header, body);
        return profile && this.emit({ kind: "reading", thread: this.thread, seq, measure, at, profile });
      }
      case "heap-taken": {
        const message = `The thread ${this.thread} samples its own heap, and V8 has one sampler. So smiley has no bytes of it after ${formatDuration(header.at / 1000)}.`;
        return this.emit({ kind: "note", note: { code: "heap-taken", message } });
      }
      case "source": {
        const text = Buffer.from(body.buffer, body.byteOffset, body.length).toString();
        if (header.evaluated) this.symbols.loadEvaluated(header.path, text);
        else if (this.scripts.hooked(header.path, this.info.pid).length === 0)
          this.symbols.load(this.scripts.withText(header.path, text));
        return;
      }
      case "loaded":
        return this.takeLoaded(header.key, header.firstSite);
      case "counts":
        return this.takeCounts(header.seq, header.scripts);
      case "batch":
        return this.takeBatch(header, body);
      case "stall":
        return this.emit({ kind: "note", note: stallNote(header, this.info, this.symbols) });
      case "trace": {
        const { firstSeq, events, start, end, summaryBytes } = header;
        const [summary, data] = [body.subarray(0, summaryBytes), body.subarray(summaryBytes)];
        return this.emit({
          kind: "trace",
          thread: this.thread,
          chunk: { firstSeq, events, start, end, summary, data },
        });
      }
      case "trace-limit": {
        const message = `The trace of the thread ${this.thread} stops at its limit of ${header.limit.toLocaleString("en-US")} events. Counts and samples go on. To raise it, use --trace-limit.`;
        return this.emit({ kind: "note", note: { code: "trace-limit", message } });
      }
      case "late-samples": {
        const message =
          "Coverage or --cpu-prof was on, so some threads could save their samples only as they ended. One that was killed from outside has none.";
        return this.emit({ kind: "note", note: { code: "late-samples", message } });
      }
      case "end":
        this.ended = header.ended;
        return;
      case "error":
        this.error = {
          ...header.error,
          stack: header.error.stack && this.symbols.originalStack(header.error.stack),
        };
        return;
      default:
        header satisfies never;
    }
  }

  private takeLoaded(key: string, firstSite: number): void {
    // Every segment repeats these.
    if (this.counted.has(key)) return;
    const script = this.scripts.probed(key);
    this.symbols.load(script, firstSite);
    this.counted.set(key, script.counted());
    this.unlisted.add(key);
    if (holds(this.settings, "trace"))
      this.emit({ kind: "module", thread: this.thread, module: script.traceModule(firstSite) });
  }

  private takeCounts(seq: number, scripts: [key: string, pairs: number[]][]): void {
    const calls = new Map<FunctionInfo, number>();
    for (const key of this.unlisted) for (const fn of this.counted.get(key)!.values()) calls.set(fn, 0);
    this.unlisted.clear();
    for (const [key, pairs] of scripts) {
      for (let at = 0; at + 1 < pairs.length; at += 2) {
        const fn = this.counted.get(key)?.get(pairs[at]);
        if (fn !== undefined) calls.set(fn, pairs[at + 1]);
      }
    }
    this.emit({
      kind: "counts",
      thread: this.thread,
      seq,
      delta: { functions: [...calls.keys()], calls: [...calls.values()] },
    });
  }

  private takeSlice(header: SliceHeader, body: Uint8Array): void {
    this.symbols.started ??= header.start;
    this.symbols.lookAgain();
    const raw = decodeSlice(header, body);
    this.readings?.learn(raw.frames);
    const settled = settleProfile(raw, {
      zero: 0,
      root: this.settings.root,
      exactEnd: true,
      describe: this.symbols.describe,
      locateLine: this.symbols.locateLine,
    });
    const profile = this.readings?.chargePauses(settled.profile, header.end) ?? settled.profile;
    if (header.cpu !== undefined) shrinkToCpuTime(profile, header.cpu);
    this.reached = Math.max(this.reached, header.end);
    this.sampleTimes = profile.samples.time;
    this.emit({ kind: "slice", thread: this.thread, seq: header.seq, profile });
  }

  private takeBatch({ topic, seq, places }: Extract<FrameHeader, { kind: "batch" }>, body: Uint8Array): void {
    const spooled = decodeBatch(topic, places, body);
    const batch = {
      ...shiftBatch(spooled, this.settings.zero),
      places: places.map((place) => this.place(place)),
    };
    if (batch.topic === "memory") this.heap.take(batch as Batch<"memory">);
    if (topic === "route-runs") keepSampledRuns(batch as Batch<typeof topic>, this.sampleTimes);
    this.emit({ kind: "batch", thread: this.thread, seq, batch });
  }

  private place(place: SpooledPlace): Place {
    const found =
      typeof place === "number"
        ? this.symbols.placeOfSite(place)
        : this.symbols.placeOfFrame(decodeFrameName(place), place[4]);
    if (found === null) throw damaged("a row names a site that no script has");
    return found;
  }
}
