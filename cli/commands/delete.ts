import type { Command } from "commander";
import { deleteRuns } from "../../lib/api/delete";
import { withDatabase } from "../database";
import { type Io, printJson, printLines } from "../io";
import { RUN_HELP, withExamples } from "../options";
import { runHeading } from "../terminal/runs";
import { screenOf } from "../terminal/screen";

export function define(command: Command, io: Io): void {
  command
    .description(
      "Remove runs for good. If one cannot be found, none is removed. A label means its newest run.",
    )
    .argument("<runs...>", RUN_HELP)
    .option("--force", "also remove a run that is still being recorded")
    .option("--json", "print the removed ids as JSON")
    .action((references: string[], { force, json }: { force?: boolean; json?: boolean }) =>
      withDatabase(command, io, {}, (database) => {
        const runs = deleteRuns(database, references, { force });
        if (json) return printJson(io, { deleted: runs.map((run) => run.id) });
        const screen = screenOf(io, "stderr");
        const narrower = { ...screen, width: screen.width - "Deleted: ".length };
        printLines(
          io.stderr,
          runs.map((run) => `Deleted: ${runHeading(run, narrower)}`),
        );
      }),
    );
  withExamples(command, ["smiley delete last", "smiley delete 3f2a 9c41"]);
}
