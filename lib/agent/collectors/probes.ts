import { DEFAULT_VALUE_OPTIONS } from "../../model/trace-format";
import { monotonicTime, setPrototypeOf } from "../../host/originals";
import { ProbeRuntime, type TracingOptions } from "../probes/runtime";
import type { AgentSettings } from "../../spool/settings";
import type { SpoolWriter } from "../../spool/writer";
import type { Collector, CollectorContext } from "./collector";

/** Joins the probe runtime to a thread's spool. */
export class Probing implements Collector {
  private readonly runtime: ProbeRuntime;
  private readonly spool: SpoolWriter;
  private seq = 0;

  constructor(context: CollectorContext) {
    const { settings, spool } = context;
    this.spool = spool;
    this.runtime = context.runtime = new ProbeRuntime({
      onLoad: (key, firstSite) => spool.declare({ kind: "loaded", key, firstSite }),
      tracing: tracingOf(settings, spool),
      ownFrames: settings.captured.includes("live") || settings.captured.includes("alloc"),
    });
  }

  standBy(): void {
    this.runtime.pause();
  }

  /** Probes are part of the code, and so count from the start. */
  start(): void {
    this.runtime.resume();
  }

  retire(): void {
    this.standBy();
  }

  stop(): void {
    this.flush();
  }

  flush(): void {
    const scripts = this.runtime.drainCounts();
    for (let index = 0; index < scripts.length; index++) setPrototypeOf(scripts[index], null);
    if (scripts.length > 0) this.spool.write({ kind: "counts", seq: this.seq++, scripts });
    this.runtime.flushTrace();
  }
}

function tracingOf({ mode, trace, zero }: AgentSettings, spool: SpoolWriter): TracingOptions | undefined {
  if (mode !== "trace" && mode !== "full") return undefined;
  return {
    mode,
    budget: trace.budget,
    limit: trace.limit,
    values: {
      depth: trace.valueDepth ?? DEFAULT_VALUE_OPTIONS.depth,
      width: trace.valueWidth ?? DEFAULT_VALUE_OPTIONS.width,
      length: trace.valueLength ?? DEFAULT_VALUE_OPTIONS.length,
      redact: trace.redact,
    },
    now: () => monotonicTime() - zero,
    emit: ({ firstSeq, events, start, end, summary, data }) =>
      spool.write(
        { kind: "trace", firstSeq, events, start, end, summaryBytes: summary.length },
        summary,
        data,
      ),
    onLimit: (limit) => spool.write({ kind: "trace-limit", limit }),
  };
}
