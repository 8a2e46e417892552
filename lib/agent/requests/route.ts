import type { Row } from "../../model/batch";
import { BLOCKED_STEP, SLOWEST_KEPT } from "../../model/request-topics";
import type { Microseconds } from "../../model/units";
import { Durations } from "../waits/durations";
import { NO_AWAIT, type Request, type WaitStep } from "./request";

type Sums = Omit<Row<"requests">, "time" | "route" | "longest" | "histogram" | "blockedAt">;
type Tally = Pick<WaitStep, "site" | "on" | "waiting" | "share" | "poolQueued"> & {
  count: number;
  innermost: number;
  summed: Microseconds;
  durations: Durations;
};

export interface RouteOutput {
  sums(row: Row<"requests">): void;
  wait(row: Row<"request-waits", number>): void;
  runs(row: Row<"route-runs">): void;
  slow(route: string, request: Request): void;
}

/** Each batch keeps this many even if earlier ones were slower, so that every rotated period has its own. */
const SLOWEST_OF_BATCH = 3;
const { round } = Math;

/** How many requests were blocked, over time. */
class Levels {
  private readonly changes = new Map<number, number>();

  constructor(private readonly zero: Microseconds) {}

  add(since: Microseconds, until: Microseconds): void {
    const first = round((since - this.zero) / BLOCKED_STEP);
    const last = round((until - this.zero) / BLOCKED_STEP);
    if (first === last) return;
    this.changes.set(first, (this.changes.get(first) ?? 0) + 1);
    this.changes.set(last, (this.changes.get(last) ?? 0) - 1);
  }

  pack(): number[] {
    return [...this.changes].flatMap(([step, change]) => (change === 0 ? [] : [step * BLOCKED_STEP, change]));
  }
}

/** What a route has done since the last flush. */
class Batch {
  readonly sums: Sums = {
    count: 0,
    errors: 0,
    aborted: 0,
    open: 0,
    running: 0,
    waiting: 0,
    blocked: 0,
    unread: 0,
    poolQueued: 0,
  };
  readonly durations = new Durations();
  readonly blocked: Levels;
  readonly tallies: Tally[] = [];
  readonly spans: number[] = [];
  /** Slowest first. */
  readonly slowest: Request[] = [];

  constructor(readonly zero: Microseconds) {
    this.blocked = new Levels(zero);
  }
}

function latency({ running, waiting, blocked }: Request): Microseconds {
  return running + waiting + blocked;
}

/** Adds up one route's requests, in memory that does not grow with their number. */
export class Route {
  private batch: Batch | null = null;
  /** The latencies of the slowest that have been written, longest first. */
  private records: Microseconds[] = [];

  readonly self = (): Route => this;

  constructor(readonly name: string) {}

  addRun(start: Microseconds, end: Microseconds): void {
    const { spans, zero } = (this.batch ??= new Batch(start));
    if (end > start) spans.push(start - zero, end - start);
  }

  /** Takes the runs of a request that is still open at a flush. */
  addOpen(request: Request): void {
    this.addRuns(request).sums.open++;
  }

  addSteps(request: Request): void {
    const { phases, steps } = request;
    const { blocked, tallies } = this.addRuns(request);
    for (let at = 0; at < phases.length; at += 3) blocked.add(phases[at], phases[at + 1]);
    for (const step of steps) {
      const { site, on } = step;
      let tally = tallies.find((each) => each.site === site && each.on === on);
      if (tally === undefined) {
        tally = {
          site,
          on,
          count: 0,
          innermost: 0,
          waiting: 0,
          share: 0,
          summed: 0,
          poolQueued: 0,
          durations: new Durations(),
        };
        tallies.push(tally);
      }
      tally.count++;
      if (step.innermost) tally.innermost++;
      tally.waiting += step.waiting;
      tally.share += step.share;
      tally.summed += step.until - step.since;
      tally.poolQueued += step.poolQueued;
      tally.durations.add(step.until - step.since);
    }
  }

  addEnded(request: Request): void {
    this.addSteps(request);
    const { sums, durations, slowest } = this.batch!;
    const took = latency(request);
    sums.count++;
    if (request.outcome === "error") sums.errors++;
    if (request.outcome === "aborted") sums.aborted++;
    sums.running += request.running;
    sums.waiting += request.waiting;
    sums.blocked += request.blocked;
    sums.unread += request.unread;
    sums.poolQueued += request.poolQueued;
    durations.add(took);
    let rank = slowest.length;
    while (rank > 0 && latency(slowest[rank - 1]) < took) rank--;
    if (rank === SLOWEST_KEPT) return;
    slowest.splice(rank, 0, request);
    if (slowest.length > SLOWEST_KEPT) slowest.pop();
  }

  /** `now` is the same for all routes of a flush, which lets a reader find the last. */
  flush(output: RouteOutput, now: Microseconds): void {
    const { batch, name: route } = this;
    if (batch === null) return;
    this.batch = null;
    const fromNow = (pairs: number[]): number[] =>
      pairs.map((value, at) => (at % 2 ? value : value + batch.zero - now));
    output.sums({
      ...batch.sums,
      time: now,
      route,
      longest: batch.durations.longest,
      histogram: batch.durations.pack(),
      blockedAt: fromNow(batch.blocked.pack()),
    });
    if (batch.spans.length > 0) output.runs({ time: batch.zero, route, spans: batch.spans });
    for (const { site, durations, share, ...tally } of batch.tallies) {
      const at = site === NO_AWAIT ? null : site;
      output.wait({
        ...tally,
        route,
        at,
        share: round(share),
        longest: durations.longest,
        histogram: durations.pack(),
      });
    }
    this.records = [...this.records, ...batch.slowest.map(latency)]
      .sort((a, b) => b - a)
      .slice(0, SLOWEST_KEPT);
    for (const [rank, request] of batch.slowest.entries())
      if (rank < SLOWEST_OF_BATCH || latency(request) >= this.records.at(-1)!) output.slow(route, request);
  }

  private addRuns(request: Request): Batch {
    const { phases } = request;
    for (let at = request.told; at < phases.length; at += 3) this.addRun(phases[at + 1], phases[at + 2]);
    request.told = phases.length;
    return (this.batch ??= new Batch(request.start));
  }
}
