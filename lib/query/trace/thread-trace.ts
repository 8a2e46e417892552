import { decodeChunk, decodeLateChanges } from "../../analysis/trace/decode";
import { StepMatcher, type StepQuery } from "../../analysis/trace/filter";
import { SiteIndex } from "../../analysis/trace/sites";
import { type StackEntry, stackAt } from "../../analysis/trace/stack";
import { type TraceStep, endsCall, withChanges } from "../../analysis/trace/step";
import { holdsOp } from "../../analysis/trace/summary";
import { SmileyError } from "../../model/errors";
import type { StoredRun } from "../../model/stored-run";
import type { TraceChunk, TraceChunkInfo } from "../../model/trace";
import { OP } from "../../model/trace-format";
import type { ThreadId } from "../../model/units";

export type Direction = "forward" | "backward";

/** The matching steps of one chunk, in the order of the walk. */
export interface Batch {
  steps: TraceStep[];
  /** Where the walk would go on. */
  next: number;
}

export interface Found {
  /** In the order of the walk. */
  steps: TraceStep[];
  /** Where to look for more, or `null` if there are none. */
  next: number | null;
}

/** One request opens no more chunks than this, so that a search of a long trace comes back in parts. */
const CHUNKS_PER_SCAN = 128;

/** Opening a thread reads all its sites, and a test run can have thousands of threads. */
export const MOST_THREADS = 20;

const opened = new WeakMap<StoredRun, Map<ThreadId, ThreadTrace>>();

/** One thread's trace. Reaching any step costs one chunk. */
export class ThreadTrace {
  readonly sites: SiteIndex;
  readonly chunks: TraceChunkInfo[];
  private last: { chunk: TraceChunkInfo; steps: TraceStep[] } | null = null;

  private constructor(
    readonly stored: StoredRun,
    readonly thread: ThreadId,
  ) {
    this.chunks = stored.traceIndex(thread);
    this.sites = new SiteIndex(stored.traceModules(thread));
  }

  static of(stored: StoredRun, thread: ThreadId): ThreadTrace {
    const traces = opened.get(stored) ?? new Map<ThreadId, ThreadTrace>();
    const trace = traces.get(thread) ?? new ThreadTrace(stored, thread);
    opened.set(stored, traces.set(thread, trace));
    return trace;
  }

  /** Above 0 in a run that continues an earlier one. */
  get firstSeq(): number {
    return this.chunks.at(0)?.firstSeq ?? 0;
  }

  get lastSeq(): number {
    const chunk = this.chunks.at(-1);
    return chunk ? chunk.firstSeq + chunk.events - 1 : -1;
  }

  step(seq: number): TraceStep | null {
    const chunk = this.chunks.findLast(({ firstSeq }) => firstSeq <= seq);
    return (chunk && this.decode(chunk).at(seq - chunk.firstSeq)) ?? null;
  }

  stackAt(step: TraceStep): StackEntry[] {
    const chunk = this.chunks.findLast(({ firstSeq }) => firstSeq <= step.seq);
    return chunk ? stackAt(this.decode(chunk), step, this.sites) : [];
  }

  /** One batch for each chunk that has to be opened, from the step `from` on. */
  *walk(query: StepQuery, from: number, direction: Direction = "forward"): Generator<Batch> {
    const forward = direction === "forward";
    const matcher = new StepMatcher(query);
    let callIsOpen = true;
    for (const chunk of forward ? this.chunks : this.chunks.toReversed()) {
      const end = chunk.firstSeq + chunk.events;
      if (forward ? end <= from : chunk.firstSeq > from) continue;
      if (!matcher.mayMatch(chunk, this.sites, callIsOpen)) {
        // The call may have begun or resumed in there, unseen because another filter ruled the chunk out.
        callIsOpen ||= new StepMatcher({ call: query.call }).mayMatch(chunk, this.sites, false);
        continue;
      }
      const all = forward ? this.decode(chunk) : this.decode(chunk).toReversed();
      const steps = all.filter(
        (step) => (forward ? step.seq >= from : step.seq <= from) && matcher.matches(step),
      );
      yield { steps, next: forward ? end : chunk.firstSeq - 1 };
      if (query.call === undefined) continue;
      if (forward && all.some((step) => step.frame?.call.id === query.call && endsCall(step))) return;
      callIsOpen = all.length > 0 && matcher.isInCall(all[all.length - 1]);
    }
  }

  /** Up to `limit` matching steps. Fewer, with a `next`, means that the search has paused. */
  scan(query: StepQuery, from: number, direction: Direction, limit: number): Found {
    const steps: TraceStep[] = [];
    let chunks = 0;
    for (const batch of this.walk(query, from, direction)) {
      for (const step of batch.steps) {
        if (steps.length === limit) return { steps, next: step.seq };
        steps.push(step);
      }
      // To find the first step is enough, without looking for whether there is a second.
      if (++chunks === CHUNKS_PER_SCAN || (limit === 1 && steps.length === 1))
        return { steps, next: batch.next };
    }
    return { steps, next: null };
  }

  private decode(chunk: TraceChunkInfo): TraceStep[] {
    if (this.last?.chunk === chunk) return this.last.steps;
    const steps = decodeChunk(this.read(chunk), this.sites);
    const next = this.chunks.at(this.chunks.indexOf(chunk) + 1);
    const late = next && holdsOp(next, OP.amend) && decodeLateChanges(this.read(next), this.sites);
    const last = steps.at(-1);
    if (late && last?.seq === late.seq) last.changes = withChanges(last.changes, late.changes);
    this.last = { chunk, steps };
    return steps;
  }

  private read({ firstSeq }: TraceChunkInfo): TraceChunk {
    const chunk = this.stored.traceChunk(this.thread, firstSeq);
    if (chunk === null) throw new SmileyError("The run was deleted while its trace was being read.");
    return chunk;
  }
}
