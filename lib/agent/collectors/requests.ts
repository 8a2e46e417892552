import { defineProperty } from "../../host/originals";
import { SPAN_KEY, type SpanStarter } from "../../model/request-topics";
import { BatchWriter } from "../../spool/batch-writer";
import { firstId } from "../first-id";
import { Follower } from "../requests/follower";
import { NO_AWAIT } from "../requests/request";
import type { RouteOutput } from "../requests/route";
import { Routes } from "../requests/routes";
import { Servers } from "../requests/servers";
import type { WaitLedger } from "../waits/ledger";
import type { Collector, CollectorContext } from "./collector";

/** Follows each HTTP request and span. It needs no probes, but with them it can name the awaits. */
export class Requests implements Collector {
  private readonly routes = new Routes();
  private readonly follower: Follower;
  private readonly servers: Servers;
  private readonly ledger: WaitLedger | undefined;
  private readonly output: RouteOutput;
  private readonly writers: { flush(): void }[];
  private isOn = false;

  constructor({ spool, runtime }: CollectorContext) {
    const report = (error: unknown): void => spool.report(error);
    this.follower = new Follower(report);
    this.servers = new Servers(this.follower, this.routes, report);
    this.ledger = runtime?.waits;
    const runs = new BatchWriter(spool, "route-runs");
    const waits = new BatchWriter(spool, "request-waits");
    const slowWaits = new BatchWriter(spool, "slow-request-waits");
    const slow = new BatchWriter(spool, "slow-requests");
    const sums = new BatchWriter(spool, "requests");
    this.writers = [runs, waits, slowWaits, slow, sums];
    let id = firstId();
    this.output = {
      sums: (row) => sums.add(row),
      wait: (row) => waits.add(row),
      runs: (row) => runs.add(row),
      slow(route, request) {
        const { start, status, outcome, running, waiting, blocked, unread, kept } = request;
        const { phases, steps } = kept ?? request;
        for (const { site, on, since, until, innermost } of steps) {
          if (site !== NO_AWAIT && innermost)
            slowWaits.add({ request: id, at: site, on, offset: since - start, duration: until - since });
        }
        const times = { running, waiting, blocked, unread, phases: phases.map((time) => time - start) };
        slow.add({ id: id++, route, start, status, outcome, ...times, cut: kept === null ? 0 : 1 });
      },
    };
  }

  start(): void {
    if (this.isOn) return;
    this.isOn = true;
    this.follower.start();
    this.servers.start();
    if (this.ledger) this.ledger.follower = this.follower;
    defineProperty(globalThis, SPAN_KEY, {
      value: spanStarter(this.follower, this.routes),
      configurable: true,
    });
  }

  flush(): void {
    if (this.isOn) this.follower.outsideHooks(() => this.write());
  }

  /** A window may close in the middle of a hook, which still needs all that this takes away. */
  stop(): void {
    if (!this.isOn) return;
    this.isOn = false;
    this.follower.outsideHooks(() => this.isOn || this.finish());
  }

  private write(): void {
    this.routes.flush(this.output, this.follower.settle());
    for (const writer of this.writers) writer.flush();
  }

  private finish(): void {
    try {
      this.write();
    } finally {
      this.follower.stop();
      this.servers.stop();
      if (this.ledger) this.ledger.follower = null;
      Reflect.deleteProperty(globalThis, SPAN_KEY);
    }
  }
}

function spanStarter(follower: Follower, routes: Routes): SpanStarter {
  return function passThrough(name, work) {
    const outer = follower.current;
    const request = follower.begin(routes.get(name, "named").self);
    try {
      return work((failed) => follower.end(request, failed ? "error" : "ok", 0));
    } finally {
      follower.resume(outer);
    }
  };
}
