import { lastHeld } from "../../analysis/measures/readings";
import { type Growth, type MemoryLog, type Region, growthOf } from "../../analysis/memory/growth";
import { risingSites } from "../../analysis/memory/sites";
import type { GrowthVerdict } from "../../analysis/memory/trend";
import { SmileyError } from "../../model/errors";
import { allocateSamples } from "../../model/profile";
import { OUT_OF_MEMORY, type Run, type RunNote, shortId } from "../../model/run";
import type { StoredRun } from "../../model/stored-run";
import { type Milliseconds, type ThreadId, toMilliseconds } from "../../model/units";
import { runJson } from "../run-json";
import { selectedThreads } from "../selection";
import { endingWarnings } from "../warnings";
import { lastProcessOf, memoryLogOf } from "./log";
import { type GrowthSite, growthSite } from "./sites";

interface Figures {
  /** The most that any one process, or thread's heap, reached. */
  peak: { rssBytes: number; heapBytes: number; externalBytes: number };
  /** The program's own. Those that smiley forced for its readings are left out. */
  collections: { count: number; totalMs: Milliseconds; maxMs: Milliseconds };
}

export interface MemoryGrowth {
  verdict: GrowthVerdict;
  /** Where growing, of all that grows. Where steady, of the heap of the longest thread. */
  bytesPerSecond: number | null;
  /** 95% */
  interval: [number, number] | null;
  /** The rate of each region that grows. Only `heap` has sites. */
  regions: Partial<Record<Region, number>>;
  /** What was judged: the run after its warm-up. */
  sinceMs: Milliseconds;
  untilMs: Milliseconds;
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

function figuresOf(logs: MemoryLog[]): Figures {
  const rows = logs.flatMap((log) => log.rows);
  const all = logs.flatMap((log) => log.collections);
  const pauses = all.filter(({ kind }) => kind !== "forced").map(({ pauseUs }) => pauseUs);
  const most = (values: number[]): number => values.reduce((a, b) => Math.max(a, b), 0);
  return {
    peak: {
      rssBytes: most(rows.map((row) => row.peakRss)),
      heapBytes: most([...rows.map((row) => row.heap), ...all.map((row) => row.before)]),
      externalBytes: most(rows.map((row) => row.external)),
    },
    collections: {
      count: pauses.length,
      totalMs: toMilliseconds(pauses.reduce((a, b) => a + b, 0)),
      maxMs: toMilliseconds(most(pauses)),
    },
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

function sitesOf(stored: StoredRun, thread: ThreadId, { window, rates }: Growth): GrowthSite[] {
  if (rates.heap === undefined) return [];
  const end = Math.min(window.until, lastHeld(stored, thread)?.at ?? 0);
  const upTo = stored.readings("live", thread).filter(({ at }) => at <= end);
  const judged = upTo.filter(({ at }) => at >= window.since);
  // With few readings, all that is alive counts as growth since the start.
  const start = {
    at: lastProcessOf(memoryLogOf(stored, thread)).rows[0].time,
    samples: () => allocateSamples(0),
  };
  const readings = judged.length > 1 && window.since > start.at ? judged : [start, ...upTo.slice(-1)];
  return risingSites(stored.tree(), stored.functions(), readings).map((site) =>
    growthSite(stored, thread, site),
  );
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
    const life = lastProcessOf(each.log);
    // The resident size is the whole process's, so it says something only of a thread that has it alone.
    const alone = !stored.threads().some(({ id, pid }) => id !== each.id && pid === life.rows[0].pid);
    const growth = growthOf(life, alone);
    return {
      ...each,
      growth: each.id === died && growth.rates.heap === undefined ? fatalGrowth(life) : growth,
    };
  });
  const growing = judged.filter(({ growth }) => growth.verdict === "growing");
  const length = ({ growth: { window } }: (typeof judged)[number]): number => window.until - window.since;
  const deciding = (
    growing.length > 0 ? growing : judged.toSorted((a, b) => length(b) - length(a)).slice(0, 1)
  ).map(({ growth }) => growth);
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
      verdict: deciding[0].verdict,
      bytesPerSecond: sum(({ slope }) => slope?.rate),
      interval: low === null || high === null ? null : [low, high],
      regions,
      sinceMs: toMilliseconds(Math.round(Math.max(deciding[0].window.since, 0))),
      untilMs: toMilliseconds(Math.round(Math.max(deciding[0].window.until, 0))),
      sites: growing
        .flatMap(({ id, growth }) => sitesOf(stored, id, growth))
        .sort((a, b) => b.bytesPerSecond - a.bytesPerSecond)
        .slice(0, MOST_SITES),
    },
    threads: judged.map(({ id, name, log, growth: { verdict, slope } }) => ({
      id,
      name,
      ...figuresOf([log]),
      verdict,
      bytesPerSecond: slope && Math.round(slope.rate),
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
