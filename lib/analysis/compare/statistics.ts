import { jStat } from "jstat";

/** A difference between two groups, second minus first, and how well it is known. */
export interface Estimate {
  difference: number;
  standardError: number;
  degreesOfFreedom: number;
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function deviations(values: readonly number[]): number[] {
  const center = mean(values);
  return values.map((value) => value - center);
}

export function squaredDeviations(values: readonly number[]): number {
  return sum(deviations(values).map((each) => each ** 2));
}

export function dot(a: readonly number[], b: readonly number[]): number {
  return sum(a.map((value, index) => value * b[index]));
}

/**
 * Welch's comparison of two means. Each group needs two values. No group counts as steadier than
 * `leastSpread`: equal readings of a coarse clock prove little.
 */
export function welch(first: readonly number[], second: readonly number[], leastSpread = 0): Estimate {
  const [a, b] = [first, second].map((values) => {
    const freedom = values.length - 1;
    const variance = Math.max(squaredDeviations(values) / freedom, leastSpread ** 2);
    return { squaredError: variance / values.length, freedom };
  });
  const squaredError = a.squaredError + b.squaredError;
  return {
    difference: mean(second) - mean(first),
    standardError: Math.sqrt(squaredError),
    degreesOfFreedom: squaredError ** 2 / (a.squaredError ** 2 / a.freedom + b.squaredError ** 2 / b.freedom),
  };
}

/** Student's estimate of one mean, from at least two values. `leastSpread` is as for `welch`. */
export function oneSample(values: readonly number[], leastSpread = 0): Estimate {
  const degreesOfFreedom = values.length - 1;
  const spread = Math.max(Math.sqrt(squaredDeviations(values) / degreesOfFreedom), leastSpread);
  return { difference: mean(values), standardError: spread / Math.sqrt(values.length), degreesOfFreedom };
}

/** An estimate of the standard deviation that outliers hardly move: the scaled median absolute deviation. */
export function robustSpread(values: readonly number[]): number {
  const center = median(values);
  return 1.4826 * median(values.map((value) => Math.abs(value - center)));
}

/** The chance of a difference at least this large, either way, if there were none. */
export function pValue({ difference, standardError, degreesOfFreedom }: Estimate): number {
  if (difference === 0) return 1;
  const t = difference / standardError;
  return jStat.ibeta(degreesOfFreedom / (degreesOfFreedom + t * t), degreesOfFreedom / 2, 0.5);
}

/** Half the width of the confidence interval. */
export function margin({ standardError, degreesOfFreedom }: Estimate, confidence: number): number {
  return jStat.studentt.inv((1 + confidence) / 2, degreesOfFreedom) * standardError;
}

/**
 * Holm's correction, with weights: acting on every result below some level errs anywhere with at most that
 * chance. A heavier test gets more of it. Weights must not depend on which group a value is in.
 */
export function holm(pValues: readonly number[], weights: readonly number[]): number[] {
  const order = [...pValues.keys()].sort((a, b) => pValues[a] / weights[a] - pValues[b] / weights[b]);
  const corrected = [...pValues];
  let remaining = sum(weights);
  let highest = 0;
  for (const index of order) {
    highest = Math.max(highest, (pValues[index] * remaining) / weights[index]);
    corrected[index] = Math.min(highest, 1);
    remaining -= weights[index];
  }
  return corrected;
}
