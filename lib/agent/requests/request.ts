import type { RequestOutcome, WaitedOn } from "../../model/request-topics";
import type { Microseconds } from "../../model/units";
import type { Followed, FollowedWait } from "../waits/ledger";
import type { Route } from "./route";
import type { PoolJob } from "./thread-pool";

/** The callback of the event loop that is under way, with the promise jobs and ticks that follow it. */
export interface Callback {
  start: Microseconds;
  /** Its event cannot have been ready before this. */
  ready: Microseconds;
  on: WaitedOn | null;
  job: PoolJob | undefined;
}

/** Its site is `NO_AWAIT` for waiting that no probe saw. */
export interface WaitStep extends FollowedWait {
  on: WaitedOn | null;
  poolQueued: Microseconds;
}

export const NO_AWAIT = -1;
/** Steps beyond this many are added to the route as they come, and are not in the waterfall. */
const MOST_STEPS = 200;

/** One request or span. Every moment of it is running, waiting or blocked. */
export class Request implements Followed {
  leaves = 0;
  clock = 0;
  running: Microseconds = 0;
  waiting: Microseconds = 0;
  blocked: Microseconds = 0;
  poolQueued: Microseconds = 0;
  status = 0;
  /** Null until it has ended. */
  outcome: RequestOutcome | null = null;
  /** For each time that it ran: when it could have, began and stopped. */
  phases: Microseconds[] = [];
  steps: WaitStep[] = [];
  /** The first of both, once there are too many. */
  kept: Pick<Request, "phases" | "steps"> | null = null;
  /** How much of `phases` the route has been told of as runs. */
  told = 0;
  /** Its place among the open requests. */
  index = -1;
  /** When it last began or stopped running. */
  mark: Microseconds;
  private couldRun: Microseconds;
  private lastOn: WaitedOn | null = null;
  private lastOnAt: Microseconds = Number.NEGATIVE_INFINITY;
  private lastGap: Microseconds = Number.NEGATIVE_INFINITY;
  private lastQueued: Microseconds = 0;

  /** `route` is asked late, since a framework finds the pattern only on its way to the handler. */
  constructor(
    public route: () => Route,
    readonly start: Microseconds,
    readonly unread: Microseconds,
  ) {
    this.couldRun = start;
    this.blocked = unread;
    this.mark = start + unread;
  }

  /** It runs again. It has waited until its event was ready, and was blocked from then on. */
  goOn(now: Microseconds, { start, ready, on, job }: Callback): void {
    const left = this.mark;
    this.mark = now;
    if (this.outcome !== null) return;
    const couldRun = (this.couldRun = ready <= left ? left : ready < now ? ready : now);
    const waited = couldRun - left;
    this.blocked += now - couldRun;
    if (on !== null && left < start) {
      this.lastOn = on;
      this.lastOnAt = now;
    }
    if (waited === 0) return;
    const queuedUntil = job?.started ?? left;
    const queued = Math.max(0, Math.min(queuedUntil, couldRun) - Math.max(job?.submitted ?? left, left));
    this.waiting += waited;
    this.poolQueued += this.lastQueued = queued;
    this.clock += this.leaves > 1 ? waited / this.leaves : waited;
    this.lastGap = now;
    if (this.leaves === 0)
      this.waited({
        site: NO_AWAIT,
        since: left,
        until: couldRun,
        waiting: waited,
        share: waited,
        innermost: true,
      });
  }

  stop(now: Microseconds): void {
    if (this.outcome !== null) this.route().addRun(this.mark, now);
    else {
      this.running += now - this.mark;
      this.phases.push(this.couldRun, this.mark, now);
      if (this.phases.length >= 3 * MOST_STEPS) this.spill();
    }
    this.mark = this.couldRun = now;
  }

  waited({ site, since, until, waiting, share, innermost }: FollowedWait): void {
    if (this.outcome !== null) return;
    const on = since < this.lastOnAt ? this.lastOn : null;
    const poolQueued = since < this.lastGap ? Math.min(this.lastQueued, share) : 0;
    this.steps.push({ site, on, since, until, waiting, share, poolQueued, innermost });
    if (this.steps.length >= MOST_STEPS) this.spill();
  }

  private spill(): void {
    this.route().addSteps(this);
    this.kept ??= { phases: this.phases, steps: this.steps };
    this.phases = [];
    this.steps = [];
    this.told = 0;
  }

  /** Node prints the symbols on promises and timers, and would print all of this with them. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return "[request]";
  }
}
