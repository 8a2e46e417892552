import type { Command } from "commander";
import { formatCommand, formatCount, formatDuration } from "../../lib/model/format";
import { type Run, commitText, shortId } from "../../lib/model/run";
import { list } from "../../lib/query/queries/runs";
import type { Io } from "../io";
import { withExamples } from "../options";
import { defineQuery } from "../query";
import { localTime, paintStatus } from "../terminal/runs";
import type { Screen } from "../terminal/screen";
import { filledColumns } from "../terminal/stats-table";
import { type Column, renderTable } from "../terminal/table";

const TABLE_ROWS = 30;

export function define(command: Command, io: Io): void {
  command.description(`${list.about} A + marks a commit with uncommitted changes.`);
  defineQuery(command, io, list, {
    rows: TABLE_ROWS,
    answer(library, { label, search, offset = 0, limit }) {
      const runs = list.answer(library, { label, search, offset, limit });
      const hidden = library.countRuns({ label, search }) - offset - runs.length;
      const filtered = label !== undefined || search !== undefined || offset > 0;
      const none = filtered ? "No runs match." : "No runs. Record one: smiley run app.js";
      return {
        json: runs,
        text: (screen) =>
          runs.length === 0 ? [] : renderTable(filledColumns(columns(screen), runs), runs, screen),
        aside:
          runs.length === 0
            ? none
            : hidden > 0
              ? `… and ${formatCount(hidden)} older. See them with --limit.`
              : undefined,
      };
    },
  });
  withExamples(command, ["smiley list", "smiley list --label before --json"]);
}

function columns(screen: Screen): Column<Run>[] {
  return [
    { title: "Run", text: (run) => shortId(run.id), paint: (text) => screen.colors.bold(text) },
    { title: "Started", text: (run) => localTime(run.startedAt).slice(0, -3), drop: 4 },
    { title: "Status", text: (run) => run.status, paint: (text, run) => paintStatus(text, run, screen) },
    {
      title: "Duration",
      align: "right",
      text: (run) => (run.durationMs === null ? "" : formatDuration(run.durationMs)),
      drop: 3,
    },
    { title: "Mode", text: (run) => run.mode, drop: 2 },
    {
      title: "Commit",
      text: commitText,
      drop: 1,
    },
    { title: "Label", text: (run) => run.label ?? "", cut: "end" },
    { title: "Command", text: (run) => formatCommand(run.command), cut: "end" },
  ];
}
