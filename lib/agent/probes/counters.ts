import { COUNTERS_A_BLOCK, counterName } from "../../instrument/protocol";
import { Numbers, list, parse } from "../../host/originals";

export type CounterBlock = Record<string, number>;

/** Keeps an armed counter within V8's small integers. */
const ARMED = 2 ** 30;

const NAMES = Array.from({ length: COUNTERS_A_BLOCK }, (_, fn) => counterName(fn));
/** Parsing gives an object whose fields all lie inside it, where optimised code reaches them in one step. */
const BLOCK = `{${NAMES.map((name) => `"${name}":0`)}}`;

/**
 * The call counts of one file. Rewritten code runs `if (++block._7 < 0) trace`, so a field is both the counter and
 * the switch: it holds the count, less `ARMED` while the function's calls are to be traced.
 *
 * Optimised code may hold a field in a register across an interrupt, and then write over what the interrupt did.
 * That can undo a switch, but never spoil a count.
 */
export class Counters {
  readonly blocks = list<CounterBlock>();
  /** What to add to a field's count. */
  private readonly settled: Float64Array;
  private readonly drained: Float64Array;

  constructor(readonly length: number) {
    this.settled = new Numbers(length);
    this.drained = new Numbers(length);
    for (let fn = 0; fn < length; fn += COUNTERS_A_BLOCK)
      this.blocks[this.blocks.length] = parse(BLOCK) as CounterBlock;
  }

  calls(fn: number): number {
    const field = this.blockOf(fn)[NAMES[fn % COUNTERS_A_BLOCK]];
    return this.settled[fn] + (field < 0 ? field + ARMED : field);
  }

  arm(fn: number): void {
    const block = this.blockOf(fn);
    const name = NAMES[fn % COUNTERS_A_BLOCK];
    if (block[name] >= 0 && block[name] < ARMED / 2) block[name] -= ARMED;
  }

  disarm(fn: number): void {
    const block = this.blockOf(fn);
    const name = NAMES[fn % COUNTERS_A_BLOCK];
    if (block[name] < 0) block[name] += ARMED;
  }

  /** Keeps an armed field from rising to zero. Never for an interrupt. */
  rewind(fn: number): void {
    const block = this.blockOf(fn);
    const name = NAMES[fn % COUNTERS_A_BLOCK];
    if (block[name] >= 0) return;
    this.settled[fn] += block[name] + ARMED;
    block[name] = -ARMED;
  }

  /** Counts from zero again. */
  forget(): void {
    for (let fn = 0; fn < this.length; fn++) {
      this.settled[fn] -= this.calls(fn);
      this.drained[fn] = 0;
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

  private blockOf(fn: number): CounterBlock {
    return this.blocks[(fn / COUNTERS_A_BLOCK) | 0];
  }
}
