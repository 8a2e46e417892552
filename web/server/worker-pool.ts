import { Worker } from "node:worker_threads";
import { distFile } from "../../lib/host/installation";
import { messageOf } from "../../lib/model/errors";
import { HttpError } from "./errors";
import type { Task, TaskReply, WorkerSetup } from "./tasks";

/** One more than the six requests a browser makes at once, so that no page waits behind another's. */
const MOST_WORKERS = 7;
/** A worker keeps large runs in memory, which an idle server should give back. */
const IDLE_LIFETIME_MS = 300_000;

interface Job {
  task: Task;
  settle(reply: TaskReply): void;
}

interface Slot {
  worker: Worker;
  abandoned: Int32Array;
  job: Job | null;
  /** The views and runs it has answered for, whose tables it may still hold. */
  topics: Set<string>;
  retirement?: NodeJS.Timeout;
}

function topicOf(task: Task): string {
  return task.kind === "query" ? `${task.name} ${task.params.run}` : task.kind;
}

/** Runs tasks on worker threads, each with its own connection, so that a heavy one holds up no other. */
export class WorkerPool {
  private readonly slots = new Set<Slot>();
  private queue: Job[] = [];
  private closed = false;

  constructor(private readonly database: string) {
    this.dispatch();
  }

  /** Gives the result as JSON text. `signal` gives up a task that only reads. */
  async run(task: Task, signal?: AbortSignal): Promise<string> {
    if (this.closed) throw new HttpError(503, "The server has been closed.");
    const reply = await new Promise<TaskReply>((settle) => {
      const job = { task, settle };
      signal?.addEventListener("abort", () => this.abandon(job));
      this.queue.push(job);
      this.dispatch();
    });
    if ("error" in reply) throw new HttpError(reply.status, reply.error);
    return reply.json;
  }

  /** Lets changes under way finish. */
  async close(): Promise<void> {
    this.closed = true;
    const reads = [...this.slots].flatMap(({ job }) => (job?.task.kind === "query" ? [job] : []));
    for (const job of [...this.queue, ...reads]) this.abandon(job);
    await Promise.all([...this.slots].map((slot) => this.retire(slot)));
  }

  private abandon(job: Job): void {
    this.queue = this.queue.filter((waiting) => waiting !== job);
    for (const slot of this.slots) if (slot.job === job) Atomics.store(slot.abandoned, 0, 1);
    job.settle({ error: "The request was given up.", status: 500 });
  }

  private dispatch(): void {
    const idle = (): Slot[] => [...this.slots].filter((slot) => slot.job === null);
    while (!this.closed) {
      // Keeping one ready spares the next request a worker's start-up.
      if (idle().length === 0 && this.slots.size < MOST_WORKERS) this.spawn();
      const job = idle().length > 0 ? this.queue.shift() : undefined;
      if (job === undefined) return;
      const slot = idle().find(({ topics }) => topics.has(topicOf(job.task))) ?? idle()[0];
      clearTimeout(slot.retirement);
      slot.job = job;
      slot.topics.add(topicOf(job.task));
      Atomics.store(slot.abandoned, 0, 0);
      slot.worker.ref();
      slot.worker.postMessage(job.task);
    }
  }

  private spawn(): void {
    const setup: WorkerSetup = {
      database: this.database,
      abandoned: new Int32Array(new SharedArrayBuffer(4)),
    };
    const worker = new Worker(distFile("server-worker.js"), { workerData: setup, execArgv: [] });
    const slot: Slot = { worker, abandoned: setup.abandoned, job: null, topics: new Set() };
    this.slots.add(slot);
    worker.on("message", (reply: TaskReply) => {
      slot.job?.settle(reply);
      slot.job = null;
      if (this.closed) return;
      worker.unref();
      slot.retirement = setTimeout(() => void this.retire(slot), IDLE_LIFETIME_MS).unref();
      this.dispatch();
    });
    worker.on("error", (error) => {
      this.slots.delete(slot);
      slot.job?.settle({ error: `The query could not finish: ${messageOf(error)}`, status: 500 });
      if (this.queue.length > 0) this.dispatch();
    });
    worker.unref();
  }

  /** Asks rather than terminates: stopping a thread inside SQLite's addon can abort the whole process. */
  private retire(slot: Slot): Promise<void> {
    this.slots.delete(slot);
    clearTimeout(slot.retirement);
    slot.worker.ref();
    slot.worker.postMessage(null);
    return new Promise((resolve) => slot.worker.once("exit", () => resolve()));
  }
}
