import type { Command } from "commander";
import { formatCount, formatDuration } from "../../lib/model/format";
import { threads } from "../../lib/query/queries/runs";
import type { ThreadRow } from "../../lib/query/threads";
import type { Io } from "../io";
import { withExamples } from "../options";
import { defineRunQuery } from "../query";
import { runHeading } from "../terminal/runs";
import { filledColumns } from "../terminal/stats-table";
import { type Column, renderTable } from "../terminal/table";

const COLUMNS: Column<ThreadRow>[] = [
  { title: "Thread", text: (row) => row.id },
  { title: "Kind", text: (row) => row.kind },
  { title: "Pid", align: "right", text: (row) => String(row.pid ?? ""), drop: 1 },
  { title: "Started", align: "right", text: (row) => formatDuration(row.startMs), drop: 2 },
  { title: "Busy", align: "right", text: (row) => formatDuration(row.busyMs) },
  { title: "Idle", align: "right", text: (row) => formatDuration(row.idleMs), drop: 5 },
  { title: "Samples", align: "right", text: (row) => formatCount(row.samples), drop: 3 },
  {
    title: "Events",
    align: "right",
    text: (row) => (row.traceEvents ? formatCount(row.traceEvents) : ""),
    drop: 4,
  },
  { title: "Program", text: programOf, cut: "start" },
];

/** A test runner's workers all run one script, so their test files say more. */
function programOf({ name, testFiles }: ThreadRow): string {
  const [first = name, ...others] = testFiles;
  return others.length > 1 ? `${first} and ${others.length} more test files` : [first, ...others].join(", ");
}

export function define(command: Command, io: Io): void {
  defineRunQuery(command, io, threads, (rows, { stored, screen }) => [
    runHeading(stored.run, screen),
    "",
    ...(rows.length === 0
      ? ["No Node process was recorded."]
      : renderTable(filledColumns(COLUMNS, rows), rows, screen)),
  ]);
  withExamples(command, ["smiley threads", "smiley threads last~1 --json"]);
}
