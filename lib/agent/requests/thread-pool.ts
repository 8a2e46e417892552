import type { Microseconds } from "../../model/units";

export interface PoolJob {
  submitted: Microseconds;
  /** When a thread became free for it, as far as this thread can tell. */
  started: Microseconds | null;
}

const DEFAULT_SIZE = 4;
const MOST_SIZE = 1024;

/**
 * Follows libuv's pool, which Node does not report on: so many threads, and one queue. Jobs of other threads, of
 * zlib and of addons are not seen, so a job has waited at least as long as this says.
 */
export class ThreadPool {
  private size: number | undefined;
  private readonly running = new Set<PoolJob>();
  private readonly queue = new Set<PoolJob>();
  /** The synchronous form of a crypto job is announced too. Only afterwards does it show, by having no callback. */
  private unsure: { job: PoolJob; resource: object } | null = null;

  submit(resource: object, type: string, now: Microseconds): PoolJob {
    this.confirm();
    const job: PoolJob = { submitted: now, started: null };
    if (type.endsWith("REQUEST")) this.unsure = { job, resource };
    else this.admit(job);
    return job;
  }

  finish(job: PoolJob, now: Microseconds): void {
    this.confirm();
    if (this.queue.delete(job)) {
      // It ran after all, so one that seemed to hold a thread had ended unseen.
      this.running.delete(this.running.values().next().value!);
    } else if (!this.running.delete(job)) return;
    const next = this.queue.values().next().value;
    if (next === undefined) return;
    this.queue.delete(next);
    this.running.add(next);
    next.started = now;
  }

  private confirm(): void {
    if (this.unsure !== null && "ondone" in this.unsure.resource) this.admit(this.unsure.job);
    this.unsure = null;
  }

  private admit(job: PoolJob): void {
    this.size ??= Math.min(
      Number.parseInt(process.env.UV_THREADPOOL_SIZE ?? "", 10) || DEFAULT_SIZE,
      MOST_SIZE,
    );
    (this.running.size < this.size ? this.running : this.queue).add(job);
  }
}
