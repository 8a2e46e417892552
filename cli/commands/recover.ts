import type { Command } from "commander";
import { retryRuns } from "../../lib/api/recover";
import { shortId } from "../../lib/model/run";
import { withDatabase } from "../database";
import { type Io, printJson, printLines } from "../io";
import { withExamples } from "../options";

export function define(command: Command, io: Io): void {
  command
    .description("Try again to store the recordings that were set aside because they could not be stored.")
    .option("--json", "print the stored ids as JSON")
    .action(({ json }: { json?: boolean }) =>
      withDatabase(command, io, {}, async (database) => {
        const recovered = await retryRuns(database);
        if (json) return printJson(io, { recovered });
        const ids = recovered.map(shortId).join(", ");
        printLines(io.stderr, [ids === "" ? "No recording is set aside." : `Stored: ${ids}`]);
      }),
    );
  withExamples(command, ["smiley recover"]);
}
