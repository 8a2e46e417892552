import { type Command, Option } from "commander";
import { ADVISED_RUNS } from "../../lib/analysis/compare/types";
import { type BenchOptions, benchAndOpen, checkBenchOptions } from "../../lib/experiment/bench";
import { MODES } from "../../lib/model/run";
import {
  type OutputOptions,
  checkOutputOptions,
  presentComparison,
  withOutputOptions,
} from "../compare/output";
import { benchProgress } from "../compare/progress";
import { withDatabase } from "../database";
import type { Io } from "../io";
import { wholeNumber, withExamples } from "../options";
import { endBySignal } from "../run/ending";
import { recordingOptionsOf, withRecordingOptions } from "../run/options";

type Flags = BenchOptions & OutputOptions & { quiet?: boolean };

const STOPPING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export function define(command: Command, io: Io): void {
  command
    .description(
      "Record two commands in turn, in random order after a warm-up, then compare them.\n" +
        "Their output is hidden unless one fails.",
    )
    .requiredOption("--head <command>", "the command after the change")
    .option("--base <command>", "the command before it (default with --base-ref: the head's)")
    .option("--base-ref <revision>", "run the base in a temporary checkout of this git revision")
    .option("--setup <command>", "prepare that checkout (default: share the installed dependencies)")
    .option("--runs <n>", "runs of each side", wholeNumber(1), ADVISED_RUNS)
    .option("--warmup <n>", "runs of each side that come first and are not kept", wholeNumber(0), 1)
    .option("--label <name>", "label the runs NAME-base and NAME-head (default: a new name)")
    .option("--ignore-failure", "go on when a command fails")
    .option("-q, --quiet", "show no progress")
    .addOption(new Option("--mode <mode>", "what to record").choices(MODES).default("count"));
  withRecordingOptions(command);
  withOutputOptions(command.optionsGroup("The result:")).optionsGroup("Options:");
  command.action((flags: Flags) => run(command, io, flags));
  withExamples(command, [
    'smiley bench --base "node app.js" --head "node app.js --cache"',
    'smiley bench --base-ref main --head "node bench.js"',
    'smiley bench --base-ref v2.0.0 --head "npm run bench" \\',
    '  --setup "npm ci && npm run build"',
    'smiley bench --base-ref origin/main --head "node bench.js" \\',
    "  --format markdown --fail-on-regression",
  ]);
}

async function run(command: Command, io: Io, flags: Flags): Promise<void> {
  checkBenchOptions(flags);
  checkOutputOptions(flags, io);
  const abort = new AbortController();
  const stop = (signal: NodeJS.Signals): void => abort.abort(signal);
  const progress = flags.quiet ? undefined : benchProgress(io);
  for (const signal of STOPPING_SIGNALS) process.on(signal, stop);
  try {
    await withDatabase(command, io, { create: true }, async (database) => {
      const opened = await benchAndOpen(database, {
        ...flags,
        ...recordingOptionsOf(command),
        label: flags.label,
        cwd: io.cwd,
        env: io.env,
        signal: abort.signal,
        onProgress: progress?.update,
      }).finally(progress?.clear);
      await presentComparison(opened, flags, io);
    });
  } catch (error) {
    if (!abort.signal.aborted) throw error;
    io.stderr.write("smiley: Stopped. The runs recorded so far are kept: see smiley list.\n");
    endBySignal(abort.signal.reason as NodeJS.Signals, io);
  } finally {
    for (const signal of STOPPING_SIGNALS) process.off(signal, stop);
  }
}
