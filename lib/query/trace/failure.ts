import { hasGaps } from "../../analysis/trace/filter";
import { SourceText } from "../../analysis/trace/source-text";
import type { TraceStep } from "../../analysis/trace/step";
import type { RunError } from "../../model/run";
import { frameFile, parseStackFrame } from "../../model/stack";
import type { StoredRun } from "../../model/stored-run";
import type { ThreadId } from "../../model/units";
import { MOST_THREADS, ThreadTrace } from "./thread-trace";

export interface TracePlace {
  thread: ThreadId;
  step: number;
  /** `made` is the last step on the line that created the error, where no step is known to have thrown it. */
  how: "thrown" | "made";
}

interface Place {
  file: string;
  line: number;
  column: number;
}

/** Exit handlers may throw and catch after the error that ends a thread. */
const LAST_EXCEPTIONS = 1000;
/** A value in the trace may be cut short, and may name the error's class differently. */
const TELLING_TEXT = /^(?:\w*Error: )?(.{0,30})/;

/** Node wraps what an unhandled rejection holds, if that is no Error, and quotes it. */
const WRAPPED_REASON = /The promise rejected with the reason "(.*)"\.$/s;

/** Where the error that ended the run began, if the trace holds that. */
export function failureInTrace(stored: StoredRun): TracePlace | null {
  const { error, root } = stored.run;
  if (error === null) return null;
  const places = (error.stack ?? "").split("\n").flatMap((text) => {
    const frame = parseStackFrame(text);
    return frame ? [{ file: frameFile(frame, root), line: frame.line, column: frame.column }] : [];
  });
  const source = new SourceText((path) => stored.source(path));
  for (const { trace, uncaught } of endingsOf(stored, error)) {
    const traced = new Set(trace.sites.functions().map(({ file }) => file));
    const made = places.find(({ file }) => traced.has(file));
    const found = originOf(trace, uncaught, made, source) ?? originOfReason(trace, uncaught, error, source);
    if (found) return { thread: trace.thread, ...found };
  }
  return null;
}

/** The threads that may have died of this error. A worker's error ends the thread that started it too. */
function endingsOf(stored: StoredRun, error: RunError): { trace: ThreadTrace; uncaught: TraceStep }[] {
  const threads = stored.threads().filter(({ traceEvents }) => traceEvents > 0);
  const all = threads.slice(0, MOST_THREADS).flatMap(({ id }) => {
    const trace = ThreadTrace.of(stored, id);
    // A trace that stopped at its limit lacks the end, and an error before that was survived.
    if (trace.step(trace.lastSeq)?.detail === "limit") return [];
    const { steps } = trace.scan({ exceptions: true }, trace.lastSeq, "backward", LAST_EXCEPTIONS);
    const uncaught = steps.find(({ detail }) => detail === "uncaught");
    return uncaught ? [{ trace, uncaught }] : [];
  });
  const text = TELLING_TEXT.exec(error.message)?.[1] ?? "";
  const telling = all.filter(({ uncaught }) => uncaught.value?.text.includes(text));
  // The text of a masked message, or of what is no Error, tells nothing.
  return telling.length > 0 ? telling : all;
}

function originOf(
  trace: ThreadTrace,
  uncaught: TraceStep,
  made: Place | undefined,
  source: SourceText,
): Omit<TracePlace, "thread"> | null {
  const seen = trace.step(uncaught.firstSeen ?? uncaught.seq);
  if (seen === null) return null;
  const thrown = ({ seq }: TraceStep): Omit<TracePlace, "thread"> => ({ step: seq, how: "thrown" });
  const isThrow = (step: TraceStep): boolean => step.detail === "thrown" || source.isThrow(step.site);
  const first = startOfUnwinding(trace, seen);
  const isAtPlace = made && first?.site.fn.file === made.file && first.site.line === made.line;
  if (first && (isThrow(first) || isAtPlace)) return thrown(first);
  // Once steps are left out, the last one on a line may be of any earlier call.
  if (trace.chunks.some((chunk) => chunk.firstSeq <= seen.seq && hasGaps(chunk))) return null;
  const last = made && lastStepAt(trace, made, seen.seq);
  if (last) return { step: last.seq, how: isThrow(last) ? "thrown" : "made" };
  return first && thrown(first);
}

/** The throw of a wrapped reason, if the trace ends with that value passing from call to call. */
function originOfReason(
  trace: ThreadTrace,
  uncaught: TraceStep,
  { message }: RunError,
  source: SourceText,
): Omit<TracePlace, "thread"> | null {
  const reason = WRAPPED_REASON.exec(message)?.[1];
  if (reason === undefined) return null;
  const { steps } = trace.scan({ exceptions: true }, uncaught.seq - 1, "backward", LAST_EXCEPTIONS);
  const text = steps[0]?.value?.text;
  if (text === undefined) return null;
  const isObject = /^(?:#<|\[object )/.test(reason);
  if (isObject ? !/^(?:\w+ )?[{[]/.test(text) : ![reason, `'${reason}'`].includes(text)) return null;
  // A call since then may have been a handler of that value, and the reason another one.
  for (let seq = steps[0].seq + 1; seq < uncaught.seq; seq++)
    if (["call", "gap"].includes(trace.step(seq)?.event ?? "gap")) return null;
  const passing = steps.findIndex(({ detail, value }) => detail === "caught" || value?.text !== text);
  const passed = passing < 0 ? steps : steps.slice(0, passing);
  const step = passed.find(({ detail, site }) => detail === "thrown" || source.isThrow(site));
  return step && steps[0].detail === "unwound" ? { step: step.seq, how: "thrown" } : null;
}

/**
 * Follows an exception back from its first sighting, through the calls that it ended unseen. Null where it came from
 * outside the trace, as a rejection does.
 */
function startOfUnwinding(trace: ThreadTrace, seen: TraceStep): TraceStep | null {
  const text = seen.value?.text;
  let step = seen;
  while (step.detail !== "thrown") {
    const before = trace.step(step.seq - 1);
    if (before === null || before.event === "gap" || before.event === "resume") return null;
    const call = step.frame?.call.id;
    const isSameCall = before.frame?.call.id === call;
    const leadsOn =
      before.detail === "thrown"
        ? isSameCall
        : before.detail === "unwound" && before.frame?.below?.call.id === call;
    if (leadsOn && (before.value?.text ?? text) === text) step = before;
    else if (step.detail === "unwound") return step;
    // A `catch` in the same call, or the top level of a module, which has no step for its unwinding.
    else return isSameCall && before.event === "line" ? before : null;
  }
  return step;
}

/** The last step before `seq` of the statement that holds this place. */
function lastStepAt(trace: ThreadTrace, { file, line, column }: Place, seq: number): TraceStep | null {
  const site = trace.sites.holding(file, line, column);
  if (site === undefined) return null;
  for (const { steps } of trace.walk({ file, definedAt: site.fn }, seq, "backward")) {
    const found = steps.find(
      (step) =>
        step.site.line === site.line &&
        step.site.column === site.column &&
        step.event !== "resume" &&
        step.event !== "exception",
    );
    if (found) return found;
  }
  return null;
}
