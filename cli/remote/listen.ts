import { formatCommand, formatDuration } from "../../lib/model/format";
import { shortId } from "../../lib/model/run";
import type { RunRecord } from "../../lib/model/sink";
import type { RunId } from "../../lib/model/units";
import type { Receiver } from "../../lib/remote/intake";
import { listen } from "../../lib/remote/listener";
import type { Io } from "../io";
import { outcomeText } from "../terminal/runs";
import { warn } from "../terminal/screen";
import type { SocketFlags } from "./options";
import { untilInterrupted } from "../interrupt";
import { keysOf, say } from "./shared";

/** Receives runs until the user interrupts. `purpose` ends the line that says it is ready. */
export async function receiveRuns(
  flags: SocketFlags,
  io: Io,
  purpose: string,
  receiver: Receiver,
): Promise<void> {
  const keys = keysOf(flags, "receiver", io);
  await untilInterrupted(async (signal) => {
    const listener = await listen(receiver, { socket: flags.socket, keys, log: (line) => warn(io, line) });
    say(io, `Listening on ${listener.endpoint} ${purpose}. Stop with Ctrl-C.`);
    signal.addEventListener("abort", () => void listener.close());
    await (signal.aborted ? listener.close() : listener.stopped);
  });
}

/** A line for each start and end among the records. */
export function announce(io: Io, run: RunId, records: readonly RunRecord[]): void {
  for (const record of records) {
    if (record.kind === "start") {
      const { command, host, mode, label } = record.run;
      say(
        io,
        `Run ${shortId(run)}  ${label === null ? "" : `[${label}] `}${formatCommand(command)}${host === null ? "" : `  on ${host}`}, ${mode} mode`,
      );
    } else if (record.kind === "end") {
      const { durationMs } = record.outcome;
      say(
        io,
        `Run ${shortId(run)}  ${outcomeText(record.outcome)}${durationMs === null ? "" : ` in ${formatDuration(durationMs)}`}`,
      );
    }
  }
}
