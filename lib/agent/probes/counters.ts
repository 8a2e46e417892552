import { Numbers, list } from "../../host/originals";
import { type Phase, callsToTrace } from "./budget";

/**
 * The call counts of one file. Rewritten code runs `if (++cells[fn] < 0) trace`, so a cell is both the counter
 * and the switch: it starts as far below zero as there are calls left to trace.
 *
 * V8 interrupts only at calls and loops, never inside `++`, so cells can be reset from an interrupt.
 */
export class Counters {
  /** A plain array: unlike a Float64Array it costs the interpreter no allocation, and it cannot wrap around. */
  readonly cells: number[];
  /** What each cell was last set to. */
  private readonly starts: Float64Array;
  private readonly settled: Float64Array;
  private readonly drained: Float64Array;

  constructor(
    private readonly length: number,
    phase: Phase,
  ) {
    this.cells = [];
    this.starts = new Numbers(length);
    this.settled = new Numbers(length);
    this.drained = new Numbers(length);
    const start = -1 - callsToTrace(phase, 0);
    for (let fn = 0; fn < length; fn++) this.cells[fn] = this.starts[fn] = start;
  }

  calls(fn: number): number {
    return this.settled[fn] + this.cells[fn] - this.starts[fn];
  }

  /** Sets every switch for a phase, keeping the counts. */
  arm(phase: Phase): void {
    for (let fn = 0; fn < this.length; fn++) {
      const start = -1 - callsToTrace(phase, this.calls(fn));
      // No call from here on, so an interrupt cannot come between the three.
      this.settled[fn] += this.cells[fn] - this.starts[fn];
      this.cells[fn] = this.starts[fn] = start | 0;
    }
  }

  /** Pairs of a function and its calls since the last drain. */
  drain(): number[] {
    const pairs = list<number>();
    for (let fn = 0; fn < this.length; fn++) {
      const calls = this.calls(fn);
      if (calls === this.drained[fn]) continue;
      pairs[pairs.length] = fn;
      pairs[pairs.length] = calls - this.drained[fn];
      this.drained[fn] = calls;
    }
    return pairs;
  }
}
