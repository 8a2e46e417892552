import { existsSync } from "node:fs";
import { type Command, Option } from "commander";
import { type Recording, record } from "../../lib/api/record";
import { SmileyError } from "../../lib/model/errors";
import { MODES, shortId } from "../../lib/model/run";
import type { RecordingOptions } from "../../lib/record/options";
import { checkOptions } from "../../lib/record/check-options";
import { isScript, programOf } from "../../lib/record/sources/program";
import type { Database } from "../../lib/store/database";
import { withDatabase } from "../database";
import { EXIT, type Io } from "../io";
import { wholeNumber, withExamples } from "../options";
import { addDestinationOptions, openDestination } from "../run-destination";
import { endBySignal } from "../run/ending";
import { explainNodeOptions, misplacedOption } from "../run/hints";
import { recordingOptionsOf, withRecordingOptions, withTracingOptions } from "../run/options";
import { warn } from "../terminal/screen";
import { printable } from "../terminal/text";

interface Flags {
  label?: string;
  repeat: number;
  quiet?: boolean;
}

const MODES_HELP = `
Modes:
  sample  CPU samples only; the source is untouched
  count   plus exact call counts
  trace   plus lines and values up to --trace-budget, then example calls
  full    plus every event, up to --trace-limit`;

/** Even `--quiet` does not hide these. */
const LOSSES = new Set(["disk-full", "agent-failed", "damaged-spool", "empty-window"]);

export function define(command: Command, io: Io): void {
  command
    .description("Record a script, or every Node process under a command. It ends as the program did.")
    .usage("[options] <script> [args...]\n       smiley run [options] -- <command...>")
    .argument("<script...>", "a JavaScript or TypeScript file and its arguments; or, after --, any command")
    .passThroughOptions()
    .addOption(
      new Option("--mode <mode>", "what to record (default: trace, or count with --requests)").choices(MODES),
    )
    .option("--label <name>", "a name to find and compare the run by")
    .option("--repeat <n>", "record this many runs, stopping at one that fails", wholeNumber(1), 1)
    .option("-q, --quiet", "print no summary");
  addDestinationOptions(withTracingOptions(withRecordingOptions(command)));
  command.addHelpText("after", MODES_HELP).action((words: string[]) => run(command, io, words));
  explainNodeOptions(command);
  withExamples(command, [
    "smiley run app.js --port 3000",
    "smiley run --mode count --include-package marked build.ts",
    "smiley run --label before --repeat 10 app.js",
    "smiley run -- node --max-old-space-size=4096 app.js",
    "smiley run -- npm test",
    "smiley run --load 'autocannon -d 10 localhost:$PORT' --after 2s server.js",
  ]);
}

async function run(command: Command, io: Io, words: string[]): Promise<void> {
  const afterDashes = command.parent?.args.at(-words.length - 1) === "--";
  const options: RecordingOptions = {
    ...recordingOptionsOf(command),
    ...(afterDashes && !isScript(words[0], io.cwd) ? { command: words } : { script: words }),
    label: command.opts<Flags>().label,
    cwd: io.cwd,
    env: io.env,
    forwardSignals: true,
  };
  // A mistake should not leave a new database behind.
  checkOptions(options);
  programOf(options, io.cwd);
  const { outcome, interruptedBy, isLast, loadFailure } = await withDatabase(
    command,
    io,
    { create: true },
    (database) => recordSeries(command, io, database, options),
  );
  const misplaced = command.opts<Flags>().quiet ? null : misplacedOption(words);
  if (misplaced !== null) warn(io, misplaced);
  if (loadFailure !== undefined && interruptedBy === null) {
    io.exitCode = loadFailure.exitCode;
    return;
  }
  const signal = outcome.signal ?? (outcome.status === "ok" && !isLast ? interruptedBy : null);
  if (signal === null) io.exitCode = outcome.exitCode ?? EXIT.failure;
  else endBySignal(signal as NodeJS.Signals, io);
}

/** Gives the run that ended the series, and whether it was meant to. */
async function recordSeries(
  command: Command,
  io: Io,
  database: Database,
  options: RecordingOptions,
): Promise<Recording & { isLast: boolean }> {
  const { repeat, quiet } = command.opts<Flags>();
  const destination = await openDestination(command, io);
  try {
    for (let done = 1; ; done++) {
      const recording = await record({ ...options, database, wrapSink: destination?.wrapSink });
      // SQLite goes on writing to a file that `git clean` or the like has removed.
      if (!existsSync(database.file)) {
        const remedy = "Record with a --database that the program leaves alone.";
        throw new SmileyError(`${database.file} was deleted during the run. ${remedy}`, "failure");
      }
      const { id, outcome, notes, interruptedBy, loadFailure } = recording;
      const stops =
        done === repeat || outcome.status !== "ok" || interruptedBy !== null || loadFailure !== undefined;
      if (repeat > 1 && !quiet) io.stderr.write(`Recorded ${shortId(id)}, run ${done} of ${repeat}.\n`);
      // It decides the exit code, so it comes last rather than among the notes.
      const failures = new Set(loadFailure ? [loadFailure.message] : []);
      if (stops && !quiet && destination === null)
        (await import("../summary")).printRunSummary(io, database, id, failures);
      else for (const note of notes) if (LOSSES.has(note.code)) warn(io, note.message);
      for (const failure of failures) io.stderr.write(`smiley: ${printable(failure)}\n`);
      if (stops) return { ...recording, isLast: done === repeat };
    }
  } finally {
    await destination?.close();
  }
}
