import { executionAsyncId } from "node:async_hooks";
import { performance } from "node:perf_hooks";
import { monotonicTime } from "../../host/originals";
import type { Microseconds } from "../../model/units";
import type { StallHeader } from "../../spool/layout";
import { pathOf, withEngine } from "./loaded-scripts";
import { regExpOfCall } from "./regexp-call";
import type { Question } from "./shared";
import { type LiveFrame, interruptedStack, isNodes } from "./stack";

/** A thread that is busy as smiley comes is probably why it came. Later ones must be longer to be worth a note. */
const FIRST_STALL: Microseconds = 200_000;
const LATER_STALL: Microseconds = 900_000;
const FRAMES_SHOWN = 3;

/** Differs as soon as the thread has gone on to another callback. Null where Node is too old to say. */
function currentCallback(): string | null {
  const metrics = (performance.nodeTiming as { uvMetricsInfo?: { loopCount: number } }).uvMetricsInfo;
  return metrics === undefined ? null : `${metrics.loopCount} ${executionAsyncId()}`;
}

/** The outer frames that two stacks share: all in the same call, and the innermost in the same function. */
function sharedFrames(earlier: LiveFrame[], later: LiveFrame[]): { frames: LiveFrame[]; hasMoved: boolean } {
  const frames: LiveFrame[] = [];
  for (let depth = 1; depth <= Math.min(earlier.length, later.length); depth++) {
    const [then, now] = [earlier.at(-depth)!, later.at(-depth)!];
    if (then.url !== now.url || String(then.start) !== String(now.start)) break;
    frames.unshift(now);
    if (then.line !== now.line || then.column !== now.column) break;
    if (depth === earlier.length && depth === later.length) return { frames, hasMoved: false };
  }
  return { frames, hasMoved: true };
}

/** Finds what a thread is stuck in. Samples cannot say which pattern: V8's profiler knows none that ran before it did. */
export class Stalls {
  private callback = currentCallback();
  /** How long that callback has been seen to run. The guest's own work, which takes seconds on a large heap, is left out. */
  private seen: Microseconds = 0;
  private resumed = monotonicTime();
  private stack = interruptedStack();
  private patience = FIRST_STALL;
  private readonly reported = new Set<string>();
  private unanswered: StallHeader | null = null;

  /** `ask` has a variable read, and its value then comes to `answer`. */
  constructor(
    private readonly report: (stall: StallHeader) => void,
    private readonly ask: ((question: Question) => void) | null,
  ) {}

  get isAsking(): boolean {
    return this.unanswered !== null;
  }

  /** Call it as the program gets its thread back. */
  resume(): void {
    this.resumed = monotonicTime();
  }

  look(): void {
    if (this.isAsking) return;
    this.seen += monotonicTime() - this.resumed;
    const [callback, stack] = [currentCallback(), interruptedStack()];
    if (callback === null || callback !== this.callback) {
      Object.assign(this, { callback, stack, seen: 0, patience: LATER_STALL });
      return;
    }
    if (this.seen < this.patience) return;
    const { frames, hasMoved } = sharedFrames(this.stack, stack);
    const own = frames.filter((frame) => !isNodes(frame));
    const key = `${own[0]?.url} ${own[0]?.start}`;
    Object.assign(this, { stack, patience: LATER_STALL });
    if (own.length === 0 || this.reported.has(key)) return;
    this.reported.add(key);

    const [top] = own;
    const text = hasMoved ? null : withEngine(({ textOf }) => textOf(pathOf(top.url)));
    const regExp = text === null ? null : regExpOfCall(text, top.line, top.column);
    const shown = own.slice(0, FRAMES_SHOWN);
    this.unanswered = {
      kind: "stall",
      frames: shown.map(({ name, url, start }) => [name, url, ...start]),
      positions: shown.map(({ line, column }) => [line, column]),
      regExp,
      seen: this.seen,
    };
    if (regExp === null || regExp.startsWith("/") || this.ask === null) this.answer(null);
    else this.ask({ expression: regExp, line: top.line - 1, column: top.column - 1 });
  }

  /** Null if it could not be read, and empty if it is no regular expression. */
  answer(value: string | null): void {
    if (this.unanswered !== null)
      this.report({ ...this.unanswered, regExp: (value ?? this.unanswered.regExp) || null });
    this.unanswered = null;
  }
}
