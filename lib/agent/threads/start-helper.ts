import { join } from "node:path";
import { Worker } from "node:worker_threads";
import type { AgentSettings } from "../../spool/settings";

export interface HelperData {
  board: Int32Array;
  settings: AgentSettings;
  spool: string;
}

/** Starts the process's one helper thread, which times the flushes and rewrites files. */
export function startHelper(data: HelperData): void {
  const { nextTick } = process;
  // The constructor announces the worker in a tick, where the program's `worker` listeners would hear of it.
  process.nextTick = () => {};
  try {
    const helper = new Worker(join(__dirname, "agent-helper.js"), {
      workerData: data,
      env: {},
      execArgv: [],
      // Otherwise Node opens the program's own streams, to pipe these into them.
      stdout: true,
      stderr: true,
      // The parser recurses as deeply as the code it reads.
      resourceLimits: { stackSizeMb: 64 },
    });
    helper.on("error", () => {}).unref();
  } finally {
    process.nextTick = nextTick;
  }
}
