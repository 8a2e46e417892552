import { RUNTIME_GLOBAL } from "../../instrument/protocol";
import { defineProperty, list, table } from "../../host/originals";
import { AsyncCall } from "../waits/async-call";
import { WaitLedger } from "../waits/ledger";
import type { Phase } from "./budget";
import { Counters } from "./counters";
import { Gate } from "./gate";
import { Plans } from "./plans";
import { hideProbes } from "./source-text";
import { type Probe, Tracer, type TracingOptions } from "./tracer";

export type { TracingOptions };

export interface ProbeOptions {
  /** Called once for each key, before any of its code runs. Its sites have the ids from `firstSite` on. */
  onLoad: (key: string, firstSite: number) => void;
  /** Left out in `count` mode. */
  tracing?: TracingOptions;
}

/** What a rewritten file holds on to. `Names` in lib/instrument describes each. */
interface Handles {
  counts: number[];
  gate: Gate["switches"];
  enter: (fn: number, ...values: unknown[]) => Probe | undefined;
  pass: typeof pass;
  defined: (constructor: object) => void;
  asyncCall: (site: number, role: number) => AsyncCall;
}

interface LoadedFile {
  key: string;
  counters: Counters;
  handles: Handles;
}

function pass<Value>(probe: Probe | undefined, number: number, value: Value): Value {
  if (probe) probe(number, value);
  return value;
}

/** One thread's counters and tracer. It refers to none of the program's objects. */
export class ProbeRuntime {
  readonly waits = new WaitLedger();
  private readonly files = list<LoadedFile>();
  private readonly byKey = table<LoadedFile>();
  private readonly tracer: Tracer | null;
  private readonly gate = new Gate();
  private sites = 0;
  private heldScope: object | null = null;

  /** What rewritten code finds under `RUNTIME_GLOBAL`. */
  private readonly entrance = {
    /** A file that is loaded again goes on with the same counters. */
    load: (key: string, functions: number, sites: number, plans: string, firstWait: number): Handles =>
      (this.byKey[key] ?? this.register(key, functions, sites, plans, firstWait)).handles,
    /** Carries the probes' variables past the object of a `with`. */
    hold: (object: unknown, scope: object): unknown => {
      this.heldScope = scope;
      return object;
    },
    held: (): object | null => {
      const scope = this.heldScope;
      this.heldScope = null;
      return scope;
    },
  };

  constructor(private readonly options: ProbeOptions) {
    this.tracer = options.tracing ? new Tracer(options.tracing, (phase) => this.arm(phase)) : null;
  }

  /** Lets rewritten code run in a realm: the thread's own, or that of a `vm` context. */
  install(realm: typeof globalThis): void {
    defineProperty(realm, RUNTIME_GLOBAL, { value: this.entrance });
    hideProbes(realm);
  }

  /** For each file with calls since the last drain: its key, then pairs of a function's index and its calls. */
  drainCounts(): [key: string, calls: number[]][] {
    const drained = list<[string, number[]]>();
    for (let index = 0; index < this.files.length; index++) {
      const { key, counters } = this.files[index];
      const calls = counters.drain();
      if (calls.length > 0) drained[drained.length] = [key, calls];
    }
    return drained;
  }

  flushTrace(): void {
    this.tracer?.writer.flush();
  }

  uncaught(error: unknown): void {
    if (this.tracer?.phase !== "stopped") this.tracer?.writer.uncaught(error);
  }

  private arm(phase: Phase): void {
    this.gate.narrow();
    for (let index = 0; index < this.files.length; index++) this.files[index].counters.arm(phase);
  }

  private register(
    key: string,
    functions: number,
    sites: number,
    text: string,
    firstWait: number,
  ): LoadedFile {
    const { tracer, waits } = this;
    const firstSite = this.sites;
    const counters = new Counters(functions, tracer?.phase ?? "stopped");
    const plans = tracer && new Plans(text, firstSite, tracer.directory);
    const handles: Handles = {
      counts: counters.cells,
      gate: this.gate.switches,
      pass,
      enter: (fn, ...values) => {
        try {
          return tracer?.enter(plans!.get(fn), counters.calls(fn), values, fn === 0);
        } catch {
          // Out of stack. The call is counted, and runs untraced.
          return undefined;
        }
      },
      defined: (constructor) => tracer?.writer.classDefined(constructor, firstSite),
      asyncCall: (site, role) => new AsyncCall(waits, firstSite + firstWait + site, role),
    };
    this.sites += sites;
    this.options.onLoad(key, firstSite);
    return (this.byKey[key] = this.files[this.files.length] = { key, counters, handles });
  }
}
