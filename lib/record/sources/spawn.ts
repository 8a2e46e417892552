import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { terminateTree } from "../../host/process-tree";
import { SmileyError } from "../../model/errors";
import { checkOptions } from "../check-options";
import type { Target } from "../open-run";
import type { Recording, RecordingOptions } from "../options";
import { recordFrom } from "../recorder";
import { environmentWithAgent, programOf, startProgram } from "./program";
import { SignalRelay } from "./signals";
import type { Ending, RunSource } from "./source";

/** Starts a program with the agent in every Node process under it. */
export async function recordProgram(options: RecordingOptions, target: Target): Promise<Recording> {
  checkOptions(options);
  const program = programOf(options, workingFolder(options));
  let relay: SignalRelay | undefined;
  const source: RunSource = {
    subject: program,
    async begin({ spool }) {
      options.signal?.throwIfAborted();
      if (options.forwardSignals) relay = new SignalRelay();
      const env = environmentWithAgent(options.env ?? process.env, spool.path);
      const { child, exit } = await startProgram(program, options, env);
      const stop = (): void => terminateTree(child);
      relay?.attach(child);
      options.signal?.addEventListener("abort", stop);
      const ended = exit.then(({ exitCode, signal }): Ending => {
        options.signal?.removeEventListener("abort", stop);
        const status = signal !== null ? "killed" : exitCode === 0 ? "ok" : "failed";
        return { status, exitCode, signal, error: null };
      });
      return { ended };
    },
  };
  try {
    return { ...(await recordFrom(source, options, target)), interruptedBy: relay?.received ?? null };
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
