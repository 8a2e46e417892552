import { type Command, Option } from "commander";
import { inMeasure } from "../../lib/analysis/measures";
import { Pusher } from "../../lib/api/push";
import { SmileyError } from "../../lib/model/errors";
import { plural } from "../../lib/model/format";
import { MEASURE_NAMES, type MeasureName } from "../../lib/model/measure";
import { shortId } from "../../lib/model/run";
import type { Milliseconds } from "../../lib/model/units";
import { drain } from "../../lib/remote/patience";
import { Pyroscope } from "../../lib/remote/pyroscope";
import type { Database } from "../../lib/store/database";
import { withDatabase } from "../database";
import { EXIT, type Io } from "../io";
import { RUN_HELP, withExamples } from "../options";
import {
  PYROSCOPE_CREDENTIALS_HELP,
  type PyroscopeFlags,
  pyroscopeOptionsOf,
  withPyroscopeOptions,
  withWaitOption,
} from "../remote/options";
import { untilInterrupted } from "../interrupt";
import { say } from "../remote/shared";
import { warn } from "../terminal/screen";

interface PushFlags extends PyroscopeFlags {
  pyroscope: string;
  wait: Milliseconds;
  now?: boolean;
  measure?: MeasureName;
}

export function define(command: Command, io: Io): void {
  command
    .description("Send runs' samples to a Grafana Pyroscope server, as pprof. Idle time is left out.")
    .argument("[runs...]", `${RUN_HELP} (default: last)`)
    .requiredOption("--pyroscope <url>", "the server's address")
    .addOption(
      new Option(
        "--measure <name>",
        "only this (default: busy time, and the memory that a run holds)",
      ).choices(MEASURE_NAMES),
    );
  withPyroscopeOptions(command).option(
    "--now",
    "date the profile now: by default a server refuses one over an hour old",
  );
  withWaitOption(command, "how long to keep trying while the server takes nothing");
  command.addHelpText("after", PYROSCOPE_CREDENTIALS_HELP);
  withExamples(command, [
    "smiley push last --pyroscope http://localhost:4040",
    "smiley push api --pyroscope http://localhost:4040 --pyroscope-label env=qa",
  ]);
  command.action((references: string[], flags: PushFlags) => {
    const server = new Pyroscope(pyroscopeOptionsOf(flags, io));
    return withDatabase(command, io, {}, (database) =>
      push(database, references.length > 0 ? references : ["last"], server, flags, io),
    );
  });
}

async function push(
  database: Database,
  references: string[],
  server: Pyroscope,
  { wait, now, measure }: PushFlags,
  io: Io,
): Promise<void> {
  const runs = new Map(
    references
      .map((reference) => inMeasure(database.open(reference), measure).run)
      .map((run) => [run.id, run]),
  );
  const pusher = new Pusher(server, () => database, {
    now,
    measure,
    settled(id, failure) {
      const service = server.serviceOf(runs.get(id)!);
      if (failure === null)
        return say(io, `Pushed run ${shortId(id)} to ${server.address} as the service ${service}.`);
      say(io, `smiley: Run ${shortId(id)} was not pushed to ${server.address}: ${failure}.`);
      io.exitCode = EXIT.failure;
    },
    hindered: (obstacle) => warn(io, `Cannot push to Pyroscope yet: ${obstacle}. Trying again.`),
  });
  for (const id of runs.keys()) pusher.add(id);
  await untilInterrupted((signal) => drain(pusher, wait, signal));
  const left = pusher.close().length;
  if (left === 0) return;
  const reason = pusher.obstacle ?? "it did not answer";
  throw new SmileyError(
    `Could not push ${plural(left, "run")} to ${server.address}: ${reason}. Check the server, or give a longer --wait.`,
  );
}
