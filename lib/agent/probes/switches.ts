import { Numbers, list } from "../../host/originals";
import type { Microseconds } from "../../model/units";
import { Allowance, EXAMPLE_CALLS, type Phase, RARE_CALLS, REFILLED_CALLS } from "./budget";
import type { Counters } from "./counters";
import type { Tickets } from "./tickets";

/** Functions with a ticket keep their probes when optimised, so together they may have only so many calls a second. */
const MOST_CALLS_A_SECOND = 500_000;
const FEW_CALLS_A_SECOND = 1000;
/** A new ticket makes V8 compile a function again, if it has had enough calls to be optimised. */
const OPTIMISED_AFTER_CALLS = 500;
const OPTIMISED_COST = 8;
const TICKETS_A_REFILL = 32;
const SHORTEST_REFILL: Microseconds = 200_000;
/** How much of its highest rate a function is still held to after a refill. */
const FADE = 0.9;

/** What is known of each function of one file. */
export class FileSwitches {
  /** The number of its last call that may be traced. */
  readonly until: Float64Array;
  readonly lastTraced: Float64Array;
  /** Its calls at the last refill. */
  readonly seen: Float64Array;
  readonly peakRate: Float64Array;

  constructor(
    readonly counters: Counters,
    readonly tickets: Tickets,
  ) {
    this.until = new Numbers(counters.length);
    this.lastTraced = new Numbers(counters.length);
    this.seen = new Numbers(counters.length);
    this.peakRate = new Numbers(counters.length);
  }

  turnOff(fn: number): void {
    this.counters.disarm(fn);
    this.tickets.retire(fn);
  }

  traceSomeMore(fn: number): void {
    const until = this.counters.calls(fn) + REFILLED_CALLS;
    if (until > this.until[fn]) this.until[fn] = until;
    this.tickets.issue(fn);
    this.counters.arm(fn);
  }
}

interface Candidate {
  file: FileSwitches;
  fn: number;
  rate: number;
}

/** Decides which functions' calls reach the tracer, and past the budget which of those are traced. */
export class Switches {
  readonly allowance: Allowance;
  private readonly files = list<FileSwitches>();
  private refilledAt = 0;
  /** Calls a second of the functions with a ticket, at the last refill. */
  private load = 0;

  constructor(
    budget: number,
    private readonly now: () => Microseconds,
  ) {
    this.allowance = new Allowance(budget);
  }

  add(file: FileSwitches, phase: Phase): void {
    this.files[this.files.length] = file;
    this.setFile(file, phase);
  }

  set(phase: Phase): void {
    this.refilledAt = this.now();
    for (let index = 0; index < this.files.length; index++) this.setFile(this.files[index], phase);
  }

  /** Whether to trace a call past the budget. `calls` includes it. */
  admits(file: FileSwitches, fn: number, calls: number): boolean {
    const now = this.now();
    const until = file.until[fn];
    const admitted =
      calls <= EXAMPLE_CALLS || (calls <= until && this.allowance.admits(now - file.lastTraced[fn]));
    if (admitted) file.lastTraced[fn] = now;
    if (admitted && calls < until) return true;
    // One that has not been through a refill may be about to turn hot.
    if (until === RARE_CALLS) file.turnOff(fn);
    else file.counters.disarm(fn);
    return admitted;
  }

  /** Lets the functions that were called since the last refill have more examples, unless they are hot. */
  refill(): void {
    const now = this.now();
    const elapsed = now - this.refilledAt;
    if (elapsed < SHORTEST_REFILL) return;
    this.refilledAt = now;
    this.allowance.refill(elapsed);
    const hot = this.load > 2 * MOST_CALLS_A_SECOND ? FEW_CALLS_A_SECOND : MOST_CALLS_A_SECOND;
    const candidates = list<Candidate>();
    this.load = 0;
    for (let index = 0; index < this.files.length; index++) {
      const file = this.files[index];
      const { counters, tickets, seen, peakRate } = file;
      for (let fn = 0; fn < counters.length; fn++) {
        const calls = counters.calls(fn);
        const recent = ((calls - seen[fn]) * 1e6) / elapsed;
        const rate = (peakRate[fn] = recent > peakRate[fn] * FADE ? recent : peakRate[fn] * FADE);
        seen[fn] = calls;
        if (recent === 0) continue;
        if (rate > hot) file.turnOff(fn);
        else if (!tickets.has(fn)) candidates[candidates.length] = { file, fn, rate };
        else {
          this.load += rate;
          file.traceSomeMore(fn);
        }
      }
    }
    this.admitRarest(candidates);
  }

  private admitRarest(candidates: Candidate[]): void {
    for (let left = TICKETS_A_REFILL; left > 0 && candidates.length > 0; candidates.length--) {
      let rarest = 0;
      for (let index = 1; index < candidates.length; index++)
        if (candidates[index].rate < candidates[rarest].rate) rarest = index;
      const { file, fn, rate } = candidates[rarest];
      if (this.load + rate > MOST_CALLS_A_SECOND) return;
      this.load += rate;
      file.traceSomeMore(fn);
      left -= file.seen[fn] < OPTIMISED_AFTER_CALLS ? 1 : OPTIMISED_COST;
      candidates[rarest] = candidates[candidates.length - 1];
    }
  }

  private setFile(file: FileSwitches, phase: Phase): void {
    const { counters } = file;
    for (let fn = 0; fn < counters.length; fn++) {
      const calls = (file.seen[fn] = counters.calls(fn));
      file.until[fn] = RARE_CALLS;
      if (phase === "complete" || (phase === "examples" && calls < RARE_CALLS)) counters.arm(fn);
      else file.turnOff(fn);
    }
  }
}
