import type { TraceWriter, TracedCall } from "../trace/writer";
import type { Plan } from "./plans";
import { type Origin, framesBelow, isAt, originOf } from "./real-stack";

/** How many frames to look at, for as long as fewer leave it open. Beyond the last, a call is taken to be running. */
const FEW_FRAMES = 3;
const MORE_FRAMES = 6;
const MOST_FRAMES = FEW_FRAMES * MORE_FRAMES ** 2;

export interface BareCall<Self> {
  call: TracedCall;
  plan: Plan;
  /** The bare call before it that has not ended. */
  outer: Self | null;
}

/**
 * Finds the calls that an exception has ended, among those of functions that have no `finally` to say so.
 *
 * A step of a call further out shows it for certain. But when a call starts or resumes, the bare call on top may be
 * its caller, or may have thrown into code that is not traced. Only the real stack can tell.
 */
export class BareCalls<OpenCall extends BareCall<OpenCall>> {
  private innermost: OpenCall | null = null;

  constructor(
    private readonly writer: TraceWriter,
    private readonly unwind: (frame: OpenCall) => void,
  ) {}

  /** Before a call's first step. `start` is the function that the call has just called. */
  starting(plan: Plan, start: object): void {
    if (plan.isBare && plan.origin === null) {
      const frame = framesBelow(start, 1)?.[0];
      if (frame !== undefined) plan.origin = originOf(frame);
    }
    this.check(start, 1);
  }

  started(frame: OpenCall): void {
    frame.outer = this.innermost;
    this.innermost = frame;
  }

  /** A running call has taken a step, so whatever is above it has ended. */
  backIn(call: TracedCall): void {
    for (let frame; (frame = this.onTop()) !== null && frame.call !== call;) this.end(frame);
  }

  /** Ends the calls on top that are not among the frames below `above`, but for the first `skipped`. */
  check(above: object, skipped: number): void {
    let most = FEW_FRAMES;
    let frames: NodeJS.CallSite[] | null = null;
    let hasThrown = false;
    for (let top; (top = this.onTop()) !== null && top.plan.origin !== null;) {
      if ((frames ??= framesBelow(above, most)) === null) return;
      if (!hasThrown && isCaller(top.plan.origin, frames, skipped)) return;
      // An outer call of the same function must not be taken for this one.
      if (countAt(top.plan.origin, frames, skipped) >= depthOf(top)) return;
      if (frames.length < most) {
        this.end(top);
        hasThrown = true;
      } else if (most === MOST_FRAMES) return;
      else {
        most *= MORE_FRAMES;
        frames = null;
      }
    }
  }

  private onTop(): OpenCall | null {
    while (this.innermost !== null && this.innermost.call.state !== "running")
      this.innermost = this.innermost.outer;
    return this.innermost?.call === this.writer.running ? this.innermost : null;
  }

  private end(frame: OpenCall): void {
    this.innermost = frame.outer;
    this.unwind(frame);
  }
}

/** Directly, or through one built-in such as `map`. */
function isCaller(origin: Origin, frames: NodeJS.CallSite[], first: number): boolean {
  if (first >= frames.length) return false;
  if (isAt(frames[first], origin)) return true;
  return (
    first + 1 < frames.length && frames[first].getLineNumber() === null && isAt(frames[first + 1], origin)
  );
}

function countAt(origin: Origin, frames: NodeJS.CallSite[], first: number): number {
  let count = 0;
  for (let index = first; index < frames.length; index++) if (isAt(frames[index], origin)) count++;
  return count;
}

/** How many traced calls of its function are running, up to more than any stack that is looked at can hold. */
function depthOf<OpenCall extends BareCall<OpenCall>>(top: OpenCall): number {
  let count = 0;
  let frame: OpenCall | null = top;
  for (let left = MOST_FRAMES; frame !== null && left >= 0; frame = frame.outer, left--)
    if (frame.plan === top.plan && frame.call.state === "running") count++;
  return count;
}
