import { resolve } from "node:path";
import type { Command } from "commander";
import { writeOutput } from "../../lib/api/export-file";
import { type FlameOptions, flameFormatOf, renderFlame, shapeParams } from "../../lib/api/flame";
import type { MeasureName } from "../../lib/model/measure";
import type { StoredRun } from "../../lib/model/stored-run";
import { selectedRange, selectedThreads, selectedTotals } from "../../lib/query/selection";
import { summaryOf } from "../../lib/query/stats";
import { databasePath, withDatabase } from "../database";
import type { Io } from "../io";
import { withExamples, withSelectionOptions } from "../options";
import { openChosenRun, withRunChoice } from "../query";
import { warn } from "../terminal/screen";
import { printable } from "../terminal/text";

interface Options extends FlameOptions {
  measure?: MeasureName;
  all?: boolean;
  output?: string;
  open: boolean;
}

export function define(command: Command, io: Io): void {
  withRunChoice(command)
    .description(
      "Open a run's flame graph in the browser, and serve it until Ctrl-C. Or write it to a file that needs " +
        "nothing else: .svg is a picture with tooltips, and .html also has zoom and search.",
    )
    .option("-o, --output <file>", "write this .svg or .html file instead");
  withSelectionOptions(command)
    .option("--inverted", "running functions on top, their callers below")
    .option("--own", "only the project's own code")
    .option("--fold", "fold recursion")
    .option("--no-open", "print the page's URL without starting a browser")
    .action((reference: string, options: Options) =>
      options.output === undefined
        ? openPage(command, io, reference, options)
        : writeFile(command, io, reference, options, options.output),
    );
  withExamples(command, [
    "smiley flame",
    "smiley flame -o flame.svg",
    "smiley flame last~1 --since 2s --until 5s -o slow-part.html",
    "smiley flame --own --inverted",
  ]);
}

async function writeFile(
  command: Command,
  io: Io,
  reference: string,
  options: Options,
  file: string,
): Promise<void> {
  const format = flameFormatOf(file);
  const { text, warnings } = await withDatabase(command, io, {}, (database) =>
    database.snapshot(() => {
      const stored = openChosenRun(database, { ...options, run: reference }, io);
      const { warnings } = summaryOf(stored, selectedTotals(stored, options), options);
      return { text: renderFlame(stored, format, options), warnings };
    }),
  );
  await writeOutput(resolve(io.cwd, file), [text]);
  io.stderr.write(`Wrote ${printable(file)}\n`);
  for (const { message } of warnings) warn(io, message, "note");
}

/** A bad thread or range is refused here, in the terminal, rather than on the page. */
function routeTo(stored: StoredRun, options: Options): string {
  selectedThreads(stored, options);
  selectedRange(stored, options);
  const { measure, thread, since, until } = options;
  const query = new URLSearchParams({
    ...(measure !== undefined && { measure }),
    ...(thread !== undefined && { thread }),
    ...(since !== undefined && { since: `${Number(since.toFixed(3))}ms` }),
    ...(until !== undefined && { until: `${Number(until.toFixed(3))}ms` }),
    ...shapeParams(options),
  });
  return `#/run/${encodeURIComponent(stored.run.id)}/flame${query.size > 0 ? `?${query}` : ""}`;
}

async function openPage(command: Command, io: Io, reference: string, options: Options): Promise<void> {
  const route = await withDatabase(command, io, {}, (database) =>
    routeTo(openChosenRun(database, { ...options, run: reference }, io), options),
  );
  const { serveUntilStopped } = await import("../serve");
  const database = databasePath(command, io);
  await serveUntilStopped(io, { database, host: "127.0.0.1", port: 0, open: options.open, route });
}
