import { statSync } from "node:fs";
import { resolve } from "node:path";
import type { Command } from "commander";
import { requireExpendable, writeOutput } from "../../lib/api/export-file";
import { DEFAULT_REPORT_TRACE_LIMIT, renderReport } from "../../lib/api/report";
import { SmileyError } from "../../lib/model/errors";
import { formatBytes, formatCount, plural } from "../../lib/model/format";
import { withDatabase } from "../database";
import type { Io } from "../io";
import { size, withExamples } from "../options";
import { openChosenRun, withRunChoice } from "../query";
import { sayWhatItHolds } from "../sharing";
import { warn } from "../terminal/screen";
import { printable } from "../terminal/text";

interface Options {
  all?: boolean;
  output: string;
  trace: boolean;
  source: boolean;
  traceLimit?: number;
}

export function define(command: Command, io: Io): void {
  withExamples(withRunChoice(command), [
    "smiley report -o run.html",
    "smiley report nightly -o run.html --no-trace --no-source",
  ])
    .description(
      "Write a run as one HTML file with the web app's views. It works offline and makes no request.",
    )
    .requiredOption("-o, --output <file>", "the HTML file to write")
    .option("--no-trace", "leave out the trace, and with it the program's values")
    .option("--no-source", "leave out the source code")
    .option(
      "--trace-limit <size>",
      `cut the trace after this much, before compression (default: ${DEFAULT_REPORT_TRACE_LIMIT / 1e6}MB)`,
      size,
    )
    .action((reference: string, { output, all, ...options }: Options) =>
      withDatabase(command, io, { create: false }, async (database) => {
        const file = resolve(io.cwd, output);
        await requireExpendable(file, database);
        requireReplaceable(file, output);
        const { run, html, contents } = database.snapshot(() => {
          const stored = openChosenRun(database, { run: reference, all }, io);
          return { run: stored.run, ...renderReport(stored.recorded ?? stored, options) };
        });
        await writeOutput(file, [html]);
        io.stderr.write(`Wrote ${printable(output)} (${formatBytes(Buffer.byteLength(html))}).\n`);

        const { files, traceEvents } = contents;
        if (options.trace && traceEvents.kept < traceEvents.recorded)
          warn(
            io,
            `The trace is cut to the first ${formatCount(traceEvents.kept)} of ${plural(traceEvents.recorded, "step")}. Raise --trace-limit to keep more.`,
          );
        sayWhatItHolds(io, run, { files: files.kept, trace: traceEvents.kept > 0 });
      }),
    );
}

/** `smiley report -o app.js` is an easy slip. An empty file, as from mktemp or a redirection, has nothing to lose. */
function requireReplaceable(file: string, given: string): void {
  const found = statSync(file, { throwIfNoEntry: false });
  if (found?.isFile() && found.size > 0 && !/\.html?$/i.test(file))
    throw new SmileyError(`The report would replace ${given}. End its name in .html.`, "usage");
}
