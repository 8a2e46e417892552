import type { Command } from "commander";
import { measuresOf } from "../../lib/analysis/measures";
import { formatCommand, formatCount, formatDuration, plural } from "../../lib/model/format";
import { MEASURES } from "../../lib/model/measure";
import type { Thread } from "../../lib/model/run";
import type { StoredRun } from "../../lib/model/stored-run";
import { show } from "../../lib/query/queries/runs";
import type { Io } from "../io";
import { withExamples } from "../options";
import { defineRunQuery } from "../query";
import { localTime, outcomeText, paintStatus } from "../terminal/runs";
import type { Screen } from "../terminal/screen";
import { printable, printableLines, wrap } from "../terminal/text";

const NAME_WIDTH = 10;

export function define(command: Command, io: Io): void {
  defineRunQuery(command, io, show, (_, { stored, screen }) => describe(stored, screen));
  withExamples(command, ["smiley show", "smiley show last~1 --json"]);
}

function describe(stored: StoredRun, screen: Screen): string[] {
  const { run } = stored;
  const lines = facts(stored).flatMap(([name, value]) =>
    (value ? wrap(printable(value), screen.width - NAME_WIDTH) : []).map((line, index) => {
      const title = screen.colors.dim((index === 0 ? name : "").padEnd(NAME_WIDTH));
      return title + (name === "Outcome" ? paintStatus(line, run, screen) : line);
    }),
  );
  if (run.error === null) return lines;
  const { message, stack } = run.error;
  const error = stack?.includes(message) ? stack : [message, stack ?? ""].join("\n").trimEnd();
  return [...lines, "", screen.colors.red(printableLines(error))];
}

function facts(stored: StoredRun): [string, string | null][] {
  const { run } = stored;
  const sum = (part: (thread: Thread) => number): number =>
    stored.threads().reduce((total, thread) => total + part(thread), 0);
  const events = sum((thread) => thread.traceEvents);
  const samples = sum((thread) => thread.samples);
  const memory = measuresOf(stored)
    .map((name) => MEASURES[name])
    .filter(({ unit }) => unit === "bytes");
  const holds = [
    plural(stored.threads().length, "thread"),
    (samples > 0 || memory.length === 0) && plural(samples, "sample"),
    ...memory.map(({ title }) => title.toLowerCase()),
    plural(stored.files().length, "source file"),
    events > 0 && plural(events, "trace event"),
  ];
  const interval = run.intervalUs !== null && `every ${formatCount(run.intervalUs)} µs`;
  return [
    ["Run", run.id],
    ["Label", run.label],
    ["Command", formatCommand(run.command)],
    ["Folder", run.cwd],
    ["Started", localTime(run.startedAt)],
    ["Duration", run.durationMs === null ? null : formatDuration(run.durationMs)],
    ["Outcome", outcomeText(run)],
    ["Mode", run.mode],
    ["Sampler", [run.engine, interval].filter(Boolean).join(", ")],
    ["Holds", holds.filter(Boolean).join(", ")],
    ["Commit", run.gitCommit && `${run.gitCommit}${run.gitDirty ? ", with uncommitted changes" : ""}`],
    ["Node", run.nodeVersion],
    ["Machine", [run.host, run.cpuModel].filter(Boolean).join(", ")],
    ["smiley", run.smileyVersion],
    ...stored.notes().map(({ message }): [string, string] => ["Note", message]),
  ];
}
