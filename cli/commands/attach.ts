import { type Command, Option } from "commander";
import { attach } from "../../lib/api/attach";
import { findTarget } from "../../lib/attach/target-process";
import { formatCommand } from "../../lib/model/format";
import type { RunSink } from "../../lib/model/sink";
import type { AttachOptions } from "../../lib/record/sources/attach";
import { withProcess } from "../attach/options";
import { withDatabase } from "../database";
import { untilInterrupted } from "../interrupt";
import { EXIT, type Io, printLines } from "../io";
import { withExamples } from "../options";
import { addDestinationOptions, openDestination } from "../run-destination";
import { warn } from "../terminal/screen";
import { printable } from "../terminal/text";

export function define(command: Command, io: Io): void {
  withProcess(
    command.description(
      "Record a Node process that is already running, until Ctrl-C. It runs on afterwards.",
    ),
  )
    .option("--label <name>", "a name to find and compare the run by")
    .option("--memory", "also sample what stays alive, to find a leak (see: smiley memory)")
    .addOption(new Option("--allocations", "also sample all that is allocated").conflicts("memory"))
    .option("--requests", "follow each HTTP request, for: smiley requests")
    .option("-q, --quiet", "print no summary");
  addDestinationOptions(command);
  withExamples(command, [
    "smiley attach 4242",
    "smiley attach 4242 --for 30s --memory",
    "smiley attach 4242 --rotate 60s --label api",
  ]);
  command.action((pid: number) => run(command, io, pid));
}

async function run(command: Command, io: Io, pid: number): Promise<void> {
  const { quiet, ...flags } = command.opts<AttachOptions & { quiet?: boolean }>();
  // A mistake should not leave a new database behind.
  const shown = printable(formatCommand(findTarget(pid).command));
  const tell = (line: string): void => printLines(io.stderr, quiet ? [] : [line]);
  const told = new Set<string>();
  /** What it is stuck in is why the user came, so that does not wait for the summary. */
  const telling = (sink: RunSink): RunSink => ({
    async write(id, records) {
      await sink.write(id, records);
      for (const record of records) {
        if (record.kind !== "note" || record.note.code !== "stuck" || told.has(record.note.message)) continue;
        told.add(record.note.message);
        warn(io, record.note.message, "stuck");
      }
    },
  });
  await withDatabase(command, io, { create: true }, async (database) => {
    const destination = await openDestination(command, io);
    try {
      const { id, outcome, notes } = await untilInterrupted((signal) =>
        attach(pid, {
          ...flags,
          database,
          signal,
          wrapSink: (sink, folder) => telling(destination?.wrapSink(sink, folder) ?? sink),
          onAttached: () => tell(`Recording process ${pid} (${shown}). Stop with Ctrl-C.`),
        }),
      );
      if (outcome.status === "incomplete") {
        warn(
          io,
          "The process stopped recording by itself, since smiley did not keep up or its temporary folder was removed.",
        );
        io.exitCode = EXIT.failure;
      } else if (outcome.status === "killed" || outcome.exitCode !== null) tell(`Process ${pid} has ended.`);
      if (!quiet && destination === null)
        (await import("../summary")).printRunSummary(io, database, id, told);
      else for (const note of notes) if (!["attached", "stuck"].includes(note.code)) warn(io, note.message);
    } finally {
      await destination?.close();
    }
  });
}
