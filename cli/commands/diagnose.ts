import type { Command } from "commander";
import { type Diagnosis, diagnose } from "../../lib/findings/diagnose";
import { NOTHING_FOUND } from "../../lib/findings/wording";
import { shellWord } from "../../lib/model/format";
import { databasePath, defaultDatabasePath } from "../database";
import type { Io } from "../io";
import { withExamples } from "../options";
import { defineRunQuery } from "../query";
import { findingLines } from "../terminal/findings";
import { asMarkdown, code, prose } from "../terminal/markdown";
import type { Screen } from "../terminal/screen";
import { filledColumns, statsColumns, statsHeading } from "../terminal/stats-table";
import { renderTable } from "../terminal/table";
import { printable, wrap } from "../terminal/text";
import { briefWaitLines } from "../terminal/waits-table";

export function define(command: Command, io: Io): void {
  defineRunQuery(command, io, diagnose, (diagnosis, { screen }) => {
    const database = databasePath(command, io);
    const where = database === defaultDatabasePath(io) ? "" : ` --database ${shellWord(database)}`;
    const findings = diagnosis.findings.flatMap(({ see, ...finding }, index) => [
      ...findingLines(
        { ...finding, see: { ...see, command: see.command + where } },
        index + 1,
        diagnosis.run,
        screen,
      ),
      "",
    ]);
    const body = findings.length > 0 ? findings : healthyLines(diagnosis, screen);
    return [...statsHeading(diagnosis, screen), ...body, ...missingLines(diagnosis, screen)].slice(0, -1);
  });
  withExamples(command, ["smiley diagnose", "smiley diagnose api --all --format markdown"]);
}

function healthyLines(diagnosis: Diagnosis, screen: Screen): string[] {
  const { hottest, waits } = diagnosis;
  if (hottest.length === 0) return [NOTHING_FOUND, ""];
  const { calls, self, selfShare, name, location } = statsColumns(diagnosis, screen);
  const table = renderTable(
    filledColumns([calls, self, selfShare, name, location], hottest),
    hottest,
    screen,
  );
  const waited =
    waits.length > 0 ? ["It mostly waited, here:", "", ...briefWaitLines(waits, diagnosis, screen), ""] : [];
  return [`${screen.colors.green(NOTHING_FOUND)} The hottest functions:`, "", ...table, "", ...waited];
}

function missingLines({ missing }: Diagnosis, screen: Screen): string[] {
  if (missing.length === 0) return [];
  const lines = missing.flatMap(({ question, command }) =>
    screen.markdown
      ? asMarkdown([`- ${prose(question)}: ${code(command)}`])
      : [
          ...wrap(printable(`${question}:`), screen.width - 2).map(
            (line, index) => (index === 0 ? "- " : "  ") + line,
          ),
          `    ${screen.colors.cyan(printable(command))}`,
        ],
  );
  return ["This run cannot tell:", ...lines, ""];
}
