import type { Command } from "commander";
import { ADVISED_RUNS } from "../../lib/analysis/compare/types";
import { type BenchOptions, benchAndOpen, checkBenchOptions } from "../../lib/experiment/bench";
import { withWhatIsJudged } from "../../lib/experiment/options";
import { experimentOptionsOf, untilStopped, withExperimentOptions } from "../compare/experiment";
import {
  type OutputOptions,
  checkOutputOptions,
  parsePercent,
  presentComparison,
  withOutputOptions,
} from "../compare/output";
import { benchProgress } from "../compare/progress";
import { withDatabase } from "../database";
import type { Io } from "../io";
import { duration, optionParser, wholeNumber, withExamples } from "../options";

type Flags = BenchOptions & OutputOptions & { quiet?: boolean };

export function define(command: Command, io: Io): void {
  command
    .description(
      "Record two commands many times after a warm-up, then compare them.\n" +
        "Their output is hidden unless one fails.",
    )
    .requiredOption("--head <command>", "the command after the change")
    .option("--base <command>", "the command before it (default with --base-ref: the head's)")
    .option("--base-ref <revision>", "run the base in a temporary checkout of this git revision")
    .option("--setup <command>", "prepare that checkout (default: share the installed dependencies)")
    .option("--label <name>", "label the runs NAME-base and NAME-head (default: a new name)")
    .option(
      "--runs <n>",
      `runs of each side (default: ${ADVISED_RUNS}); with --precision, the least`,
      wholeNumber(1),
    )
    .option(
      "--precision <percent>",
      "run the sides in pairs, at once if they can, until the interval is within ± this much",
      optionParser(parsePercent),
    )
    .option("--max-time <time>", "stop recording after this long (default with --precision: 2m)", duration);
  withExperimentOptions(command);
  withOutputOptions(command.optionsGroup("The result:")).optionsGroup("Options:");
  command.action((flags: Flags) => run(command, io, flags));
  withExamples(command, [
    'smiley bench --base "node app.js" --head "node app.js --cache"',
    'smiley bench --base-ref main --head "node bench.js" --precision 1',
    'smiley bench --base-ref v2.0.0 --head "npm run bench" \\',
    '  --setup "npm ci && npm run build"',
    'smiley bench --base-ref main --head "node server.js" \\',
    "  --load 'autocannon -d 3 localhost:$PORT'",
    'smiley bench --base-ref origin/main --head "node bench.js" \\',
    "  --format markdown --fail-on busy,wall,calls",
  ]);
}

async function run(command: Command, io: Io, flags: Flags): Promise<void> {
  const options = withWhatIsJudged(experimentOptionsOf<Flags>(command, io), flags.failOn);
  checkBenchOptions(options);
  checkOutputOptions(flags, io);
  const progress = flags.quiet ? undefined : benchProgress(io);
  await untilStopped(io, "The runs recorded so far are kept: see smiley list.", (signal) =>
    withDatabase(command, io, { create: true }, async (database) => {
      const opened = await benchAndOpen(database, {
        ...options,
        signal,
        onProgress: progress?.update,
      }).finally(progress?.clear);
      await presentComparison(opened, flags, io);
    }),
  );
}
