import { resolve } from "node:path";
import type { Command } from "commander";
import { hasGaps } from "../../lib/analysis/trace/filter";
import { SourceText } from "../../lib/analysis/trace/source-text";
import { projectPath } from "../../lib/host/project";
import { holds } from "../../lib/model/captures";
import { formatCount } from "../../lib/model/format";
import type { StoredRun } from "../../lib/model/stored-run";
import { TRACE_PART } from "../../lib/query/queries/replay";
import { type TraceOptions, selectedTraces, traceBatches } from "../../lib/query/trace/read";
import type { ThreadTrace } from "../../lib/query/trace/thread-trace";
import { withDatabase } from "../database";
import type { Io } from "../io";
import { withExamples, withInput } from "../options";
import { openChosenRun, withRunChoice } from "../query";
import { screenOf, warn } from "../terminal/screen";
import { printable } from "../terminal/text";
import { withStepOptions } from "../terminal/trace/options";
import { jsonLines, writeAndWait } from "../terminal/trace/output";
import { type PrintOptions, StepPrinter } from "../terminal/trace/step-printer";

interface ReplayOptions extends TraceOptions, PrintOptions {
  all?: boolean;
  json?: boolean;
}

export function define(command: Command, io: Io): void {
  withRunChoice(command).description(
    "Print a run's trace: each call with its arguments, each statement with the variables that it changed, " +
      "and each result and exception. The first column numbers the steps.",
  );
  withStepOptions(withInput(command, TRACE_PART)).action((reference: string, options: ReplayOptions) =>
    withDatabase(command, io, { create: false }, (database) =>
      replay(openChosenRun(database, { ...options, run: reference }, io), options, io),
    ),
  );
  withExamples(command, [
    "smiley replay                          the last run, from its start",
    "smiley replay --calls                  who called whom, with what",
    "smiley replay --search NaN --limit 1   where a value first appears",
    "smiley replay --call 42                one whole call, across its awaits",
    "smiley replay --from 5000 --limit 50   a stretch of a long trace",
  ]);
}

async function replay(stored: StoredRun, given: ReplayOptions, io: Io): Promise<void> {
  const options = { ...given, file: given.file && storedPath(stored, given.file, io.cwd) };
  const traces = selectedTraces(stored, options);
  const screen = screenOf(io, "stdout");
  const context = { screen, source: new SourceText((path) => stored.source(path)), root: stored.run.root };
  const printers = new Map<ThreadTrace, StepPrinter>();
  for (const { trace, steps } of traceBatches(traces, options)) {
    const isNew = !printers.has(trace);
    const printer = printers.get(trace) ?? new StepPrinter(context, options);
    printers.set(trace, printer);
    const heading = isNew && traces.length > 1 ? `${screen.colors.bold(headingOf(trace))}\n` : "";
    await writeAndWait(
      io.stdout,
      options.json ? jsonLines(steps, trace.thread) : heading + printer.print(steps),
    );
  }
  if (printers.size === 0) warn(io, whyNothing(traces, options), "note");
  const isFiltered = options.function ?? options.file ?? options.search ?? options.exceptions;
  if (isFiltered && traces.some((trace) => trace.chunks.some(hasGaps))) {
    const remedy = holds(stored.run, "every-step") ? "" : " Record with --mode full to keep every step.";
    warn(io, `This trace has gaps, so steps that would match may be missing.${remedy}`, "note");
  }
}

/** Takes a path from the working directory, as a shell completes it, where the run has such a file. */
function storedPath(stored: StoredRun, file: string, cwd: string): string {
  const path = projectPath(stored.run.root ?? cwd, resolve(cwd, file));
  return stored.files().some((each) => each.path === path) ? path : file.replace(/^\.\//, "");
}

function headingOf({ stored, thread }: ThreadTrace): string {
  return printable(`── thread ${thread} (${stored.threads().find(({ id }) => id === thread)?.name})`);
}

function whyNothing(traces: ThreadTrace[], { from = 0 }: TraceOptions): string {
  const last = traces.reduce((most, trace) => Math.max(most, trace.lastSeq), 0);
  return from > last ? `The trace ends at step ${formatCount(last)}.` : "No step matches.";
}
