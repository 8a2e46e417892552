import type { Command } from "commander";
import { groupBy } from "../../lib/analysis/compare/group-by";
import { formatRatio } from "../../lib/analysis/compare/wording";
import { plural } from "../../lib/model/format";
import { type Measure, formatAmount } from "../../lib/model/measure";
import { commitText, shortId } from "../../lib/model/run";
import type { FunctionHistory, HistoryPoint } from "../../lib/query/compare/history";
import { type HistoryChange, changeText, commitsText } from "../../lib/query/compare/history-changes";
import { type Figure, figureText } from "../../lib/query/compare/presentation";
import { history } from "../../lib/query/queries/history";
import type { Io } from "../io";
import { withExamples } from "../options";
import { defineQuery } from "../query";
import { localTime } from "../terminal/runs";
import type { Screen } from "../terminal/screen";
import { filledColumns } from "../terminal/stats-table";
import { type Column, renderTable } from "../terminal/table";
import { printable, wrap } from "../terminal/text";

const TABLE_ROWS = 30;
const TITLE_WIDTH = 7;
const BARS = "▁▂▃▄▅▆▇█";
const FIGURES: [title: string, Figure][] = [
  ["Self", "self"],
  ["Total", "total"],
  ["Calls", "calls"],
];

export function define(command: Command, io: Io): void {
  defineQuery(command.argument("<function>", history.input.function.help), io, history, {
    rows: TABLE_ROWS,
    answer(library, options) {
      const found = history.answer(library, options);
      return { json: found, text: (screen) => historyLines(found, screen) };
    },
  });
  withExamples(command, [
    "smiley history Parser.parse",
    "smiley history lib/parser.js:12 --label nightly --limit 100",
  ]);
}

function historyLines(
  { name, file, runs, runCount, measure, changes }: FunctionHistory,
  screen: Screen,
): string[] {
  const { bold, dim } = screen.colors;
  const shown = runs.length < runCount ? `the newest ${runs.length} of ` : "";
  const place = file === null ? "" : ` ${dim(printable(file))}`;
  return [
    `${bold(printable(name))}${place} in ${shown}${plural(runCount, "run")}`,
    "",
    ...FIGURES.flatMap(([title, figure]) => [
      ...sparkline(title, figure, runs, measure),
      ...marks(changes.filter((change) => change.figure === figure)),
    ]),
    "",
    ...changeLines(changes, measure, screen),
    ...renderTable(columns(runs, changes, measure, screen), runs, screen),
  ];
}

/** Points at the bars with which a new level starts. */
function marks(changes: HistoryChange[]): string[] {
  if (changes.length === 0) return [];
  return [changes.reduce((line, { index }) => `${line.padEnd(TITLE_WIDTH + index)}^`, "")];
}

function changeLines(changes: HistoryChange[], measure: Measure, { colors, width }: Screen): string[] {
  if (changes.length === 0) return [];
  const lines = [...groupBy(changes, ({ run }) => run).values()].flatMap((atRun) => {
    const figures = atRun.map((change) => changeText(change, measure)).join("; ");
    const sentence = `From run ${shortId(atRun[0].run)}${commitsText(atRun[0])}: ${figures}`;
    return wrap(sentence, width - 4).map((line, index) => (index === 0 ? `  ${line}` : `    ${line}`));
  });
  return [colors.bold("Where the level changed"), ...lines, ""];
}

/** Bars rise from zero, so that noise looks as small as it is. */
function sparkline(title: string, figure: Figure, runs: HistoryPoint[], measure: Measure): string[] {
  const known = runs.filter((run) => run[figure] !== null).sort((a, b) => a[figure]! - b[figure]!);
  if (known.length === 0) return [];
  const highest = known.at(-1)![figure] || 1;
  const bars = runs.map(({ [figure]: value }) =>
    value === null ? " " : BARS[Math.round((value / highest) * (BARS.length - 1))],
  );
  const range = new Set([known[0], known.at(-1)!].map((run) => figureText(run[figure], figure, measure)));
  return [`${title.padEnd(TITLE_WIDTH)}${bars.join("")}  ${[...range].join(" to ")}`];
}

function columns(
  runs: HistoryPoint[],
  changes: HistoryChange[],
  measure: Measure,
  { colors }: Screen,
): Column<HistoryPoint>[] {
  const all: Column<HistoryPoint>[] = [
    { title: "Run", text: ({ run }) => shortId(run.id) },
    { title: "Started", drop: 3, text: ({ run }) => localTime(run.startedAt), paint: colors.dim },
    { title: "Commit", text: ({ run }) => commitText(run) },
    ...FIGURES.map(([title, figure]): Column<HistoryPoint> => ({
      title,
      align: "right",
      text: (run) => figureText(run[figure], figure, measure),
    })),
    {
      title: "Change",
      align: "right",
      text: ({ run }) => {
        const change = changes.find((each) => each.run === run.id);
        return change === undefined ? "" : change.ratio === null ? "new" : formatRatio(change.ratio);
      },
      paint: colors.bold,
    },
    {
      title: "Per call",
      align: "right",
      drop: 2,
      text: ({ calls, total }) => (calls && total ? formatAmount(total / calls, measure) : ""),
    },
    {
      title: "Wait/call",
      align: "right",
      drop: 2,
      text: ({ calls, waitMs }) => (calls && waitMs ? formatAmount(waitMs / calls, measure) : ""),
    },
    { title: "Mode", drop: 1, text: ({ run }) => run.mode },
    {
      title: "Status",
      text: ({ run }) => (run.status === "ok" || run.status === "imported" ? "" : run.status),
    },
    { title: "Label", cut: "end", text: ({ run }) => run.label ?? "" },
  ];
  return filledColumns(all, runs);
}
