// Loaded by `profile()`, which records a part of its own thread's life.
import { isMainThread } from "node:worker_threads";
import type { BlockAgent } from "../spool/settings";
import { Collectors } from "./collectors";
import { causesText } from "./crash/causes";

const FLUSH_PERIOD_MS = 1000;

export const agent: BlockAgent = {
  causesText,
  start(folder, settings) {
    // Blocks may overlap each other or run under `smiley run`, so the addon is out.
    const identity = { id: "main", kind: isMainThread ? "main" : "worker" } as const;
    const collectors = new Collectors(folder, settings, identity, false);
    const timer = setInterval(() => collectors.flush(), FLUSH_PERIOD_MS).unref();
    const stop = (): void => {
      collectors.stop();
      collectors.spool.sayEnded();
    };
    process.on("exit", stop);
    collectors.start();
    return () => {
      collectors.close();
      clearInterval(timer);
      process.off("exit", stop);
    };
  },
};
