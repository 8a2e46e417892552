import { createHash } from "node:crypto";
import { basename } from "node:path";
import { type FunctionInfo, functionKey } from "../model/function";
import { type Samples, endOfSamples } from "../model/profile";
import { numberOf, shiftRecord } from "../model/record-kinds";
import type { RunOutcome, RunStart } from "../model/run";
import type { RunRecord, RunSink } from "../model/sink";
import {
  type Microseconds,
  type Milliseconds,
  type RunId,
  type ThreadId,
  toMilliseconds,
} from "../model/units";
import { RotationStore } from "./rotate-store";

/** Threads flush about once a second. One that has been silent for longer has ended or is blocked. */
const FLUSH_LAG: Microseconds = 2_000_000;
const SHARED = "shared";
const COUNTED = "counted";

/** Saved as each period opens. Times are measured from the start of the whole recording. */
interface Period {
  run: RunStart;
  index: number;
  start: Microseconds;
  /** The length of the period before, which is ended only after this one is saved. */
  previousMs: Milliseconds;
  /** For each thread and kind, the last number that went into an earlier period. */
  passed: [string, number][];
}

/** Cuts one recording into a run per period, under one label. */
export function rotate(sink: RunSink, period: Milliseconds, spoolFolder: string): RunSink {
  return new Rotation(sink, new RotationStore(spoolFolder), period * 1000, null);
}

/**
 * The sink for what a crashed recorder left in its spool, or null if it was not rotating. All that is new
 * goes into the period that was open: cutting again could put a slice that it already holds into the next.
 */
export function resumeRotation(
  spoolFolder: string,
  sink: RunSink & { has(id: RunId): boolean },
): RunSink | null {
  const store = new RotationStore<Period>(spoolFolder);
  const period = store.load();
  if (period === null) return null;
  const rotation = new Rotation(sink, store, Number.POSITIVE_INFINITY, period);
  if (period.index > 0 && sink.has(periodId(period.run, period.index - 1))) rotation.oweEnd();
  return rotation;
}

function periodId(run: RunStart, index: number): RunId {
  return index === 0 ? run.id : createHash("sha256").update(`${run.id}/${index}`).digest("hex").slice(0, 32);
}

/**
 * Periods are cut between slices, never inside one, so that a slice's lines and counts stay with its samples.
 * Nothing in memory changes until the sink has taken the records, so a failed write can be repeated.
 */
class Rotation implements RunSink {
  private readonly passed: Map<string, number>;
  private readonly carried = new Set<string>();
  /** What the open period has been given: its start, and each thread's description and modules. */
  private readonly given = new Set<string>();
  /** Where each thread's samples end, in the open period. */
  private readonly reached = new Map<ThreadId, Microseconds>();
  private owesEnd = false;
  private boundary: Microseconds;

  constructor(
    private readonly sink: RunSink,
    private readonly store: RotationStore<Period>,
    private readonly length: Microseconds,
    private period: Period | null,
  ) {
    this.passed = new Map(period?.passed);
    this.boundary = length;
  }

  oweEnd(): void {
    this.owesEnd = true;
  }

  async write(_run: RunId, records: readonly RunRecord[]): Promise<void> {
    let batch: RunRecord[] = [];
    for (const record of records) {
      if (record.kind === "start") {
        this.period ??= this.firstPeriod(record.run);
        continue;
      }
      const numbered = numberOf(record);
      if (numbered && numbered.number <= (this.passed.get(numbered.series) ?? -1)) continue;
      if (record.kind === "slice" && middleOf(record.profile.samples) >= this.boundary) {
        await this.deliver(batch);
        batch = [];
        this.advance(record.profile.samples);
      }
      batch.push(record);
    }
    await this.deliver(batch);
  }

  private get open(): Period {
    if (this.period === null) throw new Error("A run's records must begin with its start.");
    return this.period;
  }

  private firstPeriod(run: RunStart): Period {
    const period = {
      run: { ...run, label: run.label ?? labelOf(run) },
      index: 0,
      start: 0,
      previousMs: 0,
      passed: [],
    };
    this.store.save(period);
    return period;
  }

  private advance(first: Samples): void {
    const { run, index, start } = this.open;
    const cut = first.time[0];
    const ends = [...this.reached.values()];
    if (ends.length > 0) {
      const period = {
        run,
        index: index + 1,
        // Other threads' next slices begin where their last ones ended, which can be a little earlier.
        start: Math.max(
          start,
          ends.reduce((least, end) => (end > cut - FLUSH_LAG ? Math.min(least, end) : least), cut),
        ),
        previousMs: toMilliseconds(ends.reduce((most, end) => Math.max(most, end), start) - start),
        passed: [...this.passed],
      };
      this.store.save(period);
      this.period = period;
      this.owesEnd = true;
      this.given.clear();
      this.reached.clear();
    }
    this.boundary = (Math.floor(middleOf(first) / this.length) + 1) * this.length;
  }

  private async deliver(records: RunRecord[]): Promise<void> {
    const { run, index, start, previousMs } = this.open;
    if (this.owesEnd) {
      const outcome: RunOutcome = {
        status: "ok",
        durationMs: previousMs,
        exitCode: null,
        signal: null,
        error: null,
      };
      await this.sink.write(periodId(run, index - 1), [{ kind: "end", outcome }]);
      this.owesEnd = false;
    }

    const giving = new Set<string>();
    const isFirst = (what: string): boolean => !this.given.has(what) && giving.size < giving.add(what).size;
    const output = isFirst("start") ? this.opening() : [];
    for (const record of records) {
      if ("thread" in record && record.kind !== "thread") output.push(...this.introduce(record, isFirst));
      this.carry(record);
      // Number 0 is kept for the list of counted functions.
      output.push(record.kind === "counts" ? { ...record, seq: record.seq + 1 } : shiftRecord(record, start));
    }
    if (output.length > 0) await this.sink.write(periodId(run, index), output);

    for (const what of giving) this.given.add(what);
    for (const record of records) {
      const numbered = numberOf(record);
      if (numbered) this.passed.set(numbered.series, numbered.number);
      if (record.kind === "slice" && record.profile.samples.time.length > 0)
        this.reached.set(record.thread, endOfSamples(record.profile.samples));
    }
  }

  private opening(): RunRecord[] {
    const { run, index, start } = this.open;
    const startedAt = new Date(Date.parse(run.startedAt) + toMilliseconds(start)).toISOString();
    return [
      { kind: "start", run: { ...run, id: periodId(run, index), startedAt } },
      ...this.store.items<RunRecord>(SHARED),
    ];
  }

  /** A period lists only the threads that did something in it. */
  private introduce(
    record: RunRecord & { thread: ThreadId },
    isFirst: (what: string) => boolean,
  ): RunRecord[] {
    const { thread } = record;
    const lists = record.kind === "trace" ? [`thread ${thread}`, `modules ${thread}`] : [`thread ${thread}`];
    const records = lists.filter(isFirst).flatMap((list) => this.store.items<RunRecord>(list));
    const functions =
      this.open.index > 0 && isFirst(COUNTED) ? this.store.items<FunctionInfo[]>(COUNTED).flat() : [];
    if (functions.length === 0) return records;
    // Listed with no calls, so that the period knows "never ran" from "not counted".
    return [
      ...records,
      { kind: "counts", thread, seq: 0, delta: { functions, calls: functions.map(() => 0) } },
    ];
  }

  /** Keeps what later periods need in order to stand alone. */
  private carry(record: RunRecord): void {
    if (record.kind === "thread") this.store.add(`thread ${record.thread.id}`, record);
    else if (record.kind === "module") this.store.add(`modules ${record.thread}`, record);
    else if (record.kind === "source") this.share(`${record.file.hash}${record.file.path}`, record);
    else if (record.kind === "note") this.share(`${record.note.code} ${record.note.message}`, record);
    else if (record.kind === "counts") {
      const fresh = record.delta.functions.filter((fn) => !this.carried.has(functionKey(fn)));
      if (fresh.length > 0) this.store.add(COUNTED, fresh);
      for (const fn of fresh) this.carried.add(functionKey(fn));
    }
  }

  private share(key: string, record: RunRecord): void {
    if (!this.carried.has(key)) this.store.add(SHARED, record);
    this.carried.add(key);
  }
}

/** `node server.js` is labelled `server.js`, and `npm start` is labelled `npm`. */
function labelOf({ command }: RunStart): string {
  return basename(command.find((word) => /\.[cm]?[jt]sx?$/.test(word)) ?? command[0] ?? "service");
}

function middleOf(samples: Samples): Microseconds {
  return samples.time.length === 0 ? 0 : (samples.time[0] + endOfSamples(samples)) / 2;
}
