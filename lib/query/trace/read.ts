import { type StepFilter, isInFile, isNamed } from "../../analysis/trace/filter";
import type { TraceStep } from "../../analysis/trace/step";
import { type Step, stepJson } from "../../analysis/trace/step-json";
import { holds } from "../../model/captures";
import { SmileyError } from "../../model/errors";
import { formatCount } from "../../model/format";
import type { FunctionInfo } from "../../model/function";
import { shortId } from "../../model/run";
import type { StoredRun } from "../../model/stored-run";
import type { ThreadId } from "../../model/units";
import { selectedThreads } from "../selection";
import { ThreadTrace } from "./thread-trace";

export interface TraceOptions extends StepFilter {
  /** Without it, every thread in turn; with `call`, the first. */
  thread?: ThreadId;
  /** The first `seq`, in each thread. */
  from?: number;
  /** The most steps, in all. */
  limit?: number;
}

export interface ThreadSteps {
  trace: ThreadTrace;
  steps: TraceStep[];
}

const SUGGESTIONS = 5;

/** The steps of a run's trace, as `replay --json` prints them. It reads a chunk at a time, as they are taken. */
export function* readTrace(stored: StoredRun, options: TraceOptions = {}): Generator<Step> {
  for (const { trace, steps } of traceBatches(selectedTraces(stored, options), options))
    for (const step of steps) yield stepJson(step, trace.thread);
}

/** Throws, with the remedy, if there is no trace or a filter names nothing in it. */
export function selectedTraces(stored: StoredRun, options: TraceOptions): ThreadTrace[] {
  const threads = selectedThreads(stored, options).filter(({ traceEvents }) => traceEvents > 0);
  if (threads.length === 0) throw new SmileyError(whyNoTrace(stored, options.thread), "not-found");
  const chosen = options.call === undefined ? threads : threads.slice(0, 1);
  const traces = chosen.map(({ id }) => ThreadTrace.of(stored, id));
  const { function: name, file, call } = options;
  if (name !== undefined || file !== undefined) {
    const functions = traces.flatMap((trace) => trace.sites.functions());
    if (name !== undefined && !functions.some((fn) => isNamed(fn, name))) refuse("function", name, functions);
    if (file !== undefined && !functions.some((fn) => isInFile(fn, file))) refuse("file", file, functions);
  }
  if (call !== undefined) checkCall(traces[0], call);
  return traces;
}

export function* traceBatches(traces: ThreadTrace[], options: TraceOptions): Generator<ThreadSteps> {
  let room = options.limit ?? Infinity;
  for (const trace of traces) {
    for (const { steps } of trace.walk(options, options.from ?? 0)) {
      if (steps.length > 0) yield { trace, steps: steps.slice(0, room) };
      room -= steps.length;
      if (room <= 0) return;
    }
  }
}

function whyNoTrace(stored: StoredRun, thread?: ThreadId): string {
  const { id, mode, status } = stored.run;
  const subject = thread === undefined ? `The run ${shortId(id)}` : `The thread ${thread}`;
  if (!holds(stored.run, "trace")) {
    const how = status === "imported" ? "it was imported from a profile" : `it was recorded in mode ${mode}`;
    return `${subject} has no trace: ${how}. Record one with: smiley run --mode trace SCRIPT`;
  }
  if (status === "running") return `${subject} has no trace yet. Steps arrive about once a second.`;
  return `${subject} has no trace: it ran no traced code, or its trace was left out. To trace a dependency, record with --include-package NAME.`;
}

function refuse(kind: "function" | "file", wanted: string, functions: FunctionInfo[]): never {
  const names = [...new Set(functions.map((fn) => (kind === "file" ? (fn.file ?? "") : fn.name)))];
  const similar = names.filter((name) => name.toLowerCase().includes(wanted.toLowerCase()));
  const shown = similar.length > 0 ? similar : names;
  const list = [...shown.slice(0, SUGGESTIONS), ...(shown.length > SUGGESTIONS ? ["…"] : [])].join(", ");
  const remedy = similar.length > 0 ? `Did you mean: ${list}?` : `It has: ${list}.`;
  throw new SmileyError(`The trace has no ${kind} "${wanted}". ${remedy}`, "not-found");
}

function checkCall(trace: ThreadTrace, call: number): void {
  const step = trace.step(call);
  if (step?.event === "call" || call < trace.firstSeq) return;
  if (step === null)
    throw new SmileyError(
      `There is no step ${call}: the last is ${formatCount(trace.lastSeq)}.`,
      "not-found",
    );
  const remedy = step.frame ? `It belongs to the call ${step.frame.call.id}.` : "List them with --calls.";
  throw new SmileyError(`Step ${call} does not start a call. ${remedy}`, "not-found");
}
