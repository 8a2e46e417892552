import type { Command } from "commander";
import { Sender } from "../../lib/api/send";
import { SmileyError } from "../../lib/model/errors";
import { plural } from "../../lib/model/format";
import { shortId } from "../../lib/model/run";
import type { Milliseconds, RunId } from "../../lib/model/units";
import { drain } from "../../lib/remote/patience";
import { type Fate, TOO_OLD } from "../../lib/remote/publisher";
import type { Database } from "../../lib/store/database";
import { withDatabase } from "../database";
import { EXIT, type Io } from "../io";
import { RUN_HELP, withExamples } from "../options";
import { type SocketFlags, withSocketOptions, withWaitOption } from "../remote/options";
import { untilInterrupted } from "../interrupt";
import { formatWait, keysOf, say } from "../remote/shared";
import { warn } from "../terminal/screen";

interface SendFlags extends SocketFlags {
  wait: Milliseconds;
  all?: boolean;
  delete?: boolean;
}

export function define(command: Command, io: Io): void {
  command
    .description("Send stored runs to smiley record or smiley monitor. Sending a run twice is harmless.")
    .argument("[runs...]", `${RUN_HELP} (default: last)`)
    .option("--all", "send every finished run")
    .option("--delete", "remove each run here once the receiver has stored it");
  withWaitOption(withSocketOptions(command, "sender"), "how long to wait without an answer");
  withExamples(command, [
    "smiley send",
    "smiley send --all --delete --socket tcp://10.0.0.5:5556 --key sender.json",
  ]);
  command.action((references: string[], flags: SendFlags) => {
    if (flags.all && references.length > 0)
      throw new SmileyError("Name runs or give --all, not both.", "usage");
    return withDatabase(command, io, {}, (database) =>
      send(database, chosenRuns(database, references, flags), flags, io),
    );
  });
}

function chosenRuns(database: Database, references: string[], { all }: SendFlags): RunId[] {
  if (all)
    return database
      .runs()
      .filter(({ status }) => status !== "running")
      .map(({ id }) => id)
      .toReversed();
  const runs = (references.length > 0 ? references : ["last"]).map(
    (reference) => database.open(reference).run,
  );
  const running = runs.find(({ status }) => status === "running");
  if (running)
    throw new SmileyError(`Run ${shortId(running.id)} is still being recorded. Send it once it has ended.`);
  return [...new Set(runs.map(({ id }) => id))];
}

async function send(database: Database, runs: RunId[], flags: SendFlags, io: Io): Promise<void> {
  const { socket, wait } = flags;
  const stored: RunId[] = [];
  const settled = (run: RunId, fate: Fate): void => {
    if (fate.kind === "stored") stored.push(run);
    if (fate.kind === "partial")
      return warn(io, `Run ${shortId(run)} was sent only in part, and is kept here: ${TOO_OLD}.`);
    if (fate.kind !== "refused") return say(io, `Sent run ${shortId(run)} to ${socket}.`);
    say(io, `smiley: Run ${shortId(run)} was not sent: ${fate.reason.replace(/\.$/, "")}.`);
    io.exitCode = EXIT.failure;
  };
  const hindered = (obstacle: string): void => warn(io, `Cannot send to ${socket}: ${obstacle}.`);
  const keys = keysOf(flags, "sender", io);
  const sender = await Sender.connect(() => database, {
    socket,
    keys,
    database: database.file,
    settled,
    hindered,
  });
  if (runs.length === 0) say(io, "There is no finished run to send.");
  for (const run of runs) sender.add(run);
  await untilInterrupted((signal) => drain(sender, wait, signal));
  const unsent = sender.close();
  if (flags.delete) database.delete(...stored);
  if (unsent.length === 0) return;
  const reason =
    sender.obstacle ??
    `no answer within ${formatWait(wait)}. Start smiley record there, or give a longer --wait`;
  throw new SmileyError(
    `Could not send ${plural(unsent.length, "run")} to ${socket}: ${reason.replace(/\.$/, "")}.`,
  );
}
