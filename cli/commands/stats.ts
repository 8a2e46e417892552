import { type Command, Option } from "commander";
import { sourceLines } from "../../lib/query/function-detail";
import { callees, callers, lines, stats } from "../../lib/query/queries/stats";
import type { Io } from "../io";
import { RUN_HELP, withExamples } from "../options";
import { type Answerer, defineQuery, runAnswer } from "../query";
import { neighbourLines, sampledLines } from "../terminal/function-views";
import { filledColumns, moreRows, statsColumns, statsHeading } from "../terminal/stats-table";
import { renderTable } from "../terminal/table";

const TABLE_ROWS = 25;
const NARROWERS = "--limit or --filter";

const table = runAnswer(stats, (result, { options, screen }) => {
  const rows = result.functions;
  const { location, ...rest } = statsColumns(result, screen, options.by);
  const columns = [...Object.values(rest), ...(options.by === "file" ? [] : [location])];
  return [
    ...statsHeading(result, screen),
    ...(rows.length === 0 ? ["No rows match."] : renderTable(filledColumns(columns, rows), rows, screen)),
    ...moreRows(result.rowCount - rows.length, screen, NARROWERS),
  ];
});

const neighbours = (query: typeof callers, title: "Callers" | "Callees"): Answerer<{ function: string }> =>
  runAnswer(query, (result, { screen }) => [
    ...statsHeading(result, screen),
    ...neighbourLines(result, title, result.functions, screen),
    ...moreRows(result.rowCount - result.functions.length, screen, NARROWERS),
  ]);

const byLine = runAnswer(lines, (result, { stored, options, screen }) => {
  const { file, line, endLine } = stored.functions()[result.function.fn!];
  const body = sourceLines(stored, options.limit === undefined ? file : null)
    .slice((line ?? 1) - 1, endLine ?? 0)
    .map((source, index) => ({ line: (line ?? 1) + index, selfMs: 0, selfSamples: 0, text: source }));
  return [...statsHeading(result, screen), ...sampledLines(result, result.lines, body, screen)];
});

export function define(command: Command, io: Io): void {
  const ofFunction = (flags: string, help: string, conflicts: string[]): Option =>
    new Option(flags, help).conflicts(["by", ...conflicts]);
  command
    .description(`${stats.about} FN is ${lines.input.function.help}.`)
    .argument("[run]", RUN_HELP, "last");
  defineQuery(command, io, stats, {
    rows: TABLE_ROWS,
    options: [
      ofFunction("--callers <fn>", "who called this function, by time", ["callees", "lines"]),
      ofFunction("--callees <fn>", "what this function called, by time", ["lines"]),
      ofFunction("--lines <fn>", "this function's self time, line by line", ["since", "until"]),
    ],
    answer(library, options) {
      const own = command.opts();
      if (own.lines !== undefined)
        return byLine(library, { ...options, function: own.lines, limit: own.limit });
      if (own.callers !== undefined)
        return neighbours(callers, "Callers")(library, { ...options, function: own.callers });
      if (own.callees !== undefined)
        return neighbours(callees, "Callees")(library, { ...options, function: own.callees });
      return table(library, options);
    },
  });
  withExamples(command, [
    "smiley stats",
    "smiley stats --own --sort calls",
    "smiley stats last~1 --by package",
    "smiley stats --callers Parser.parse --since 2s",
  ]);
}
