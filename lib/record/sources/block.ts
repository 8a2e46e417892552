import { basename } from "node:path";
import { distFile } from "../../host/installation";
import { monotonicTime } from "../../host/originals";
import { messageOf } from "../../model/errors";
import { toMilliseconds } from "../../model/units";
import type { BlockAgent } from "../../spool/settings";
import { checkOptions } from "../check-options";
import type { Target } from "../open-run";
import type { RecordingOptions } from "../options";
import { recordFrom } from "../recorder";
import type { Ending, RunSource } from "./source";

export interface BlockOptions extends Pick<RecordingOptions, "interval"> {
  /** Hears why the run could not be stored, once `work` has run. The result of `work` is never lost over that. */
  onError: (error: unknown) => void;
  /** From here on `work` is sure to run. */
  onStart: () => void;
}

/** Records part of this thread's own life, through a spool like any other run's. */
export async function recordBlock<Result>(
  label: string,
  work: () => Result | Promise<Result>,
  { interval, onError, onStart }: BlockOptions,
  target: Target,
): Promise<Result> {
  const options = { label, interval, mode: "sample" } as const;
  checkOptions(options);
  const agentFile = distFile("agent-block.js");
  const { agent } = require(agentFile) as { agent: BlockAgent };
  const command = [basename(process.execPath), ...process.argv.slice(1)];
  const smileyFiles = [__filename, agentFile];
  let result: Promise<Result> | undefined;
  const source: RunSource = {
    subject: { command, cwd: process.cwd(), typescript: false, skipLaunchers: false, smileyFiles },
    isThisThread: true,
    async begin({ spool, settings }) {
      const stop = agent.start(spool.path, settings);
      onStart();
      const started = monotonicTime();
      const end = (status: Ending["status"], error: Ending["error"]): Ending => {
        const durationMs = toMilliseconds(monotonicTime() - started);
        stop();
        return { status, durationMs, exitCode: null, signal: null, error };
      };
      const fail = (error: unknown): Ending => {
        const stack = (error instanceof Error && error.stack) || null;
        return end("failed", { message: messageOf(error), stack: stack && stack + agent.causesText(error) });
      };
      // From a promise job of its own, so that none of smiley's frames is above it.
      result = Promise.resolve(undefined).then(work);
      return { ended: result.then(() => end("ok", null), fail) };
    },
  };
  await recordFrom(source, options, target).catch((error: unknown) => {
    if (result === undefined) throw error;
    onError(error);
  });
  return result!;
}
