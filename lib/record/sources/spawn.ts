import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { terminateTree } from "../../host/process-tree";
import { SmileyError } from "../../model/errors";
import { checkOptions } from "../check-options";
import type { Target } from "../open-run";
import type { LoadFailure, Recording, RecordingOptions } from "../options";
import { recordFrom } from "../recorder";
import { driveLoad } from "./load";
import { environmentWithAgent, programOf, startProgram } from "./program";
import { SignalRelay } from "./signals";
import type { Ending, RunSource } from "./source";

/** How an experiment has a program started. */
export interface Launch {
  /** A command that starts the program, such as `taskset -c 1`. The run does not show it. */
  prefix?: string[];
  cpuTime?: boolean;
  /** Awaited when nothing is left to do but start the program. */
  beforeStart?(): Promise<void>;
  onExit?(): void;
}

/** Starts a program with the agent in every Node process under it. */
export async function recordProgram(
  asked: RecordingOptions,
  target: Target,
  { prefix = [], cpuTime, beforeStart, onExit }: Launch = {},
): Promise<Recording> {
  checkOptions(asked);
  const options: RecordingOptions = asked.requests ? { ...asked, mode: asked.mode ?? "count" } : asked;
  const program = programOf(options, workingFolder(options));
  const [file, ...args] = [...prefix, program.file, ...program.args];
  let relay: SignalRelay | undefined;
  let loadFailure: LoadFailure | undefined;
  const source: RunSource = {
    subject: { ...program, cpuTime },
    async begin(open) {
      await beforeStart?.();
      options.signal?.throwIfAborted();
      if (options.forwardSignals) relay = new SignalRelay();
      const env = environmentWithAgent(options.env ?? process.env, open.spool.path);
      const { child, exit } = await startProgram({ ...program, file, args }, options, env);
      const stop = (): void => terminateTree(child);
      relay?.attach(child);
      options.signal?.addEventListener("abort", stop);
      const load = options.load === undefined ? null : driveLoad({ child, exit }, open, options);
      const ended = exit.then(async ({ exitCode, signal }): Promise<Ending> => {
        onExit?.();
        options.signal?.removeEventListener("abort", stop);
        const loaded = await load;
        loadFailure = loaded?.failure ?? undefined;
        if (loaded?.outlivedLoad) return { status: "ok", exitCode: 0, signal: null, error: null };
        const status = signal !== null ? "killed" : exitCode === 0 ? "ok" : "failed";
        return { status, exitCode, signal, error: null };
      });
      return { ended };
    },
  };
  try {
    const recording = await recordFrom(source, options, target);
    return { ...recording, ...(loadFailure && { loadFailure }), interruptedBy: relay?.received ?? null };
  } finally {
    relay?.close();
  }
}

function workingFolder({ cwd = "." }: RecordingOptions): string {
  try {
    return realpathSync(cwd);
  } catch {
    throw new SmileyError(`There is no folder "${resolve(cwd)}" to run in.`, "not-found");
  }
}
