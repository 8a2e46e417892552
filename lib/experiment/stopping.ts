import type { Overall } from "../analysis/compare/types";
import type { Milliseconds } from "../model/units";

/** Fewer pairs can agree closely by luck. */
export const LEAST_PAIRS = 6;
export const DEFAULT_MAX_TIME: Milliseconds = 120_000;

/** Half the width of the interval, as a percentage of the ratio. */
export function precisionOf({ ratio, interval }: Pick<Overall, "ratio" | "interval">): number | null {
  return interval && (interval[1] / ratio - 1) * 100;
}

/**
 * Looks only at the interval's width, never at where it lies: stopping at the first clear verdict would make
 * false ones common. The width must hold for two pairs in a row, since it is narrowest when it is too narrow.
 * `results` has the result after each pair.
 */
export function isPreciseEnough(results: Overall[], percent: number, leastPairs = LEAST_PAIRS): boolean {
  return (
    results.length >= leastPairs &&
    results.slice(-2).every((each) => (precisionOf(each) ?? Infinity) <= percent)
  );
}

/** Keeps rounds of about equal length within a time. The first is always allowed. */
export class Deadline {
  private readonly end: number;
  private firstStart = 0;
  private rounds = 0;

  constructor(time: Milliseconds) {
    this.end = performance.now() + time;
  }

  /** To be asked once before each round. */
  allowsAnother(): boolean {
    if (this.rounds === 0) this.firstStart = performance.now();
    else if (this.end - performance.now() < this.roundTime(this.rounds)) return false;
    this.rounds++;
    return true;
  }

  /** Counting the one that was just allowed. */
  roundsLeft(): number {
    return this.rounds < 2
      ? LEAST_PAIRS
      : Math.floor((this.end - performance.now()) / this.roundTime(this.rounds - 1));
  }

  private roundTime(finished: number): Milliseconds {
    return (performance.now() - this.firstStart) / finished;
  }
}
