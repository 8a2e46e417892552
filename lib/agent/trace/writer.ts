import type { TraceChunk } from "../../model/trace";
import { GAP_REASONS, type GapReason, OP, type ValueOptions } from "../../model/trace-format";
import type { Microseconds } from "../../model/units";
import { floor } from "./built-ins";
import { NO_CLASS, TracedCall } from "./call";
import { ChunkEncoder } from "./chunk-encoder";
import { ExceptionSightings } from "./sightings";
import { type SiteFacts, type Site, SiteTable } from "./sites";
import { Snapshots } from "./snapshots";
import { descend } from "../stack-room";

export type { SiteFacts, TracedCall };

/** Stands for a value that cannot be read, or that there is none of. */
export const UNAVAILABLE = Symbol("unavailable");

export interface TraceWriterOptions {
  values: ValueOptions;
  /** Whether large objects may be shown more briefly, once they have cost much. */
  sparing?: boolean;
  /** Asked once for each site, when it first fires. */
  describe: (site: number) => SiteFacts;
  /** Since the start of the run. */
  now: () => Microseconds;
  /** Must write the chunk before it returns: its bytes are then used again. */
  emit: (chunk: TraceChunk) => void;
}

/** One for each of the site's `variables`. */
type Values = readonly unknown[];

const NO_VALUES: Values = [];
const GAP_CODES = Object.fromEntries(GAP_REASONS.map((reason, code) => [reason, code]));
/** Small frames that must fit on the stack before a chunk is emitted, so that it is never half written. */
const EMIT_HEADROOM = 400;

/**
 * Turns one thread's probes into chunks. No method throws or runs the program's code.
 *
 * It keeps the stack of traced calls, and mends it: a step of a call that is not on top pops those above,
 * and a step of a suspended call resumes it first. Steps of a call that has ended are ignored.
 */
export class TraceWriter {
  private readonly sites: SiteTable;
  private readonly chunk = new ChunkEncoder();
  private readonly sightings = new ExceptionSightings();
  private readonly snapshots: Snapshots;
  private top: TracedCall | null = null;
  private bottom: TracedCall | null = null;
  /** The call whose step came last, if that step can take more changes. */
  private amendable: TracedCall | null = null;
  private lastSite = 0;
  private lastGap = -1;
  private hasGaps = false;
  private busy = false;
  private flushWanted = false;
  /** Whether a record was abandoned halfway, so that the chunk no longer matches the stack and locals. */
  private damaged = false;

  constructor(private readonly options: TraceWriterOptions) {
    this.snapshots = new Snapshots(options.values, options.sparing ? options.now : undefined);
    this.sites = new SiteTable(options.describe, (name) => this.snapshots.inEnvironment(name));
  }

  /** How many steps have been recorded. */
  get steps(): number {
    return this.chunk.seq;
  }

  /** The call on top of the stack. Null also while a step is being written, when no other can be. */
  get running(): TracedCall | null {
    return this.busy ? null : this.top;
  }

  /** Lets instances of the class say where it was defined. */
  classDefined(constructor: object, site: number): void {
    this.snapshots.classDefined(constructor, site);
  }

  call(site: number, values: Values = NO_VALUES): TracedCall {
    const call = new TracedCall();
    this.write(OP.call, call, site, values);
    return call;
  }

  /** A statement starts. */
  line(call: TracedCall, site: number, values: Values = NO_VALUES): void {
    this.write(OP.line, call, site, values);
  }

  /**
   * A statement is over, and may have changed these. They join the call's last step or, if other calls
   * came between and something did change, make a `line` step of their own.
   */
  changed(call: TracedCall, site: number, values: Values): void {
    this.write(OP.amend, call, site, values);
  }

  returned(call: TracedCall, site: number, value: unknown): void {
    this.write(OP.return, call, site, value);
  }

  /** At `yield` with its value, or at `await` with `UNAVAILABLE`. */
  suspended(call: TracedCall, site: number, value: unknown): void {
    this.write(OP.suspend, call, site, value);
  }

  resumed(call: TracedCall, site: number): void {
    this.write(OP.resume, call, site, UNAVAILABLE);
  }

  thrown(call: TracedCall, site: number, value: unknown): void {
    this.write(OP.thrown, call, site, value);
  }

  caught(call: TracedCall, site: number, value: unknown): void {
    this.write(OP.caught, call, site, value);
  }

  /** An exception ends the call, at its last step. Without a value, the reader finds it where it is caught. */
  unwound(call: TracedCall, value: unknown = UNAVAILABLE): void {
    this.write(OP.unwound, call, call.site, value);
  }

  /** From `uncaughtExceptionMonitor`. */
  uncaught(value: unknown): void {
    if (this.chunk.seq > 0) this.write(OP.uncaught, null, this.lastSite, value);
  }

  /** Marks that steps are missing here. Gaps in a row become one. */
  gap(reason: GapReason): void {
    const code = GAP_CODES[reason];
    // The example calls that follow the first gap are worth showing in full.
    if (!this.hasGaps) this.snapshots.renewAllowance();
    this.hasGaps = true;
    if (this.chunk.seq > 0 && this.lastGap !== code) this.write(OP.gap, null, this.lastSite, code);
  }

  /** Takes a call off the stack without a step, for one whose end will not be reported. */
  drop(call: TracedCall): void {
    if (call.state === "running") this.write(OP.pop, call, call.site, UNAVAILABLE);
    call.state = "closed";
  }

  /** Emits what is waiting. If that interrupts a step, the step's own end does it instead. */
  flush(): void {
    this.flushWanted = true;
    if (this.busy) return;
    this.busy = true;
    try {
      this.emit();
    } catch {
      // Out of stack: the next step tries again.
    }
    this.busy = false;
  }

  private write(op: number, call: TracedCall | null, site: number, payload: unknown): void {
    if (this.busy || (call !== null && call.state === "closed" && op !== OP.call)) return;
    this.busy = true;
    try {
      if (this.damaged || (op !== OP.amend && this.chunk.isFull)) this.emit();
      if (!this.chunk.isOpen || this.damaged) this.open();
      if (call === null) this.writeLoose(op, site, payload);
      else this.writeFor(op, call, site, payload);
      if (op >= OP.thrown && op <= OP.uncaught && payload !== UNAVAILABLE) this.noteException(op, payload);
    } catch {
      // The stack overflowed in here. This block calls nothing, since that would overflow it again.
      this.damaged = true;
    }
    this.busy = false;
    if (this.flushWanted) this.flush();
  }

  private noteException(op: number, value: unknown): void {
    const first = this.sightings.see(value, op, this.chunk.seq - 1);
    if (op === OP.uncaught) this.chunk.origin(first);
  }

  private emit(): void {
    if (!this.chunk.isEmpty) {
      descend(EMIT_HEADROOM);
      this.options.emit(this.chunk.close());
    }
    this.flushWanted = false;
  }

  private open(): void {
    this.chunk.open(this.bottom, this.now());
    if (!this.damaged) return;
    this.writeLoose(OP.gap, this.lastSite, GAP_CODES.stack);
    this.damaged = false;
  }

  /** A step that belongs to whichever call is on top, if any. */
  private writeLoose(op: number, at: number, payload: unknown): void {
    const { chunk, top } = this;
    const site = top === null ? at : top.site;
    chunk.step(op, site, this.sites.get(site).fn, top === null ? -1 : top.id);
    chunk.elapsed(this.now());
    if (op === OP.gap) chunk.data.number(payload as number);
    else this.writeValue(payload, false);
    chunk.commit(1);
    this.amendable = null;
    this.lastGap = op === OP.gap ? (payload as number) : -1;
  }

  private writeFor(op: number, call: TracedCall, at: number, payload: unknown): void {
    const { chunk } = this;
    const site = this.sites.get(at);
    if (op === OP.call) {
      call.id = chunk.seq;
      call.caller = this.top === null ? -1 : this.top.id;
      call.chunk = chunk.number;
      this.push(call);
    } else if (call.state === "suspended") {
      chunk.push(call);
      this.push(call);
      if (op !== OP.resume) this.writeFor(OP.resume, call, call.site, UNAVAILABLE);
    } else if (call !== this.top) this.popTo(call);

    if (op === OP.pop) return this.popTo(call.below);
    if (op === OP.amend && this.amendable === call) {
      chunk.amend(at);
      return this.commitChanges(call, site, payload as Values, 0);
    }
    chunk.step(op === OP.amend ? OP.continued : op, at, site.fn, call.id);
    if (op === OP.amend) {
      const before = chunk.seq;
      this.commitChanges(call, site, payload as Values, 1);
      if (chunk.seq === before) return;
    } else {
      if (op !== OP.line) chunk.elapsed(this.now());
      if (op === OP.line || op === OP.call) this.writeChanges(call, site, payload as Values, op === OP.call);
      else if (op !== OP.resume) this.writeValue(payload, site.fn.secret && op <= OP.suspend);
      chunk.commit(1);
    }
    call.site = this.lastSite = at;
    this.lastGap = -1;
    const leaves = op === OP.return || op === OP.unwound || op === OP.suspend;
    this.amendable = leaves ? null : call;
    if (leaves) this.pop(call, op === OP.suspend ? "suspended" : "closed");
  }

  /** Takes the record back if nothing changed. */
  private commitChanges(call: TracedCall, site: Site, values: Values, steps: number): void {
    if (this.writeChanges(call, site, values, false)) this.chunk.commit(steps);
    else this.chunk.data.length = this.chunk.committedBytes;
  }

  private writeChanges(call: TracedCall, site: Site, values: Values, areArguments: boolean): boolean {
    const { chunk, snapshots } = this;
    let any = false;
    let index = 0;
    for (let each = site.variables; each !== null && index < values.length; each = each.next) {
      const value = values[index++];
      if (value === UNAVAILABLE) continue;
      const local = call.local(each.variable);
      const shown =
        typeof value === "string"
          ? snapshots.ofString(value, local, areArguments && index > 1 ? values[index - 2] : undefined)
          : snapshots.ofLocal(value, each.variable.secret);
      if (shown === local.shown) continue;
      local.shown = shown;
      local.classSite = snapshots.classSiteOf(value);
      chunk.data.number(index);
      chunk.value(shown, local.classSite);
      any = true;
    }
    chunk.data.number(0);
    return any;
  }

  private writeValue(value: unknown, secret: boolean): void {
    if (value === UNAVAILABLE) this.chunk.value(null, NO_CLASS);
    else this.chunk.value(this.snapshots.of(value, secret), this.snapshots.classSiteOf(value));
  }

  private push(call: TracedCall): void {
    call.state = "running";
    call.below = this.top;
    if (this.top === null) this.bottom = call;
    else this.top.above = call;
    this.top = call;
  }

  private pop(call: TracedCall, state: TracedCall["state"]): void {
    call.state = state;
    this.top = call.below;
    call.below = null;
    if (this.top === null) this.bottom = null;
    else this.top.above = null;
  }

  /** The calls above left without saying how, so they may yet come back. */
  private popTo(call: TracedCall | null): void {
    let count = 0;
    for (; this.top !== call && this.top !== null; count++) this.pop(this.top, "suspended");
    this.chunk.record(OP.pop, count);
    this.chunk.commit(0);
    this.amendable = null;
  }

  private now(): Microseconds {
    return floor(this.options.now());
  }
}
