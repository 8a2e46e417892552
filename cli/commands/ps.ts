import { homedir } from "node:os";
import type { Command } from "commander";
import { type NodeProcess, listNodeProcesses } from "../../lib/attach/node-processes";
import { formatBytes, formatCommand } from "../../lib/model/format";
import { type Io, printJson, printLines } from "../io";
import { withExamples } from "../options";
import { type Screen, screenOf } from "../terminal/screen";
import { type Column, renderTable } from "../terminal/table";

const HOT_PERCENT = 50;

export function define(command: Command, io: Io): void {
  command
    .description("List your running Node processes, the busiest first. They are not touched.")
    .option("--all", "those of every user, as far as you may see them")
    .option("--json", "print JSON")
    .action(async ({ all, json }: { all?: boolean; json?: boolean }) => {
      const found = await listNodeProcesses({ all });
      if (json) return printJson(io, found);
      if (found.length === 0)
        return printLines(io.stderr, [
          `No Node process is running${all ? "" : " as this user. For others, add --all"}.`,
        ]);
      const screen = screenOf(io, "stdout");
      printLines(io.stdout, renderTable(columns(screen, all), found, screen));
      if (screen.isTerminal)
        printLines(io.stderr, [
          `Next: ${screen.colors.cyan(`smiley attach ${found[0].pid}`)}  ${screen.colors.dim("(or: top)")}`,
        ]);
    });
  withExamples(command, ["smiley ps", "sudo smiley ps --all"]);
}

function ageOf({ startedAt }: NodeProcess): string {
  const seconds = (Date.now() - Date.parse(startedAt)) / 1000;
  const [size, unit] = (
    [
      [86_400, "d"],
      [3600, "h"],
      [60, "min"],
    ] as const
  ).find(([each]) => seconds >= 2 * each) ?? [1, "s"];
  return `${Math.floor(seconds / size)} ${unit}`;
}

function columns({ colors }: Screen, all = false): Column<NodeProcess>[] {
  const home = homedir();
  return [
    { title: "PID", align: "right", text: ({ pid }) => String(pid), paint: (text) => colors.bold(text) },
    ...(all ? [{ title: "UID", align: "right" as const, text: ({ uid }: NodeProcess) => String(uid) }] : []),
    {
      title: "CPU",
      align: "right",
      text: ({ cpuPercent }) => `${cpuPercent}%`,
      paint: (text, { cpuPercent }) => (cpuPercent >= HOT_PERCENT ? colors.bold(colors.yellow(text)) : text),
    },
    { title: "Memory", align: "right", text: ({ rssBytes }) => formatBytes(rssBytes) },
    { title: "Age", align: "right", text: ageOf, drop: 2 },
    { title: "Command", text: ({ command }) => formatCommand(command), cut: "end" },
    {
      title: "Folder",
      text: ({ cwd }) => (`${cwd}/`.startsWith(`${home}/`) ? `~${cwd.slice(home.length)}` : cwd),
      cut: "start",
      weight: 0.5,
      drop: 1,
      paint: (text) => colors.dim(text),
    },
  ];
}
