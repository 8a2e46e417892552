import { RUNTIME_GLOBAL } from "../../instrument/protocol";
import { create, defineProperty, list, table } from "../../host/originals";
import { AsyncCall } from "../waits/async-call";
import { WaitLedger } from "../waits/ledger";
import { type CounterBlock, Counters } from "./counters";
import { Plans } from "./plans";
import { hideProbes } from "./source-text";
import { FileSwitches } from "./switches";
import { type Start, Tickets } from "./tickets";
import { type Probe, Tracer, type TracingOptions } from "./tracer";

export type { TracingOptions };

export interface ProbeOptions {
  /** Called once for each key, before any of its code runs. Its sites have the ids from `firstSite` on. */
  onLoad: (key: string, firstSite: number) => void;
  /** Left out in `count` mode. */
  tracing?: TracingOptions;
  /** Set while the heap is sampled, which would charge what an inlined probe allocates to the program's function. */
  ownFrames?: boolean;
}

/** What a rewritten file holds on to. `Names` in lib/instrument describes each. */
export interface Handles {
  counts: CounterBlock[];
  tickets: Tickets["all"] | undefined;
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
  if (probe !== undefined) probe(number, value);
  return value;
}

const Wrapper = Proxy;

/** V8 inlines no call through a proxy. */
function framed<Call extends object>(call: Call, { ownFrames }: ProbeOptions): Call {
  return ownFrames ? new Wrapper(call, create(null)) : call;
}

function ticketsOf(tracer: Tracer, counters: Counters, plans: Plans, options: ProbeOptions): Tickets {
  const start: Start = (fn, ...values) => {
    try {
      return tracer.enter(switches, fn, plans.get(fn), values, start);
    } catch {
      // Out of stack. The call is counted, and runs untraced.
      return undefined;
    }
  };
  const switches = new FileSwitches(counters, new Tickets(counters.length, framed(start, options)));
  tracer.add(switches);
  return switches.tickets;
}

/** One thread's counters and tracer. It refers to none of the program's objects. */
export class ProbeRuntime {
  isPaused = false;
  readonly waits = new WaitLedger();
  private readonly files = list<LoadedFile>();
  private readonly byKey = table<LoadedFile>();
  private readonly tracer: Tracer | null;
  private sites = 0;
  private heldScope: object | null = null;

  /** What rewritten code finds under `RUNTIME_GLOBAL`. */
  private readonly entrance = {
    load: this.load.bind(this),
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
    this.tracer = options.tracing ? new Tracer(options.tracing) : null;
  }

  /** Lets rewritten code run in a realm: the thread's own, or that of a `vm` context. */
  install(realm: typeof globalThis): void {
    defineProperty(realm, RUNTIME_GLOBAL, { value: this.entrance });
    hideProbes(realm);
  }

  /** A file that is loaded again goes on with the same counters. */
  load(key: string, functions: number, sites: number, plans: string, firstWait: number): Handles {
    return (this.byKey[key] ?? this.register(key, functions, sites, plans, firstWait)).handles;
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
    this.tracer?.flush();
  }

  uncaught(error: unknown): void {
    this.tracer?.uncaught(error);
  }

  /** Nothing is traced until `resume`, which forgets the calls so far. */
  pause(): void {
    if (this.isPaused) return;
    this.isPaused = true;
    this.tracer?.pause();
  }

  resume(): void {
    if (!this.isPaused) return;
    this.isPaused = false;
    for (let index = 0; index < this.files.length; index++) this.files[index].counters.forget();
    this.tracer?.resume();
  }

  private register(
    key: string,
    functions: number,
    sites: number,
    text: string,
    firstWait: number,
  ): LoadedFile {
    const { tracer, waits, options } = this;
    const firstSite = this.sites;
    const counters = new Counters(functions);
    const handles: Handles = {
      counts: counters.blocks,
      tickets: tracer
        ? ticketsOf(tracer, counters, new Plans(text, firstSite, tracer.directory), options).all
        : undefined,
      pass,
      defined: (constructor) => tracer?.writer.classDefined(constructor, firstSite),
      asyncCall: framed(
        (site: number, role: number) => new AsyncCall(waits, firstSite + firstWait + site, role),
        options,
      ),
    };
    this.sites += sites;
    this.options.onLoad(key, firstSite);
    return (this.byKey[key] = this.files[this.files.length] = { key, counters, handles });
  }
}
