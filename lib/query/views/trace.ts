import { StepMatcher, type StepQuery, hasGaps, onlyFunction } from "../../analysis/trace/filter";
import type { Value } from "../../analysis/trace/step";
import { type Step, stepJson } from "../../analysis/trace/step-json";
import { summaryOf } from "../../analysis/trace/summary";
import { SmileyError } from "../../model/errors";
import { type FunctionInfo, displayName, functionKey } from "../../model/function";
import type { FunctionTotals, StoredRun } from "../../model/stored-run";
import type { FunctionIndex, ThreadId } from "../../model/units";
import { type Input, choice, flag, required, text, whole } from "../input";
import { runQuery } from "../query";
import { selectedThreads } from "../selection";
import { exampleCalls } from "../trace/examples";
import { failureInTrace } from "../trace/failure";
import { MOVES, queryFor, startOf } from "../trace/moves";
import { tracePage } from "../trace/page";
import { ThreadTrace } from "../trace/thread-trace";

/** What a thread's trace holds, for the page's filters. */
export interface TraceOutline {
  thread: ThreadId;
  firstSeq: number;
  lastSeq: number;
  hasGaps: boolean;
  /** Those that have steps. */
  functions: { name: string; file: string; line: number | null; fn: FunctionIndex | null }[];
}

export interface StackFrame {
  name: string;
  file: string | null;
  line: number;
  /** The `seq` of its `call` step. */
  call: number;
  fn: FunctionIndex | null;
  locals: ({ name: string } & Value)[];
}

export interface StepState {
  step: Step;
  /** Innermost first. */
  frames: StackFrame[];
  /** How many more are below those. */
  hiddenFrames: number;
}

export interface MoveResult {
  seq: number | null;
  /** Whether the page's filter lets that step through. */
  visible: boolean;
  /** If the search paused before finding a step: the `resume` with which to go on. */
  resume: number | null;
}

const MOST_FRAMES = 100;
const EXAMPLES = 5;

const FILTER = { thread: text(), fn: whole(), function: text(), file: text(), call: whole(), calls: flag() };
const STEP = { ...FILTER, step: whole() };
const MOVE = { ...STEP, move: choice(MOVES), backward: flag(), search: text(), resume: whole() };
type Filter = Input<typeof FILTER>;

/** The named thread's, else that of the first to call the function or file asked for, else the first there is. */
function traceOf(stored: StoredRun, input: Filter): ThreadTrace {
  const threads = selectedThreads(stored, input);
  const traced = threads.filter(({ traceEvents }) => traceEvents > 0);
  const filter = filterOf(stored, input);
  const matcher = new StepMatcher(filter);
  const isWanted = ({ fn, calls }: FunctionTotals): boolean =>
    Boolean(calls) && matcher.acceptsFunction(stored.functions()[fn]);
  const calling =
    traced.length > 1 && (filter.function || filter.file)
      ? traced.find(({ id }) => stored.totals(id).some(isWanted))
      : undefined;
  const thread = calling ?? traced.at(0) ?? threads.at(0);
  if (thread === undefined) throw new SmileyError("The run has no threads yet.", "not-found");
  return ThreadTrace.of(stored, thread.id);
}

/** The last parts of a name or path stand for it only where nothing is called exactly that. */
function filterOf(stored: StoredRun, { fn, function: name, file, call, calls = false }: Filter): StepQuery {
  if (fn !== undefined) {
    const info = stored.functions().at(fn);
    if (info === undefined) throw new SmileyError(`The run has no function number ${fn}.`, "not-found");
    return { ...onlyFunction(info), call, calls };
  }
  const counted = name || file ? stored.functions().filter((info) => info.counted) : [];
  const inFile = counted.filter((info) => info.file === file);
  const exact = {
    file: inFile.length > 0,
    function: (inFile.length > 0 ? inFile : counted).some((info) => info.name === name),
  };
  return { function: name, file, exact, call, calls };
}

function indexFinder(stored: StoredRun): (info: FunctionInfo) => FunctionIndex | null {
  const indexes = new Map(stored.functions().map((info, fn) => [info.counted && functionKey(info), fn]));
  return (info) => indexes.get(functionKey(info)) ?? null;
}

function outline(stored: StoredRun, input: Filter): TraceOutline {
  const trace = traceOf(stored, input);
  const seen = new Set(
    trace.chunks.flatMap((chunk) => summaryOf(chunk).sites.map((id) => trace.sites.get(id).fn)),
  );
  const indexOf = indexFinder(stored);
  const functions = [...seen].map((info) => ({
    name: info.name,
    file: info.file ?? "",
    line: info.line,
    fn: indexOf(info),
  }));
  const { thread, firstSeq, lastSeq } = trace;
  return { thread, firstSeq, lastSeq, hasGaps: trace.chunks.some(hasGaps), functions };
}

function stepState(stored: StoredRun, input: Input<typeof STEP>): StepState | null {
  const trace = traceOf(stored, input);
  const step = trace.step(input.step ?? trace.firstSeq);
  if (step === null) return null;
  const stack = trace.stackAt(step);
  const indexOf = indexFinder(stored);
  const frames = stack.slice(0, MOST_FRAMES).map(({ call, site, locals }) => ({
    name: displayName(site.fn),
    file: site.fn.file,
    line: site.line,
    call: call.id,
    fn: indexOf(site.fn),
    locals: Array.from(locals, ([name, value]) => ({ name, ...value })),
  }));
  return { step: stepJson(step, trace.thread), frames, hiddenFrames: stack.length - frames.length };
}

function move(stored: StoredRun, input: Input<typeof MOVE>): MoveResult {
  const trace = traceOf(stored, input);
  const { step: seq, move: kind = "into", search } = input;
  if (kind === "search" && search === undefined)
    throw new SmileyError('The parameter "search" is missing.', "usage");
  const request = {
    move: kind,
    direction: input.backward ? "backward" : "forward",
    step: seq === undefined ? null : trace.step(seq),
    filter: filterOf(stored, input),
    search: kind === "search" ? search : undefined,
  } as const;
  const from = input.resume ?? startOf(trace, request);
  const { steps, next } = trace.scan(queryFor(request), from, request.direction, 1);
  const found = steps.at(0);
  if (found) return { seq: found.seq, visible: new StepMatcher(request.filter).matches(found), resume: null };
  return { seq: null, visible: false, resume: next !== null && next >= 0 ? next : null };
}

export const TRACE_VIEWS = {
  "trace-outline": runQuery({ input: FILTER, read: outline }),
  "trace-page": runQuery({
    input: { ...FILTER, from: whole(), before: whole(), around: whole() },
    read: (stored, input) => tracePage(traceOf(stored, input), filterOf(stored, input), input),
  }),
  "trace-step": runQuery({ input: STEP, read: stepState }),
  "trace-move": runQuery({ input: MOVE, read: move }),
  "trace-examples": runQuery({
    input: { fn: required(whole()), thread: text() },
    read: (stored, { fn, thread }) => exampleCalls(stored, fn, EXAMPLES, thread),
  }),
  "trace-failure": runQuery({ input: {}, read: (stored) => failureInTrace(stored) }),
};
