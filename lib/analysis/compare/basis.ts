// What a comparison's figures are for one of: a run, a period of a rotated recording, or a request.
import type { StoredRun } from "../../model/stored-run";
import type { Series, SideName } from "./series";
import { mean, median, sum } from "./statistics";

export type Sides<Value> = Record<SideName, Value>;

export interface Basis {
  per: "run" | "period" | "request";
  /** How many of that each run holds. */
  sizes: Sides<number[]>;
  /** A period may be quiet or short, so a side's periods are added up, where runs would each count alike. */
  pooled: boolean;
  paired: boolean;
}

/** A period starts where the one before it ends, to within the rounding of their times. */
const SEAM_MS = 2;

export function mapSides<From, To>(
  sides: Sides<From>,
  change: (value: From, side: SideName) => To,
): Sides<To> {
  return { base: change(sides.base, "base"), head: change(sides.head, "head") };
}

function hasPeriods(runs: StoredRun[]): boolean {
  return runs.slice(1).some(({ run }, index) => {
    const { status, exitCode, startedAt, durationMs } = runs[index].run;
    const gap = Date.parse(run.startedAt) - Date.parse(startedAt) - (durationMs ?? 0);
    return status === "ok" && exitCode === null && gap < SEAM_MS && gap > -(durationMs ?? 0) / 2;
  });
}

function isWindow(stored: StoredRun): boolean {
  return stored.notes().some(({ code }) => code === "window");
}

function lengthOf(stored: StoredRun): number {
  return stored.run.durationMs ?? Math.max(0, ...stored.threads().map(({ end }) => end / 1000));
}

export function perRun(runs: Sides<unknown[]>, paired: boolean): Basis {
  return { per: "run", sizes: mapSides(runs, (side) => side.map(() => 1)), pooled: false, paired };
}

/** `requests` has each run's count, where both sides served some. */
export function basisOf(runs: Sides<StoredRun[]>, paired: boolean, requests: Sides<number[]> | null): Basis {
  const pooled = hasPeriods(runs.base) || hasPeriods(runs.head);
  // A whole program that always makes the same few requests is no service.
  const isService =
    requests !== null &&
    (pooled || new Set([...requests.base, ...requests.head]).size > 1 || runs.base.some(isWindow));
  if (isService) return perRequest(requests, paired, pooled);
  if (!pooled) return perRun(runs, paired);
  const usual = median([...runs.base, ...runs.head].map(lengthOf));
  const sizes = mapSides(runs, (side) => side.map((stored) => lengthOf(stored) / usual));
  return { per: "period", sizes, pooled, paired: false };
}

export function perRequest(sizes: Sides<number[]>, paired: boolean, arePeriods = false): Basis {
  const pooled = arePeriods || [...sizes.base, ...sizes.head].includes(0);
  return { per: "request", sizes, pooled, paired: paired && !pooled };
}

/**
 * One side's amounts, each for one unit of the basis. When pooled, their mean is the sum over the sum of sizes,
 * and their spread is that of this ratio estimate. One of them may then be below zero.
 */
export function perUnit(amounts: number[], { sizes, pooled }: Basis, side: SideName): number[] {
  if (!pooled) return amounts.map((amount, run) => amount / sizes[side][run]);
  const rate = sum(amounts) / sum(sizes[side]);
  const usual = mean(sizes[side]);
  return amounts.map((amount, run) => rate + (amount - rate * sizes[side][run]) / usual);
}

/** What each run's own amounts are multiplied by, in the side's mean. */
export function runWeights({ sizes, pooled }: Basis, side: SideName): number[] {
  const all = sum(sizes[side]);
  return sizes[side].map((size) => (pooled ? 1 / all : 1 / size / sizes[side].length));
}

/** What one sample stands for in one unit of the basis, on the coarser side. A side without samples has none. */
export function quantumOf(perSample: Sides<number>, { sizes }: Basis): number {
  const known = Object.values(mapSides(perSample, (amount, side) => amount / mean(sizes[side]))).filter(
    (each) => each > 0,
  );
  return known.length === 0 ? 1 : Math.max(...known);
}

export function seriesOf(values: Sides<number[]>, { paired, pooled }: Basis): Series {
  return { ...values, paired, additive: pooled };
}
