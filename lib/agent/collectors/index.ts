import { setPrototypeOf } from "../../host/originals";
import type { Capture } from "../../model/captures";
import type { AgentSettings } from "../../spool/settings";
import { SpoolWriter } from "../../spool/writer";
import { type ThreadIdentity, threadName } from "../identity";
import type { ProbeRuntime } from "../probes/runtime";
import { Sampler } from "../sampling/sampler";
import type { Collector, CollectorContext } from "./collector";
import { MemoryTimeline } from "./memory";
import { Turns } from "./turns";

type Make = (context: CollectorContext) => Collector;

/**
 * What collects each capture, or null where another's collector does. They are made, flushed and stopped in the
 * order of `CAPTURES`. Load what few runs need by `require`, so that the others start without it.
 */
const COLLECTORS: Record<Capture, Make | null> = {
  samples: ({ settings, spool, addonAllowed }) => new Sampler(settings, spool, addonAllowed),
  counts: (context) => new (require("./probes") as typeof import("./probes")).Probing(context),
  waits: (context) => new (require("./waits") as typeof import("./waits")).Waits(context),
  requests: (context) => new (require("./requests") as typeof import("./requests")).Requests(context),
  trace: null,
  "every-step": null,
  secrets: null,
  turns: (context) => new Turns(context),
  uninlined: () => (require("./no-inlining") as typeof import("./no-inlining")).withoutInlining(),
  live: (context) => new (require("./heap") as typeof import("./heap")).HeapSampler(context, "live"),
  alloc: (context) => new (require("./heap") as typeof import("./heap")).HeapSampler(context, "alloc"),
  memory: (context) => new MemoryTimeline(context),
};

/** All the collectors of one thread, and the spool that they write to. */
export class Collectors {
  readonly spool: SpoolWriter;
  readonly runtime: ProbeRuntime | null;
  private readonly all: Collector[] = [];

  constructor(folder: string, settings: AgentSettings, identity: ThreadIdentity, addonAllowed: boolean) {
    const { pid, versions } = process;
    this.spool = new SpoolWriter(folder, identity.id, () => {
      const thread = { ...identity, name: threadName(settings.root), pid, nodeVersion: versions.node };
      return { kind: "thread", thread: setPrototypeOf({ ...thread, engine: sampler.engineName }, null) };
    });
    const context: CollectorContext = { settings, spool: this.spool, addonAllowed, runtime: null };
    for (const capture of settings.captured) {
      const collector = COLLECTORS[capture]?.(context);
      if (collector !== undefined) this.all.push(collector);
    }
    const sampler = this.all[0] as Sampler;
    this.runtime = context.runtime;
  }

  standBy(): void {
    this.each((collector) => collector.standBy?.());
  }

  retire(): void {
    this.each((collector) => collector.retire?.());
  }

  /** The sampler goes last, so that it does not see the others start. */
  start(): void {
    this.each((collector) => collector.start(), true);
  }

  revive(): void {
    this.each((collector) => (collector.revive ? collector.revive() : collector.start()), true);
  }

  flush(isEnding = false): void {
    this.spool.closeIfRemoved();
    if (this.spool.closed) this.stop();
    else this.each((collector) => collector.flush(isEnding));
  }

  stop(): void {
    this.each((collector) => collector.stop());
  }

  close(): void {
    this.stop();
    this.each((collector) => collector.close?.());
    this.spool.sayEnded();
    this.spool.close();
  }

  private each(work: (collector: Collector) => void, backwards = false): void {
    const { all } = this;
    for (let index = 0; index < all.length; index++) {
      try {
        work(all[backwards ? all.length - 1 - index : index]);
      } catch (error) {
        this.spool.report(error);
      }
    }
  }
}
