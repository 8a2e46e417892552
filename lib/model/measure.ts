import { formatBytes, formatDuration } from "./format";
import type { Amount, Milliseconds, Weight } from "./units";

export type Unit = "ms" | "bytes";

interface MeasureFacts {
  unit: Unit;
  /** Heads a figure, as in "Busy time 1.20 s". */
  title: string;
  /** Follows a figure, as in "1.20 s busy". */
  state: string;
  /** How to get a run that has it. */
  remedy: string;
  /** Its sample type in pprof and Pyroscope. */
  pprofType: string;
}

const FACTS = {
  busy: { unit: "ms", title: "Busy time", state: "busy", remedy: "smiley run app.js", pprofType: "wall" },
  wall: {
    unit: "ms",
    title: "Wall time",
    state: "elapsed",
    remedy: "smiley run app.js",
    pprofType: "elapsed",
  },
  live: {
    unit: "bytes",
    title: "Live memory",
    state: "live",
    remedy: "smiley run --memory app.js",
    pprofType: "inuse_space",
  },
  alloc: {
    unit: "bytes",
    title: "Allocated memory",
    state: "allocated",
    remedy: "smiley run --allocations app.js",
    pprofType: "alloc_space",
  },
  /** What was allocated within a range and is still held at the end. Over a whole run that is `live`. */
  kept: {
    unit: "bytes",
    title: "Kept memory",
    state: "kept",
    remedy: "smiley run --memory app.js",
    pprofType: "inuse_space",
  },
} satisfies Record<string, MeasureFacts>;

export type MeasureName = keyof typeof FACTS;

/** What a profile's weights are of. */
export interface Measure {
  name: MeasureName;
  unit: Unit;
}

export const MEASURES: Readonly<Record<MeasureName, MeasureFacts>> = FACTS;
/** A run's default is the first that it holds. */
export const MEASURE_NAMES = Object.keys(FACTS) as [MeasureName, ...MeasureName[]];

/** Those that arrive as `reading` records. The others are time, from slices. */
export const READ_MEASURES = ["live", "alloc"] as const satisfies MeasureName[];
export type ReadMeasure = (typeof READ_MEASURES)[number];

export function measureNamed(name: MeasureName): Measure {
  return { name, unit: MEASURES[name].unit };
}

export const BUSY = measureNamed("busy");

interface UnitFacts {
  /** How many whole weights make one of the unit. */
  weights: number;
  format(amount: Amount): string;
  /** What there is more or less of. */
  noun: string;
  more: string;
  less: string;
}

export const UNITS: Readonly<Record<Unit, UnitFacts>> = {
  ms: { weights: 1000, format: formatDuration, noun: "time", more: "slower", less: "faster" },
  bytes: { weights: 1, format: formatBytes, noun: "memory", more: "larger", less: "smaller" },
};

export function amountOf(weight: Weight, { unit }: Measure): Amount {
  return weight / UNITS[unit].weights;
}

export function formatAmount(amount: Amount, { unit }: Measure): string {
  return UNITS[unit].format(amount);
}

export function formatWeight(weight: Weight, measure: Measure): string {
  return formatAmount(amountOf(weight, measure), measure);
}

export interface SelfAndTotal {
  self: Amount;
  total: Amount;
  /** The same two, and only in a measure of time. */
  selfMs: Milliseconds;
  totalMs: Milliseconds;
}

export function selfAndTotal(self: Amount, total: Amount, measure: Measure): SelfAndTotal {
  return { self, total, ...inTimeOnly(measure, { selfMs: self, totalMs: total }) };
}

/** JSON fields that name milliseconds, such as `selfMs`, are left out in any other unit. */
export function inTimeOnly<Fields extends object>({ unit }: Measure, fields: Fields): Fields {
  return unit === "ms" ? fields : ({} as Fields);
}
