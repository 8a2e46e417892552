import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { inMeasure, measuresOf } from "../analysis/measures";
import { pprofChunks } from "../formats/pprof/write";
import { type SampledStacks, stackSums } from "../formats/stack-sums";
import { messageOf } from "../model/errors";
import { type Measure, type MeasureName, READ_MEASURES } from "../model/measure";
import { type Samples, allocateSamples, sliceSamples } from "../model/profile";
import type { Run } from "../model/run";
import type { StoredRun } from "../model/stored-run";
import type { Milliseconds, RunId } from "../model/units";
import type { Transfer } from "../remote/patience";
import type { Pyroscope, Upload } from "../remote/pyroscope";
import type { Database } from "../store/database";

/** A server with the default limits refuses a profile with more stacks. */
const MAX_STACKS = 16_000;
/** Its rate limiter never lets more than a burst of 2 MiB through, counted before compression and with the labels. */
const MAX_BYTES = 2 * 2 ** 20 - 2 ** 16;
const FIRST_DELAY: Milliseconds = 500;
const LONGEST_DELAY: Milliseconds = 60_000;
const RECORDED: readonly MeasureName[] = ["busy", ...READ_MEASURES];

type Stacks = SampledStacks & { measure: Measure };

export interface PushOptions {
  /** Date each run as if it had just ended. */
  now?: boolean;
  /** Default: busy time, and the memory that a run holds. */
  measure?: MeasureName;
  /** Called once for each run, with the reason if it was not taken. */
  settled(run: RunId, failure: string | null): void;
  /** Called when a new obstacle turns up. The run will be tried again. */
  hindered(obstacle: string): void;
}

/** Sends stored runs to Pyroscope in turn, in the background. Only their ids wait in memory. */
export class Pusher implements Transfer {
  progressAt: Milliseconds = 0;
  obstacle: string | null = null;
  private readonly queue: RunId[] = [];
  private readonly closing = new AbortController();

  constructor(
    readonly server: Pyroscope,
    private readonly database: () => Database,
    private readonly options: PushOptions,
  ) {}

  get pending(): number {
    return this.queue.length;
  }

  add(run: RunId): void {
    if (this.queue.push(run) === 1) void this.work();
  }

  /** Gives the runs that were not pushed. */
  close(): RunId[] {
    this.closing.abort();
    return this.queue.splice(0);
  }

  private async work(): Promise<void> {
    while (this.queue.length > 0) {
      const [run] = this.queue;
      const failure = await this.push(run).catch(messageOf);
      if (this.closing.signal.aborted) return;
      this.queue.shift();
      this.options.settled(run, failure);
    }
  }

  private async push(id: RunId): Promise<string | null> {
    const { signal } = this.closing;
    await nextTurn(undefined, { signal });
    const database = this.database();
    const { run, profiles } = database.snapshot(() => {
      const stored = database.open(id);
      const { measure } = this.options;
      const names = measure ? [measure] : measuresOf(stored).filter((name) => RECORDED.includes(name));
      return { run: stored.run, profiles: names.map((name) => busyStacks(inMeasure(stored, name))) };
    });
    for (const upload of profiles.flatMap((stacks) => [
      ...uploadsOf(run, stacks, this.options.now ?? false),
    ])) {
      for (let delay = FIRST_DELAY; ; delay = Math.min(delay * 2, LONGEST_DELAY)) {
        const failure = await this.server.upload(run, upload, signal);
        signal.throwIfAborted();
        if (failure === null) break;
        if (failure.retryAfter === undefined) return failure.reason;
        if (this.obstacle === null) this.options.hindered(failure.reason);
        this.obstacle = failure.reason;
        // The jitter keeps a fleet from coming back all at once.
        const backOff = delay * (0.5 + Math.random() / 2);
        await sleep(Math.max(backOff, Math.min(failure.retryAfter, LONGEST_DELAY)), undefined, { signal });
      }
      this.obstacle = null;
      this.progressAt = performance.now();
    }
    return null;
  }
}

/** One entry for each stack, over all threads. Idle time would dwarf a service's own functions. */
function busyStacks(stored: StoredRun): Stacks {
  const [functions, tree] = [stored.functions(), stored.tree()];
  const threads = stored.threads().map(({ id }) => stored.samples(id));
  const sums = [...stackSums(tree, threads)].filter(({ node }) => functions[tree.fn[node]].origin !== "idle");
  const samples = allocateSamples(sums.length);
  samples.node.set(sums.map((sum) => sum.node));
  samples.count.set(sums.map((sum) => sum.samples));
  samples.weight = Float64Array.from(sums, (sum) => sum.weight);
  return { measure: stored.measure, functions, tree, samples };
}

/** As few profiles as the server's limits allow, which add up to the run. */
function* uploadsOf(run: Run, stacks: Stacks, now: boolean): Generator<Upload> {
  const durationMs = run.durationMs ?? 0;
  let from = now ? Date.now() - Math.min(durationMs, LONGEST_DELAY) : Date.parse(run.startedAt);
  const parts: Samples[] = [stacks.samples];
  for (let samples = parts.pop(); samples !== undefined; samples = parts.pop()) {
    const { length } = samples.node;
    const options = { measure: stacks.measure, startedAt: from, durationMs, intervalUs: run.intervalUs };
    const bytes =
      length > MAX_STACKS ? null : Buffer.concat([...pprofChunks([{ ...stacks, samples }], options)]);
    if (bytes !== null && (bytes.length <= MAX_BYTES || length === 1)) {
      yield { body: gzipSync(bytes), from, until: from + durationMs };
      // Profiles with the same labels and time could be taken for copies of one another.
      from += 1;
    } else parts.push(sliceSamples(samples, length >> 1, length), sliceSamples(samples, 0, length >> 1));
  }
}
