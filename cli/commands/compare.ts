import type { Command } from "commander";
import { ADVISED_RUNS, LEAST_RUNS } from "../../lib/analysis/compare/types";
import { type CompareOptions, namedRuns, openComparison } from "../../lib/query/compare/comparison";
import { compare } from "../../lib/query/queries/compare";
import {
  type OutputOptions,
  checkOutputOptions,
  presentComparison,
  withOutputOptions,
} from "../compare/output";
import { withDatabase } from "../database";
import type { Io } from "../io";
import { RUN_HELP, withExamples, withInput } from "../options";

export function define(command: Command, io: Io): void {
  command
    .description(
      "Tell a real change from noise, and find the function behind it. A label stands for all its runs. " +
        `Call counts need one run a side. Timings need ${LEAST_RUNS}, and ${ADVISED_RUNS} find smaller changes.`,
    )
    .argument("<base>", `before the change: ${RUN_HELP}`)
    .argument("<head>", "after the change");
  const { measure, since, until } = compare.input;
  withInput(command, { measure, since, until });
  withOutputOptions(command).action((base: string, head: string, options: OutputOptions & CompareOptions) => {
    checkOutputOptions(options, io);
    return withDatabase(command, io, {}, (database) => {
      const opened = database.snapshot(() =>
        openComparison(namedRuns(database, base), namedRuns(database, head), options),
      );
      return presentComparison(opened, options, io);
    });
  });
  withExamples(command, [
    "smiley compare last~1 last",
    "smiley run --repeat 10 --mode count --label before app.js",
    "smiley run --repeat 10 --mode count --label after app.js",
    "smiley compare before after -o diff.html",
    "smiley compare before after --format markdown --fail-on busy,wall,calls",
  ]);
}
