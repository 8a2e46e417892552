import type { Command } from "commander";
import { attach } from "../../lib/api/attach";
import { findTarget } from "../../lib/attach/target-process";
import { formatCommand } from "../../lib/model/format";
import { LiveView } from "../../lib/query/live";
import type { AttachOptions } from "../../lib/record/sources/attach";
import { withProcess } from "../attach/options";
import { TopScreen } from "../attach/top-screen";
import { plainLines } from "../attach/top-text";
import { untilInterrupted } from "../interrupt";
import { type Io, printLines } from "../io";
import { withExamples } from "../options";
import { screenOf } from "../terminal/screen";

const SPAN_US = 5_000_000;

export function define(command: Command, io: Io): void {
  withProcess(
    command.description(
      "Watch a running Node process: its hottest functions, event loop and heap. Nothing is stored.",
    ),
  );
  command.addHelpText("after", "\nKeys:\n  s, t   sort by self or total time\n  space  pause\n  q      quit");
  withExamples(command, ["smiley top 4242", "smiley top 4242 --for 10s > top.txt"]);
  command.action(async (pid: number, flags: AttachOptions) => {
    const title = `${pid}  ${formatCommand(findTarget(pid).command)}`;
    const quit = new AbortController();
    const screen =
      io.stdout.isTTY && io.env.TERM !== "dumb" ? new TopScreen(io, title, () => quit.abort()) : null;
    // A terminal that closes would else leave the spool behind.
    process.once("SIGHUP", () => quit.abort());
    const told = new Set<string>();
    const sink = new LiveView(SPAN_US, (snapshot) =>
      screen
        ? screen.show(snapshot)
        : printLines(io.stdout, plainLines(snapshot, screenOf(io, "stdout"), told)),
    );
    const { outcome } = await untilInterrupted((interrupted) => {
      interrupted.addEventListener("abort", () => quit.abort());
      return attach(pid, { ...flags, sink, signal: quit.signal, onAttached: () => screen?.open() });
    }).finally(() => screen?.close());
    if (outcome.status === "incomplete")
      printLines(io.stderr, ["The process stopped recording, since smiley did not keep up."]);
    else if (outcome.status === "killed" || outcome.exitCode !== null)
      printLines(io.stderr, [`Process ${pid} has ended.`]);
  });
}
