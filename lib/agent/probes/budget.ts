import type { Microseconds } from "../../model/units";

/** In `trace` mode, how many of a thread's first steps are all recorded. */
export const DEFAULT_TRACE_BUDGET = 100_000;
/** In `full` mode, the step at which a thread's trace stops. */
export const DEFAULT_TRACE_LIMIT = 100_000_000;

/** Past the budget, a function's first calls are always traced as examples, each up to so many steps. */
export const EXAMPLE_CALLS = 5;
export const EXAMPLE_STEPS = 50;
/** So are its next ones up to this, while the allowance lasts. */
export const RARE_CALLS = 100;
/** And so many more after each refill. */
export const REFILLED_CALLS = 10;

/** Everything is traced, then only examples (in `trace` mode) or nothing (in `full` mode). */
export type Phase = "complete" | "examples" | "stopped";

const LEAST_ALLOWANCE = 2000;
const REFILLED_STEPS_A_SECOND = 200;
const SHORT_PAUSE: Microseconds = 1000;
const LONG_PAUSE: Microseconds = 10_000_000;

/**
 * The steps that examples may take, besides each function's first. The longer a function has gone without one, the
 * deeper it may reach, so a loop cannot starve a handler, nor a busy handler a rare one.
 */
export class Allowance {
  private readonly most: number;
  private left: number;

  constructor(budget: number) {
    this.left = this.most = budget > 2 * LEAST_ALLOWANCE ? budget / 2 : LEAST_ALLOWANCE;
  }

  /** `pause` is the time since the function's last traced call. */
  admits(pause: Microseconds): boolean {
    return this.left > this.most * (pause < SHORT_PAUSE ? 1 / 2 : pause < LONG_PAUSE ? 1 / 8 : 0);
  }

  spend(steps: number): void {
    this.left -= steps;
  }

  refill(elapsed: Microseconds): void {
    const left = this.left + (elapsed / 1e6) * REFILLED_STEPS_A_SECOND;
    this.left = left < this.most ? left : this.most;
  }
}
