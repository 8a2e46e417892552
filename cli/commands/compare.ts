import { type Command, Option } from "commander";
import { ADVISED_RUNS, LEAST_RUNS } from "../../lib/analysis/compare/types";
import { MEASURE_NAMES, type MeasureName } from "../../lib/model/measure";
import { namedRuns, openComparison } from "../../lib/query/compare/comparison";
import { compare } from "../../lib/query/queries/compare";
import {
  type OutputOptions,
  checkOutputOptions,
  presentComparison,
  withOutputOptions,
} from "../compare/output";
import { withDatabase } from "../database";
import type { Io } from "../io";
import { RUN_HELP, withExamples } from "../options";

export function define(command: Command, io: Io): void {
  command
    .description(
      "Tell a real change from noise, and find the function behind it. A label stands for all its runs. " +
        `Call counts need one run a side. Timings need ${LEAST_RUNS}, and ${ADVISED_RUNS} find smaller changes.`,
    )
    .argument("<base>", `before the change: ${RUN_HELP}`)
    .argument("<head>", "after the change")
    .addOption(new Option("--measure <name>", compare.input.measure.help).choices(MEASURE_NAMES));
  withOutputOptions(command).action(
    (base: string, head: string, options: OutputOptions & { measure?: MeasureName }) => {
      checkOutputOptions(options, io);
      return withDatabase(command, io, {}, (database) => {
        const opened = database.snapshot(() =>
          openComparison(
            namedRuns(database, base, options.measure),
            namedRuns(database, head, options.measure),
          ),
        );
        return presentComparison(opened, options, io);
      });
    },
  );
  withExamples(command, [
    "smiley compare last~1 last",
    "smiley run --repeat 10 --mode count --label before app.js",
    "smiley run --repeat 10 --mode count --label after app.js",
    "smiley compare before after -o diff.html",
    "smiley compare before after --format markdown --fail-on-regression",
  ]);
}
