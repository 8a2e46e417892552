import type { Command } from "commander";
import { waits } from "../../lib/query/queries/waiting";
import { waitsText } from "../../lib/query/waits";
import type { Io } from "../io";
import { withExamples } from "../options";
import { defineRunQuery } from "../query";
import { runHeading } from "../terminal/runs";
import { filledColumns, moreRows } from "../terminal/stats-table";
import { renderTable } from "../terminal/table";
import { printable } from "../terminal/text";
import { waitColumns } from "../terminal/waits-table";

const TABLE_ROWS = 25;

export function define(command: Command, io: Io): void {
  defineRunQuery(
    command,
    io,
    waits,
    (result, { screen }) => {
      const rows = result.waits;
      const columns = filledColumns(Object.values(waitColumns(result, screen)), rows);
      return [
        runHeading(result.run, screen),
        screen.colors.dim(printable(waitsText(result))),
        "",
        ...(rows.length === 0 ? ["No probed code awaited anything."] : renderTable(columns, rows, screen)),
        ...moreRows(result.rowCount - rows.length, screen),
      ];
    },
    TABLE_ROWS,
  );
  withExamples(command, [
    "smiley waits",
    "smiley waits --sort p99",
    'smiley waits --route "GET /orders/:id"',
  ]);
}
