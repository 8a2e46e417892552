import { emptyTotals } from "../analysis/totals";
import { holds } from "../model/captures";
import { formatDuration, formatLocation } from "../model/format";
import { type FunctionInfo, displayName } from "../model/function";
import { NO_PARENT } from "../model/profile";
import type { Edge, FunctionTotals, StoredRun } from "../model/stored-run";
import { type FunctionIndex, type Microseconds, toMilliseconds } from "../model/units";
import { sourceLines } from "../query/function-detail";
import { type RouteRow, requestsOf } from "../query/requests";
import { Excerpt } from "./excerpt";
import type { Place, Suspicion } from "./finding";

/** Less is not worth an edit, and is too few samples to place. */
const LEAST_COST: Microseconds = 50_000;
const LEAST_SHARE = 0.1;
/** Of the run's length: work that is most of a sleeping program's few busy moments slows nobody. */
const LEAST_SHARE_OF_RUN = 0.02;
const ALWAYS_NOTICED: Microseconds = 500_000;

/** What detectors share about a run in busy time, each part read once and only when asked for. */
export class Facts {
  readonly functions: FunctionInfo[];
  /** The most self time first. */
  readonly totals: FunctionTotals[];
  /** The program's own work in all threads, with its collections. */
  readonly busy: Microseconds;
  readonly collecting: Microseconds;
  readonly elapsed: Microseconds;
  private readonly byFunction: FunctionTotals[] = [];
  private readonly sources = new Map<string | null, string[]>();
  private readonly excerpts = new Map<FunctionIndex, Excerpt>();
  private edgeList?: Edge[];
  private routeList?: RouteRow[];

  constructor(readonly stored: StoredRun) {
    this.functions = stored.functions();
    this.totals = stored.totals().toSorted((a, b) => b.self - a.self);
    for (const row of this.totals) this.byFunction[row.fn] = row;
    this.busy = this.selfOf(({ origin }) => origin !== "idle" && origin !== "smiley");
    this.collecting = this.selfOf(({ origin }) => origin === "gc");
    const threads = stored.threads().filter(({ samples }) => samples > 0);
    const start = threads.reduce((least, thread) => Math.min(least, thread.start), Infinity);
    this.elapsed = threads.reduce((most, { end }) => Math.max(most, end - start), 0);
  }

  totalsOf(fn: FunctionIndex): FunctionTotals {
    return this.byFunction[fn] ?? emptyTotals(fn);
  }

  callsOf(fn: FunctionIndex): number | null {
    return this.functions[fn].counted ? this.totalsOf(fn).calls : null;
  }

  selfOf(test: (info: FunctionInfo) => boolean): Microseconds {
    return this.totals.reduce((sum, { fn, self }) => sum + (test(this.functions[fn]) ? self : 0), 0);
  }

  edges(): Edge[] {
    return (this.edgeList ??= this.stored.edges());
  }

  routes(): RouteRow[] {
    return (this.routeList ??= holds(this.stored.run, "requests") ? requestsOf(this.stored).routes : []);
  }

  /** For each node of the tree, 1 if `test` accepts a function of its stack. */
  marked(test: (info: FunctionInfo) => boolean): Uint8Array {
    const { parent, fn } = this.stored.tree();
    const accepted = this.functions.map(test);
    const marks = new Uint8Array(fn.length);
    for (let node = 0; node < fn.length; node++)
      marks[node] = accepted[fn[node]] ? 1 : (marks[parent[node]] ?? 0);
    return marks;
  }

  /** The innermost function of a node's stack that `test` accepts. */
  innermost(
    node: number,
    test: (info: FunctionInfo, fn: FunctionIndex) => boolean,
  ): FunctionIndex | undefined {
    const { parent, fn } = this.stored.tree();
    while (node !== NO_PARENT && !test(this.functions[fn[node]], fn[node])) node = parent[node];
    return node === NO_PARENT ? undefined : fn[node];
  }

  /** The place of a row that names its function. */
  locate({ function: name, file, line }: Omit<Place, "fn">): Place {
    const fn =
      file === null || line === null
        ? undefined
        : this.functionAt(file, line, 1e5, (info) => displayName(info) === name);
    return { function: name, file, line, fn: fn ?? null };
  }

  /** The caller through which most of its time went. */
  callerOf(fn: FunctionIndex): FunctionIndex | undefined {
    const edges = this.edges().filter(({ caller, callee }) => callee === fn && caller !== fn);
    return edges.sort((a, b) => b.weight - a.weight)[0]?.caller;
  }

  /** The innermost known function around a position, that `test` accepts. */
  functionAt(
    file: string,
    line: number,
    column: number,
    test?: (info: FunctionInfo) => boolean,
  ): FunctionIndex | undefined {
    const starts = (info: FunctionInfo): number => (info.line ?? 0) * 1e6 + (info.column ?? 0);
    let found: FunctionIndex | undefined;
    for (const [fn, info] of this.functions.entries()) {
      if (info.file !== file || starts(info) > line * 1e6 + column || (info.endLine ?? 0) < line) continue;
      if ((test?.(info) ?? true) && (found === undefined || starts(info) > starts(this.functions[found])))
        found = fn;
    }
    return found;
  }

  linesOf(file: string | null): string[] {
    if (!this.sources.has(file)) this.sources.set(file, sourceLines(this.stored, file));
    return this.sources.get(file)!;
  }

  excerptOf(fn: FunctionIndex): Excerpt {
    const info = this.functions[fn];
    if (!this.excerpts.has(fn)) this.excerpts.set(fn, new Excerpt(this.linesOf(info.file), info));
    return this.excerpts.get(fn)!;
  }

  placeOf(fn: FunctionIndex, line?: number | null): Place {
    const info = this.functions[fn];
    return { function: displayName(info), file: info.file, line: line ?? info.line, fn };
  }

  /** "parse (lib/parser.js:12)". */
  nameOf(fn: FunctionIndex): string {
    const info = this.functions[fn];
    return info.file === null ? displayName(info) : `${displayName(info)} (${shortLocation(info)})`;
  }

  /** As `--lines` and its like take it. */
  referenceTo(fn: FunctionIndex): string {
    const info = this.functions[fn];
    const isUnique = !this.functions.some((other) => other !== info && other.name === info.name);
    return isUnique && /^[\w$.]+$/.test(info.name) ? info.name : `${formatLocation(info)}:${info.column}`;
  }

  /** Whether this much work is worth a finding. */
  matters(work: Microseconds): boolean {
    const noticed = work >= Math.min(LEAST_SHARE_OF_RUN * this.elapsed, ALWAYS_NOTICED);
    return work >= LEAST_COST && work >= LEAST_SHARE * this.busy && noticed;
  }

  /** V8 charges collections to no function, so work that goes may take its share of them along. */
  withCollections(work: Microseconds): Microseconds {
    return Math.min((work * this.busy) / (this.busy - this.collecting), this.busy);
  }

  /** Requests overlap, so a sum of their waits says little of the run's length. Its part of all latency does. */
  ofRequests(summed: Microseconds): Microseconds {
    const latency = this.routes().reduce((sum, { meanMs, count }) => sum + 1000 * meanMs * count, 0);
    return latency === 0 ? 0 : Math.min(summed, (this.elapsed * Math.min(summed, latency)) / latency);
  }

  /** "1.20 s, 45% of the busy time". */
  ofBusy(work: Microseconds): string {
    return `${timeText(work)}, ${percent(work / this.busy)} of the busy time`;
  }
}

export function isOwnCode({ origin }: FunctionInfo): boolean {
  return origin === "own";
}

export function isProgramCode({ origin }: FunctionInfo): boolean {
  return origin === "own" || origin === "package";
}

/** A package's file is given from the package's name. */
export function shortLocation(place: Pick<Place, "file" | "line">): string {
  return formatLocation(place).replace(/^(?:.*\/)?node_modules\//s, "");
}

export function timeCost(time: Microseconds): Suspicion["cost"] {
  return { value: toMilliseconds(Math.round(time)), unit: "ms" };
}

export function timeText(time: Microseconds): string {
  return formatDuration(toMilliseconds(time));
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}
