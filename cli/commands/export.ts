import { statSync } from "node:fs";
import { resolve } from "node:path";
import { Writable } from "node:stream";
import { type Command, Option } from "commander";
import { EXPORT_FORMATS, type ExportOptions, exportRun } from "../../lib/api/export";
import { SmileyError } from "../../lib/model/errors";
import { formatBytes } from "../../lib/model/format";
import { shortId } from "../../lib/model/run";
import { withDatabase } from "../database";
import { type Io, printLines } from "../io";
import { withExamples, withSelectionOptions } from "../options";
import { withRunChoice } from "../query";
import { sayWhatItHolds } from "../sharing";
import { warn } from "../terminal/screen";
import { printable, printableLines } from "../terminal/text";

interface Options extends Omit<ExportOptions, "sources"> {
  output?: string;
  source: boolean;
}

const DESCRIPTION = `Write a run for another tool or database.

  db           .db           the whole run, for smiley import
  cpuprofile   .cpuprofile   time, for Chrome DevTools and VS Code
  heapprofile  .heapprofile  bytes, for the same
  pprof        .pb.gz        go tool pprof
  speedscope   .json         speedscope, with every thread
  folded       .folded       flame graph tools
  csv          .csv          the table of smiley stats`;

/** A function's name may hold escapes, which a file keeps and a terminal would obey. */
function escaping(terminal: NodeJS.WritableStream): Writable {
  return new Writable({
    decodeStrings: false,
    write: (text: string, _, done) => void terminal.write(printableLines(text), done),
  });
}

export function define(command: Command, io: Io): void {
  withRunChoice(command)
    .description(DESCRIPTION)
    .option("-o, --output <file>", "the file, gzipped if it ends in .gz (default: standard output)")
    .addOption(
      new Option("--format <format>", "instead of the one that the extension names").choices(EXPORT_FORMATS),
    );
  withSelectionOptions(command)
    .option("--no-trace", "db: leave out the trace and its values")
    .option("--no-source", "db: leave out the source text")
    .action(async (reference: string, { output, source, ...options }: Options) => {
      const file = output === undefined || output === "-" ? null : resolve(io.cwd, output);
      if (file === null && io.stdout.isTTY && (options.format === "db" || options.format === "pprof"))
        throw new SmileyError(`The ${options.format} format is binary. Name a file with -o.`, "usage");
      await withDatabase(command, io, {}, async (database) => {
        const destination = file ?? (io.stdout.isTTY ? escaping(io.stdout) : io.stdout);
        const { id, format, warnings } = await exportRun(database, reference, destination, {
          ...options,
          sources: source,
        });
        for (const warning of warnings) warn(io, warning);
        if (file !== null && output !== undefined) {
          const size = formatBytes(statSync(file).size);
          printLines(io.stderr, [`Wrote ${shortId(id)} to ${printable(output)} (${format}, ${size}).`]);
        }
        if (format !== "db") return;
        const stored = database.open(id);
        sayWhatItHolds(io, stored.run, {
          files: source ? stored.files().length : 0,
          trace: options.trace !== false && stored.threads().some(({ traceEvents }) => traceEvents > 0),
        });
      });
    });
  withExamples(command, [
    "smiley export last -o run.db && smiley import run.db --database team.db",
    "smiley export last -o app.pb.gz && go tool pprof -top app.pb.gz",
    "smiley export last --thread main --since 2s -o app.cpuprofile",
    "smiley export last --format folded | flamegraph.pl > flame.svg",
  ]);
}
