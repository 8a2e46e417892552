import { diagnosisOf } from "../lib/findings/diagnose";
import type { Finding } from "../lib/findings/finding";
import { messageOf } from "../lib/model/errors";
import { shellWord } from "../lib/model/format";
import { shortId } from "../lib/model/run";
import type { StoredRun } from "../lib/model/stored-run";
import type { RunId } from "../lib/model/units";
import { statsOf } from "../lib/query/stats";
import type { Database } from "../lib/store/database";
import { defaultDatabasePath } from "./database";
import { type Io, printLines } from "./io";
import { memoryLines } from "./run/memory-summary";
import { waitingLines } from "./run/waiting-summary";
import { findingHeading } from "./terminal/findings";
import { runHeading } from "./terminal/runs";
import { screenOf, warn } from "./terminal/screen";
import { filledColumns, statsColumns } from "./terminal/stats-table";
import { renderTable } from "./terminal/table";
import { printable } from "./terminal/text";

const HOTTEST_SHOWN = 5;
const FINDINGS_SHOWN = 2;

/** Tells on stderr what a new run holds and what to try next. Notes that were `told` are not repeated. */
export function printRunSummary(io: Io, database: Database, id: RunId, told = new Set<string>()): void {
  const stored = database.open(id);
  const stats = statsOf(stored, { limit: HOTTEST_SHOWN + 1 });
  const screen = screenOf(io, "stderr");
  const hottest = stats.functions
    .filter((row) => row.origin !== "idle" && (row.self > 0 || row.calls))
    .slice(0, HOTTEST_SHOWN);
  const { calls, self, selfShare, name, location } = statsColumns(stats, screen);
  const columns = filledColumns([calls, self, selfShare, name, location], hottest);
  const table = renderTable(columns, hottest, { ...screen, width: screen.width - 2 });
  const waiting = waitingLines(stored, stats, { ...screen, width: screen.width - 2 });
  const lines = [...waiting.lines, ...(waiting.lines.length > 0 ? [""] : []), ...table.filter(Boolean)];
  printLines(io.stderr, ["", runHeading(stats.run, screen), ...lines.map((line) => `  ${line}`.trimEnd())]);
  for (const { message } of stats.warnings) if (!told.has(message)) warn(io, message, "note");
  const findings = findingsOf(stored, io);
  for (const [index, finding] of findings.slice(0, FINDINGS_SHOWN).entries())
    printLines(io.stderr, findingHeading(finding, index + 1, stats.run, screen));
  const memory = memoryLines(stored, findings);
  printLines(io.stderr, memory.lines);

  const where = database.file === defaultDatabasePath(io) ? "" : ` --database ${shellWord(database.file)}`;
  const others = stored.threads().some((thread) => thread.traceEvents > 0) ? "flame, replay" : "flame";
  const [first, ...rest] = [
    ...memory.next,
    ...(findings.length > 0 ? ["diagnose"] : []),
    ...waiting.next,
    "stats",
    others,
  ];
  const next = screen.colors.cyan(printable(`smiley ${first} ${shortId(id)}${where}`));
  printLines(io.stderr, [`Next: ${next}  ${screen.colors.dim(`(or: ${rest.join(", ")})`)}`]);
}

/** `run` must end as its program did, whatever becomes of these. */
function findingsOf(stored: StoredRun, io: Io): Finding[] {
  try {
    return diagnosisOf(stored).findings;
  } catch (error) {
    warn(io, `The run is stored, but could not be diagnosed: ${messageOf(error)}`);
    return [];
  }
}
