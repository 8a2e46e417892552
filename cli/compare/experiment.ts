// What the commands `bench` and `bisect` share.
import { type Command, Option } from "commander";
import type { ExperimentOptions } from "../../lib/experiment/options";
import { MEASURE_NAMES } from "../../lib/model/measure";
import { MODES } from "../../lib/model/run";
import type { Io } from "../io";
import { wholeNumber } from "../options";
import { endBySignal } from "../run/ending";
import { recordingOptionsOf, withRecordingOptions } from "../run/options";

const STOPPING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export function withExperimentOptions(command: Command): Command {
  command
    .option("--in-turns", "never run the two sides at once")
    .option("--warmup <n>", "runs of each side that come first and are not kept", wholeNumber(0), 1)
    .option("--ignore-failure", "go on when a command fails")
    .option("-q, --quiet", "show no progress")
    .addOption(new Option("--measure <name>", "what to judge (default: busy)").choices(MEASURE_NAMES))
    .addOption(new Option("--mode <mode>", "what to record").choices(MODES).default("count"));
  return withRecordingOptions(command);
}

export function experimentOptionsOf<Flags extends ExperimentOptions>(command: Command, io: Io): Flags {
  const flags = command.opts() as Flags;
  return { ...flags, ...recordingOptionsOf(command), label: flags.label, cwd: io.cwd, env: io.env };
}

/** Lets `work` clean up after Ctrl-C, and then ends as that signal would have. */
export async function untilStopped(
  io: Io,
  comfort: string,
  work: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const abort = new AbortController();
  const stop = (signal: NodeJS.Signals): void => abort.abort(signal);
  for (const signal of STOPPING_SIGNALS) process.on(signal, stop);
  try {
    await work(abort.signal);
  } catch (error) {
    if (!abort.signal.aborted) throw error;
    io.stderr.write(`smiley: Stopped. ${comfort}\n`);
    endBySignal(abort.signal.reason as NodeJS.Signals, io);
  } finally {
    for (const signal of STOPPING_SIGNALS) process.off(signal, stop);
  }
}
