import { join } from "node:path";
import { Worker, type WorkerOptions } from "node:worker_threads";
import type { AgentSettings } from "../../spool/settings";
import { ownYarnRuntime } from "../../host/plug-n-play";

export interface HelperData {
  board: Int32Array;
  settings: AgentSettings;
  spool: string;
}

/** Starts the process's one helper thread, which times the flushes and rewrites files. */
export function startHelper(workerData: HelperData): void {
  // The parser recurses as deeply as the code it reads.
  startHiddenWorker(join(__dirname, "agent-helper.js"), { workerData, resourceLimits: { stackSizeMb: 64 } });
}

/** A worker that the program does not hear of, and that does not keep it alive. */
export function startHiddenWorker(script: string, options: WorkerOptions): Worker {
  const { nextTick } = process;
  // The constructor announces the worker in a tick, where the program's `worker` listeners would hear of it.
  process.nextTick = () => {};
  try {
    // Otherwise Node opens the program's own streams, to pipe these into them.
    const streams = { stdout: true, stderr: true };
    const yarn = ownYarnRuntime();
    const execArgv = yarn === null ? [] : ["--require", yarn];
    const worker = new Worker(script, { ...options, ...streams, env: {}, execArgv });
    // A stream that is given anything, such as a warning, asks for more, and that would keep the process alive.
    worker.stdout._read = worker.stderr._read = () => {};
    worker.on("error", () => {}).unref();
    return worker;
  } finally {
    process.nextTick = nextTick;
  }
}
