import { realpathSync } from "node:fs";
import type { Command } from "commander";
import { inMeasure, measuresOf } from "../../lib/analysis/measures";
import { type ImportedRun, importProfile } from "../../lib/api/import";
import { expandWildcards } from "../../lib/host/wildcards";
import { SmileyError } from "../../lib/model/errors";
import { plural } from "../../lib/model/format";
import { MEASURES, formatAmount } from "../../lib/model/measure";
import { shortId } from "../../lib/model/run";
import type { StoredRun } from "../../lib/model/stored-run";
import { runJson } from "../../lib/query/run-json";
import { statsOf } from "../../lib/query/stats";
import type { ImportTarget } from "../../lib/store/on-demand";
import { hasLog, sideFilesOf } from "../../lib/store/side-files";
import { withImportTarget } from "../database";
import { EXIT, type Io, printJson, printLines } from "../io";
import { wholeNumber, withExamples } from "../options";
import { progressBar } from "../terminal/progress-bar";
import { screenOf, warn } from "../terminal/screen";
import { printable } from "../terminal/text";

interface Options {
  label?: string;
  sourceRoot?: string;
  interval?: number;
  json?: boolean;
}

const STDIN = "-";
const STDIN_FILE = "/dev/stdin";
const DESCRIPTION = `Store other tools' profiles, one run for each file, or the runs of a smiley export.

The format is found from the content, gzipped or not: .cpuprofile (Node, DevTools, Deno, Bun, v8-profiler-next), .heapprofile, Chrome trace, pprof (time or heap), speedscope, folded stacks, smiley database. Files that cannot be read are named, and the others are kept.`;

export function define(command: Command, io: Io): void {
  command
    .description(DESCRIPTION)
    .argument("[files...]", "the files; - or none reads standard input")
    .option("--label <label>", "name the runs; compare takes all the runs of a label")
    .option("--source-root <folder>", "read scripts and source maps there, to show the original code")
    .option(
      "--interval <microseconds>",
      "a sample's length, for files that hold no times (default: 1000)",
      wholeNumber(1, 60e6),
    )
    .option("--json", "print the runs as JSON")
    .action((files: string[], options: Options) => {
      if (files.length === 0 && io.stdin.isTTY)
        throw new SmileyError("Name a file to import, as in: smiley import app.cpuprofile", "usage");
      return withImportTarget(command, io, (database) =>
        importAll(database, files.length === 0 ? [STDIN] : expanded(files, io.cwd), options, io),
      );
    });
  withExamples(command, [
    "node --cpu-prof app.js && smiley import CPU.*.cpuprofile",
    "node --heap-prof app.js && smiley import Heap.*.heapprofile",
    "smiley import --label before before/*.cpuprofile",
    "smiley import --source-root . from-production.cpuprofile.gz",
    "ssh server cat app.pb.gz | smiley import -",
  ]);
}

function expanded(files: string[], cwd: string): string[] {
  return process.platform === "win32" ? files.flatMap((file) => expandWildcards(file, cwd)) : files;
}

async function importAll(database: ImportTarget, files: string[], options: Options, io: Io): Promise<void> {
  const all: ImportedRun[] = [];
  // As in `smiley import smiley.db*`. These files come and go, so only their names are asked.
  const sideFiles = new Set(files.flatMap(sideFilesOf));
  for (const file of files.filter((each) => !sideFiles.has(each))) {
    const name = file === STDIN ? "stdin" : file;
    const bar = progressBar(io, name);
    try {
      const runs = await importProfile(database, file === STDIN ? standardInput(io) : file, {
        name,
        label: options.label,
        sourceRoot: options.sourceRoot,
        intervalUs: options.interval,
        cwd: io.cwd,
        onProgress: bar.update,
      }).finally(bar.clear);
      for (const run of runs) report(database, run, name, options, io);
      if (runs[0]?.warning) warn(io, `${name}: ${runs[0].warning}`);
      all.push(...runs);
    } catch (error) {
      if (!(error instanceof SmileyError) || error.kind === "usage") throw error;
      printLines(io.stderr, [`smiley: ${printable(error.message)}`]);
      io.exitCode = EXIT.failure;
    }
  }
  if (options.json)
    printJson(
      io,
      all.map(({ id }) => runJson(database.open(id).run)),
    );
  else if (all.length > 0 && io.stderr.isTTY) {
    const id = shortId(all[all.length - 1].id);
    printLines(io.stderr, [
      screenOf(io, "stderr").colors.dim(`Next: smiley stats ${id}, smiley flame ${id}`),
    ]);
  }
}

/** `< smiley.db` names a file as well, where the system tells which. */
function standardInput(io: Io): string | Io["stdin"] {
  return io.stdin === process.stdin && hasLog(STDIN_FILE) ? realpathSync(STDIN_FILE) : io.stdin;
}

function report(
  database: ImportTarget,
  { id, format, added }: ImportedRun,
  name: string,
  options: Options,
  io: Io,
): void {
  const stored = database.open(id);
  const threads = stored.threads();
  const facts = [
    // Wall time weighs the same samples again.
    ...measuresOf(stored).flatMap((measure) =>
      measure === "wall" ? [] : sumsIn(inMeasure(stored, measure)),
    ),
    ...(threads.length > 1 ? [plural(threads.length, "thread")] : []),
  ];
  const outcome = added ? facts.join(", ") : "already stored";
  const shownId = screenOf(io, "stdout").colors.bold(shortId(id));
  if (!options.json) printLines(io.stdout, [`${shownId}  ${printable(name)} (${format}): ${outcome}`]);
  if (format !== "db") for (const note of stored.notes()) warn(io, note.message);
}

function sumsIn(stored: StoredRun): string[] {
  const { measure, total, totalSamples } = statsOf(stored, { limit: 1 });
  const sum = formatAmount(total, measure);
  return measure.unit === "ms"
    ? [plural(totalSamples, "sample"), sum]
    : [`${sum} ${MEASURES[measure.name].state}`];
}
