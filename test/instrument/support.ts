import { setImmediate as nextTurn } from "node:timers/promises";
import { compileFunction, createContext, runInContext } from "node:vm";
import { ProbeRuntime, type TracingOptions } from "../../lib/agent/probes/runtime";
import { decodeChunk } from "../../lib/analysis/trace/decode";
import { SiteIndex } from "../../lib/analysis/trace/sites";
import type { TraceStep } from "../../lib/analysis/trace/step";
import { type InstrumentOptions, type Instrumented, instrument } from "../../lib/instrument/instrument";
import { functionInfo } from "../../lib/model/function";
import type { Mode } from "../../lib/model/run";
import { DEFAULT_VALUE_OPTIONS } from "../../lib/model/trace-format";

export function rewritten(source: string, options: Partial<InstrumentOptions> = {}): Instrumented {
  const result = instrument(source, { key: "app.js", trace: true, ...options });
  if (!result.ok) throw new Error(`Not rewritten: ${result.reason}\n${source}`);
  return result;
}

function stepText({ event, detail, site, frame, changes, value }: TraceStep): string {
  if (event === "gap") return `gap ${detail}`;
  const what = event === "call" ? `call ${site.fn.name}` : event === "line" ? "" : (detail ?? event);
  const shown = changes.map((change) => `${change.name}=${change.value?.text}`);
  const words = [`${site.line}${detail === "continued" ? "+" : ""}`, what, ...shown, value?.text];
  return "  ".repeat(frame?.depth ?? 0) + words.filter(Boolean).join(" ");
}

/** Stands for a library, which has no probes. */
const UNTRACED = {
  attempt(work: () => unknown, otherwise?: () => unknown) {
    try {
      return work();
    } catch {
      return otherwise?.();
    }
  },
};

/** A fresh realm with the probe runtime in it, with `log`, `wait` and `untraced`. In `sample` mode code runs untouched. */
export class Realm {
  readonly logged: unknown[] = [];
  readonly limits: number[] = [];
  readonly context = createContext({
    log: (...values: unknown[]) => void this.logged.push(...values),
    wait: (time: number) => void (this.time += time),
    untraced: UNTRACED,
  });
  /** In microseconds. */
  time = 0;
  readonly runtime: ProbeRuntime;
  private readonly files = new Map<string, Instrumented>();
  private readonly sites = new SiteIndex();
  private readonly decoded: TraceStep[] = [];

  constructor(
    private readonly mode: Mode,
    bounds: Pick<TracingOptions, "budget" | "limit"> = {},
  ) {
    const tracing = {
      ...bounds,
      values: DEFAULT_VALUE_OPTIONS,
      now: () => this.time,
      emit: (chunk) => void this.decoded.push(...decodeChunk(chunk, this.sites)),
      onLimit: (limit) => void this.limits.push(limit),
    } satisfies Partial<TracingOptions>;
    this.runtime = new ProbeRuntime({
      onLoad: (key, firstSite) => {
        const { functions, sites } = this.files.get(key)!;
        const infos = functions.map((fn) => functionInfo({ ...fn, file: key, origin: "own" }));
        this.sites.add({ firstSite, sites, functions: infos });
      },
      tracing: mode === "trace" || mode === "full" ? { ...tracing, mode } : undefined,
    });
    if (mode !== "sample") this.runtime.install(runInContext("this", this.context));
  }

  prepare(source: string, options: Partial<InstrumentOptions> = {}): string {
    if (this.mode === "sample") return source;
    const file = rewritten(source, {
      trace: this.mode !== "count",
      guardAll: this.mode === "full",
      ...options,
    });
    this.files.set(options.key ?? "app.js", file);
    return file.code;
  }

  /** Runs a CommonJS module and gives its exports. */
  load(source: string) {
    const module = { exports: {} as any };
    const options = { parsingContext: this.context, filename: "app.js" };
    compileFunction(this.prepare(source), ["exports", "module"], options).call(
      module.exports,
      module.exports,
      module,
    );
    return module.exports;
  }

  /** Also lets its promises settle. */
  async run(source: string): Promise<this> {
    this.load(source);
    await nextTurn();
    return this;
  }

  /** Calls since the last time, for the functions that had any. */
  counts() {
    return Array.from(this.runtime.drainCounts()).flatMap(([key, pairs]) =>
      Array.from({ length: pairs.length / 2 }, (_, at) => ({
        ...this.files.get(key)!.functions[pairs[at * 2]],
        calls: pairs[at * 2 + 1],
      })),
    );
  }

  calls(): Record<string, number> {
    return Object.fromEntries(this.counts().map(({ name, calls }) => [name, calls]));
  }

  steps(): TraceStep[] {
    this.runtime.flushTrace();
    return this.decoded;
  }

  /** A step a line: its line number (with `+` if continued), what happened, and values. */
  trace(): string {
    return `\n${this.steps().map(stepText).join("\n")}\n`;
  }
}
