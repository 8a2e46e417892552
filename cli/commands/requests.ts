import type { Command } from "commander";
import { requests } from "../../lib/query/queries/waiting";
import type { Io } from "../io";
import { withExamples } from "../options";
import { defineRunQuery } from "../query";
import { routeLines } from "../terminal/requests-table";
import { runHeading } from "../terminal/runs";
import { moreRows } from "../terminal/stats-table";
import { STATE_MARKS, waterfallLines } from "../terminal/waterfall";

const TABLE_ROWS = 20;
const NONE =
  "No request came in, and no span ran. To load a server as it is recorded, use: smiley run --requests --load COMMAND";

export function define(command: Command, io: Io): void {
  defineRunQuery(
    command,
    io,
    requests,
    ({ run, routes, rowCount, slowest }, { options, screen }) => {
      const legend = Object.entries(STATE_MARKS).map(([state, mark]) => `${mark} ${state}`);
      return [
        runHeading(run, screen),
        "",
        ...(routes.length === 0 ? [NONE] : routeLines(routes, screen, options.route !== undefined)),
        ...moreRows(rowCount - routes.length, screen),
        ...slowest.flatMap((request) => ["", ...waterfallLines(request, screen)]),
        ...(slowest.length > 0 ? ["", screen.colors.dim([...legend, "─ an await"].join("   "))] : []),
      ];
    },
    TABLE_ROWS,
  );
  withExamples(command, [
    "smiley run --requests --load 'autocannon -d 10 localhost:$PORT' server.js",
    "smiley requests",
    'smiley requests --route "GET /orders/:id" --slowest 3',
  ]);
}
