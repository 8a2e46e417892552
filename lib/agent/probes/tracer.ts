import { END_SITE, NO_SITE, PROBE, PROBE_FIELDS } from "../../instrument/protocol";
import type { TraceChunk } from "../../model/trace";
import type { ValueOptions } from "../../model/trace-format";
import type { Microseconds } from "../../model/units";
import { uncurry } from "../../host/originals";
import { type SiteFacts, TraceWriter, type TracedCall, UNAVAILABLE } from "../trace/writer";
import { type BareCall, BareCalls } from "./bare-calls";
import {
  DEFAULT_TRACE_BUDGET,
  DEFAULT_TRACE_LIMIT,
  EXAMPLE_CALLS,
  EXAMPLE_STEPS,
  type Phase,
  RARE_CALLS,
} from "./budget";
import { type Plan, SiteDirectory } from "./plans";
import { type FileSwitches, Switches } from "./switches";

const bind = uncurry(Function.prototype.bind);

export interface TracingOptions {
  mode: "trace" | "full";
  budget?: number;
  limit?: number;
  values: ValueOptions;
  /** Since the start of the run. */
  now: () => Microseconds;
  /** Must write the chunk before it returns. */
  emit: (chunk: TraceChunk) => void;
  /** Called once, when `full` mode stops tracing. */
  onLimit: (limit: number) => void;
}

/** What a traced call fires at each step. It gives itself back for as long as it wants statements. */
export type Probe = (number: number, ...values: unknown[]) => Probe | undefined;

/** A counter is rewound after this many traced calls. */
const REWIND_CALLS = 2 ** 20;

interface OpenCall extends BareCall<OpenCall> {
  probe: Probe | undefined;
  /** How many more probes it may report once the budget is spent. Below zero, only its end is reported. */
  allowance: number;
  /** Whether the thread's allowance pays for its steps. */
  draws: boolean;
  /** How it last gave up control, until it is known how it got it back. */
  waiting: "await" | "yield" | null;
  /** The statement that its last probe announced, if any. */
  announced: number;
  /** What was in sight when it last got control. */
  below: OpenCall | null;
}

/** Decides which steps are recorded, and hands those to the trace writer. */
export class Tracer {
  readonly directory = new SiteDirectory();
  readonly writer: TraceWriter;
  private phase: Phase = "complete";
  /** The phase to go on with, while it is paused. */
  private pausedIn: Phase | null = null;
  private readonly switches: Switches;
  private readonly bareCalls: BareCalls<OpenCall>;
  private readonly mostSteps: number;
  /** The last file to start. A module has no `finally` to tell that it threw. */
  private topLevel: TracedCall | null = null;
  /** The call whose step came last, unless steps may have been skipped since. */
  private inSight: OpenCall | null = null;
  private unwinding = false;

  /** Bound to a frame for each call. V8 would inline closures into the program's code, but not these. */
  private readonly probe: (this: OpenCall, number: number, ...values: unknown[]) => Probe | undefined;

  constructor(private readonly options: TracingOptions) {
    const { mode, budget, limit, values, now, emit } = options;
    this.mostSteps = mode === "full" ? (limit ?? DEFAULT_TRACE_LIMIT) : (budget ?? DEFAULT_TRACE_BUDGET);
    const describe = (site: number): SiteFacts => this.directory.describe(site);
    this.writer = new TraceWriter({ values, now, emit, describe, sparing: mode === "trace" });
    this.switches = new Switches(this.mostSteps, now);
    this.bareCalls = new BareCalls(this.writer, (frame) => this.unwind(frame));
    const fire = this.fire.bind(this);
    this.probe = function (number, ...passed) {
      try {
        fire(this, number * PROBE_FIELDS, passed);
      } catch {
        // Out of stack. The program must not see an overflow that is not its own.
      }
      return this.allowance < 0 ? undefined : this.probe;
    };
  }

  add(file: FileSwitches): void {
    this.switches.add(file, this.phase);
  }

  /** `start` is the function through which the call came here. */
  enter(file: FileSwitches, fn: number, plan: Plan, values: unknown[], start: object): Probe | undefined {
    if (this.phase === "complete" && this.writer.steps >= this.mostSteps) this.endComplete();
    const calls = file.counters.calls(fn);
    const isExample = this.phase === "examples";
    if (this.phase === "stopped") return void file.turnOff(fn);
    file.tickets.issue(fn);
    if (isExample && !this.switches.admits(file, fn, calls)) return undefined;
    if ((calls & (REWIND_CALLS - 1)) === 0) file.counters.rewind(fn);
    this.bareCalls.starting(plan, start);
    if (isExample && this.inSight === null) this.writer.gap("budget");
    const frame: OpenCall = {
      call: this.writer.call(plan.firstSite, values),
      plan,
      outer: null,
      probe: undefined,
      allowance: isExample || calls <= RARE_CALLS ? EXAMPLE_STEPS : 0,
      draws: isExample && calls > EXAMPLE_CALLS,
      waiting: null,
      announced: NO_SITE,
      below: this.inSight,
    };
    if (frame.draws) this.switches.allowance.spend(2);
    if (plan.isBare) this.bareCalls.started(frame);
    if (fn === 0) this.topLevel = frame.call;
    this.announce(frame, plan.probes[PROBE_FIELDS - 1]);
    this.settle(frame);
    return (frame.probe = bind(this.probe, frame));
  }

  /** About once a second. */
  flush(): void {
    if (this.phase !== "stopped") this.bareCalls.check(this.flush, 0);
    this.writer.flush();
    if (this.phase === "examples") this.switches.refill();
  }

  uncaught(error: unknown): void {
    if (this.phase === "stopped") return;
    this.bareCalls.check(this.uncaught, 0);
    this.writer.uncaught(error);
  }

  pause(): void {
    this.pausedIn ??= this.phase;
    this.enterPhase("stopped");
  }

  resume(): void {
    if (this.pausedIn === null) return;
    // The calls that were being traced may have ended since.
    for (let call; (call = this.writer.running) !== null && call.state === "running";) this.writer.drop(call);
    this.writer.gap("budget");
    this.inSight = null;
    this.enterPhase(this.pausedIn);
    this.pausedIn = null;
  }

  private enterPhase(phase: Phase): void {
    this.phase = phase;
    this.switches.set(phase);
  }

  private endComplete(): void {
    const isFull = this.options.mode === "full";
    this.writer.gap(isFull ? "limit" : "budget");
    this.enterPhase(isFull ? "stopped" : "examples");
    if (isFull) this.options.onLimit(this.mostSteps);
  }

  private unwind(frame: OpenCall): void {
    if (frame.allowance < 0) this.writer.gap("budget");
    this.writer.unwound(frame.call);
    this.unwinding = true;
    if (frame.allowance < 0) this.inSight = null;
    else this.settle(frame);
  }

  private fire(frame: OpenCall, at: number, values: unknown[]): void {
    if (this.phase === "stopped" || frame.call.state === "closed") {
      frame.allowance = -1;
      return;
    }
    if (frame.call.state === "suspended") {
      this.bareCalls.check(this.probe, 0);
      frame.below = this.inSight;
    } else if (frame.call !== this.writer.running) this.bareCalls.backIn(frame.call);
    if (this.phase === "complete" && this.writer.steps >= this.mostSteps) {
      this.endComplete();
      return this.fire(frame, at, values);
    }
    const { probes, firstSite } = frame.plan;
    const kind = probes[at];
    const next = probes[at + 2];
    if (frame.waiting === "await") this.returnFromQueue(frame);

    if (this.phase === "examples") {
      if (frame.allowance < 0 || --frame.allowance < 0) return this.fireMuted(frame, kind, next, values);
      if (this.inSight === null) this.writer.gap("budget");
      if (frame.draws) this.switches.allowance.spend(1);
    } else if (frame.allowance > 0) frame.allowance--;

    const site = probes[at + 1] === NO_SITE ? frame.call.site : firstSite + probes[at + 1];
    this.report(frame, kind, site, values);
    this.announce(frame, next);
    this.settle(frame);
  }

  private settle(frame: OpenCall): void {
    if (frame.call.state === "running") this.inSight = frame;
    else {
      this.inSight = frame.below;
      frame.below = null;
    }
  }

  /** A call past its allowance reports only how it ends, and not even that once it has been suspended. */
  private fireMuted(frame: OpenCall, kind: number, next: number, values: unknown[]): void {
    const end = frame.plan.firstSite + END_SITE;
    this.writer.gap("budget");
    this.inSight = null;
    if (kind === PROBE.awaits || kind === PROBE.pauses || kind === PROBE.yields) this.writer.drop(frame.call);
    else if (next === END_SITE) this.announce(frame, next);
    else if (kind === PROBE.returned) this.writer.returned(frame.call, end, resultIn(values));
    else if (kind === PROBE.exit || kind === PROBE.rejects) this.report(frame, kind, end, values);
  }

  /** Nothing else runs when the job queue resumes a call, so a module that still seems to run has thrown. */
  private returnFromQueue(frame: OpenCall): void {
    frame.waiting = null;
    if (this.topLevel?.state === "running") this.writer.unwound(this.topLevel);
  }

  private announce(frame: OpenCall, next: number): void {
    const { call, plan } = frame;
    frame.announced = next === NO_SITE ? NO_SITE : plan.firstSite + next;
    if (next === END_SITE) this.writer.returned(call, plan.firstSite + next, undefined);
    else if (next !== NO_SITE) this.writer.line(call, plan.firstSite + next);
  }

  private report(frame: OpenCall, kind: number, site: number, values: unknown[]): void {
    const { writer, unwinding } = this;
    const { call } = frame;
    this.unwinding = false;
    switch (kind) {
      case PROBE.changed:
        return writer.changed(call, site, values);
      case PROBE.round:
        // The first round belongs to the step that announced the loop.
        if (frame.announced === site) return writer.changed(call, site, values);
        return writer.line(call, site, values);
      case PROBE.exit:
        if (values.length > 0 && values[0] !== frame.probe) return writer.returned(call, site, values[0]);
        // A generator that leaves from a `yield` was closed, as by `break` in its consumer.
        if (frame.waiting === "yield" && !unwinding) return writer.returned(call, site, UNAVAILABLE);
        this.unwinding = true;
        return writer.unwound(call);
      case PROBE.returned:
        if (values.length > 1) writer.changed(call, site, values);
        return writer.returned(call, call.site, resultIn(values));
      case PROBE.awaits:
        frame.waiting = "await";
        return writer.suspended(call, site, UNAVAILABLE);
      case PROBE.pauses:
        return writer.suspended(call, site, UNAVAILABLE);
      case PROBE.yields:
        frame.waiting = "yield";
        return writer.suspended(call, site, values[0]);
      case PROBE.resumed:
        frame.waiting = null;
        return writer.resumed(call, site);
      case PROBE.thrown:
        frame.waiting = null;
        return writer.thrown(call, site, values[0]);
      case PROBE.rejects:
        return writer.unwound(call, values[0]);
      case PROBE.caught:
        frame.waiting = null;
        writer.caught(call, site, values[0]);
        return writer.changed(call, site, values);
    }
  }
}

function resultIn(values: unknown[]): unknown {
  return values.length > 0 ? values[values.length - 1] : undefined;
}
