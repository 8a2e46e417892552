import { type Growth, type MemoryLog, type Region, growthOf } from "../../analysis/memory/growth";
import type { GrowthVerdict } from "../../analysis/memory/trend";
import { SmileyError } from "../../model/errors";
import { OUT_OF_MEMORY, type Run, type RunNote, shortId } from "../../model/run";
import type { StoredRun } from "../../model/stored-run";
import { type Microseconds, type Milliseconds, type ThreadId, toMilliseconds } from "../../model/units";
import { runJson } from "../run-json";
import { selectedThreads } from "../selection";
import { endingWarnings } from "../warnings";
import { memoryLogOf } from "./log";
import { type GrowthSite, sitesOf } from "./sites";

export interface Pauses {
  count: number;
  totalMs: Milliseconds;
  maxMs: Milliseconds;
}

interface Figures {
  /** The most that any one process, or thread's heap, reached. */
  peak: { rssBytes: number; heapBytes: number; externalBytes: number };
  /** The program's own. */
  collections: Pauses;
  /** The collections that smiley forced, for its readings. */
  forced: Pauses;
}

export interface MemoryGrowth {
  verdict: GrowthVerdict;
  /** Where growing, of all that grows. Else of the longest thread, and null where too little was seen. */
  bytesPerSecond: number | null;
  /** 95% */
  interval: [number, number] | null;
  /** The rate of each region that grows. Only `heap` has sites. */
  regions: Partial<Record<Region, number>>;
  /** What was judged: the run after its warm-up. */
  sinceMs: Milliseconds;
  untilMs: Milliseconds;
  /** Where steady only since it came to rest: when that was. */
  grewUntilMs: Milliseconds | null;
  /** Largest first. Empty without `--memory`. */
  sites: GrowthSite[];
}

export interface Memory extends Figures {
  run: Run;
  growth: MemoryGrowth;
  threads: (Figures & {
    id: ThreadId;
    name: string;
    verdict: GrowthVerdict;
    bytesPerSecond: number | null;
  })[];
  warnings: RunNote[];
}

const MOST_SITES = 10;

function momentOf(time: Microseconds): Milliseconds {
  return toMilliseconds(Math.round(Math.max(time, 0)));
}

function figuresOf(logs: MemoryLog[]): Figures {
  const rows = logs.flatMap((log) => log.rows);
  const all = logs.flatMap((log) => log.collections);
  const most = (values: number[]): number => values.reduce((a, b) => Math.max(a, b), 0);
  const pausesOf = (forced: boolean): Pauses => {
    const pauses = all.filter(({ kind }) => (kind === "forced") === forced).map(({ pauseUs }) => pauseUs);
    const total = pauses.reduce((a, b) => a + b, 0);
    return { count: pauses.length, totalMs: toMilliseconds(total), maxMs: toMilliseconds(most(pauses)) };
  };
  return {
    peak: {
      rssBytes: most(rows.map((row) => row.peakRss)),
      heapBytes: most([...rows.map((row) => row.heap), ...all.map((row) => row.before)]),
      externalBytes: most(rows.map((row) => row.external)),
    },
    collections: pausesOf(false),
    forced: pausesOf(true),
  };
}

function exhaustedThread(stored: StoredRun): ThreadId | null {
  if (!stored.notes().some(({ code }) => code === OUT_OF_MEMORY)) return null;
  const fullness = (id: ThreadId): number => {
    const last = memoryLogOf(stored, id).rows.at(-1);
    return last ? last.heap / last.heapLimit : 0;
  };
  return stored.threads().toSorted((a, b) => fullness(b.id) - fullness(a.id))[0].id;
}

/** A heap that filled up has grown, however briefly. */
function fatalGrowth({ rows }: MemoryLog): Growth {
  const [first, last] = [rows[0], rows.at(-1)!];
  const rate = ((last.heap - first.heap) / (last.time - first.time)) * 1e6;
  const slope = rate > 0 ? { rate, low: Number.NaN, high: Number.NaN } : null;
  return {
    verdict: "growing",
    slope,
    rates: slope ? { heap: rate } : {},
    window: { since: first.time, until: last.time },
  };
}

function judge(stored: StoredRun, id: ThreadId): Growth {
  const log = memoryLogOf(stored, id);
  const { kind, pid } = stored.threads().find((thread) => thread.id === id)!;
  const workers = stored
    .threads()
    .filter((thread) => thread.kind === "worker" && thread.pid === pid)
    .map((thread) => memoryLogOf(stored, thread.id))
    .filter(({ rows }) => rows.length > 0);
  return growthOf(log, kind === "worker" ? null : workers);
}

/** The threads' growths that make up the run's. */
function decidingOf(all: Growth[]): Growth[] {
  const length = ({ window }: Growth): number => window.until - window.since;
  const longestFirst = all.toSorted((a, b) => length(b) - length(a));
  const growing = longestFirst.filter(({ verdict }) => verdict === "growing");
  // Rates add up only at one time: not those of a program that was run, or restarted, three times.
  if (growing.length > 0) {
    const { since, until } = growing[0].window;
    return growing.filter(({ window }) => window.since <= until && window.until >= since);
  }
  // An idle launcher is steady, which says nothing of the program that it started.
  const lasting = longestFirst.filter((growth) => length(growth) >= length(longestFirst[0]) / 2);
  const doubtful =
    lasting.find(({ verdict }) => verdict === "too-short") ?? lasting.find(({ grewUntil }) => grewUntil);
  return [doubtful ?? longestFirst[0]];
}

/** Null for a run without a timeline, as those that were imported or recorded by an older smiley. */
export function memoryOf(view: StoredRun, thread?: ThreadId): Memory | null {
  const stored = view.recorded ?? view;
  const logs = selectedThreads(stored, { thread })
    .map(({ id, name }) => ({ id, name, log: memoryLogOf(stored, id) }))
    .filter(({ log }) => log.rows.length > 0);
  if (logs.length === 0) return null;
  const died = exhaustedThread(stored);
  const judged = logs.map((each) => {
    const growth = judge(stored, each.id);
    const isFatal = each.id === died && growth.rates.heap === undefined;
    return { ...each, growth: isFatal ? fatalGrowth(each.log) : growth };
  });
  const deciding = decidingOf(judged.map(({ growth }) => growth));
  const [{ verdict, window, grewUntil }] = deciding;
  const sum = (of: (growth: Growth) => number | undefined): number | null => {
    const total = deciding.reduce((all, growth) => all + (of(growth) ?? Number.NaN), 0);
    return Number.isNaN(total) ? null : Math.round(total);
  };
  const [low, high] = [sum(({ slope }) => slope?.low), sum(({ slope }) => slope?.high)];
  const regions: MemoryGrowth["regions"] = {};
  for (const { rates } of deciding)
    for (const region of Object.keys(rates) as Region[])
      regions[region] = (regions[region] ?? 0) + Math.round(rates[region]!);
  return {
    run: runJson(stored.run),
    ...figuresOf(logs.map(({ log }) => log)),
    growth: {
      verdict,
      bytesPerSecond: sum(({ slope }) => slope?.rate),
      interval: low === null || high === null ? null : [low, high],
      regions,
      sinceMs: momentOf(window.since),
      untilMs: momentOf(window.until),
      grewUntilMs: grewUntil === undefined ? null : momentOf(grewUntil),
      sites: judged
        .flatMap(({ id, growth }) => sitesOf(stored, id, growth, MOST_SITES))
        .sort((a, b) => b.bytesPerSecond - a.bytesPerSecond)
        .slice(0, MOST_SITES),
    },
    threads: judged.map(({ id, name, log, growth }) => ({
      id,
      name,
      ...figuresOf([log]),
      verdict: growth.verdict,
      bytesPerSecond: growth.slope && Math.round(growth.slope.rate),
    })),
    warnings: [...endingWarnings(stored), ...stored.notes()],
  };
}

export function requireMemory(stored: StoredRun, thread?: ThreadId): Memory {
  const memory = memoryOf(stored, thread);
  if (memory !== null) return memory;
  const remedy =
    stored.run.status === "imported"
      ? "See an imported heap profile with: smiley stats"
      : "Record one with: smiley run --memory app.js";
  throw new SmileyError(
    `The run ${shortId(stored.run.id)} has no timeline of memory. ${remedy}`,
    "not-found",
  );
}
