import type { Command } from "commander";
import {
  type BisectOptions,
  LEAST_SLOWDOWN,
  MOST_PAIRS,
  bisectAndOpen,
  checkBisectOptions,
} from "../../lib/experiment/bisect";
import { bisectionLines, bisectionMarkdown } from "../compare/bisection";
import { experimentOptionsOf, untilStopped, withExperimentOptions } from "../compare/experiment";
import {
  type ReportOptions,
  TABLE_ROWS,
  checkOutputOptions,
  formatOf,
  parsePercent,
  withReportOptions,
  writeFlame,
} from "../compare/output";
import { bisectProgress } from "../compare/progress";
import { EXIT, type Io, printJson, printLines } from "../io";
import { duration, optionParser, wholeNumber, withExamples } from "../options";
import { screenOf, warn } from "../terminal/screen";
import { withDatabase } from "../database";

type Flags = BisectOptions & ReportOptions & { quiet?: boolean };

export function define(command: Command, io: Io): void {
  command
    .description(
      "Find the commit that made a command, or one function, slower.\n" +
        "It works in temporary checkouts, and steps over commits that fail.",
    )
    .requiredOption("--good <revision>", "a commit that is fast")
    .option("--bad <revision>", "a later one that is slow (default: HEAD)")
    .requiredOption("--head <command>", "the command to measure in each commit")
    .option("--function <name>", "judge this function's total, not the whole run")
    .option("--setup <command>", "prepare each checkout (default: share the installed dependencies)")
    .option("--runs <n>", `the most pairs for one decision (default: ${MOST_PAIRS})`, wholeNumber(3))
    .option(
      "--precision <percent>",
      `give up once the ends are known to differ by less (default: ${LEAST_SLOWDOWN})`,
      optionParser(parsePercent),
    )
    .option("--max-time <time>", "give up after this long", duration)
    .option("--label <name>", "label the culprit's and its parent's runs NAME-COMMIT (default: a new name)");
  withExperimentOptions(command);
  withReportOptions(command.optionsGroup("The result:")).optionsGroup("Options:");
  command.action((flags: Flags) => run(command, io, flags));
  withExamples(command, [
    'smiley bisect --good v2.0.0 --head "node bench.js"',
    'smiley bisect --good main~40 --head "node bench.js" --function Parser.parse \\',
    "  --setup 'npm ci && cp \"$SMILEY_HEAD/bench.js\" .'",
  ]);
}

async function run(command: Command, io: Io, flags: Flags): Promise<void> {
  const options = experimentOptionsOf<Flags>(command, io);
  checkBisectOptions(options);
  checkOutputOptions(flags, io);
  const progress = flags.quiet ? undefined : bisectProgress(io);
  await untilStopped(io, "Your files and git's state are as they were.", (signal) =>
    withDatabase(command, io, { create: true }, async (database) => {
      const { bisection, opened } = await bisectAndOpen(database, {
        ...options,
        signal,
        onProgress: progress?.update,
      }).finally(progress?.clear);
      if (bisection.commit === null) io.exitCode = EXIT.failure;
      if (opened !== null) await writeFlame(opened, flags, io);
      const [format, limit] = [formatOf(flags), flags.limit ?? TABLE_ROWS];
      const report = { bisection, comparison: opened?.leading().comparison, subject: flags.function, limit };
      if (format === "json") printJson(io, bisection);
      else if (format === "markdown") printLines(io.stdout, bisectionMarkdown(report));
      else printLines(io.stdout, bisectionLines(report, screenOf(io, "stdout")));
      if (format === "table") for (const warning of opened?.comparison.warnings ?? []) warn(io, warning);
    }),
  );
}
