export interface Point {
  seconds: number;
  bytes: number;
}

/** Bytes a second, with a 95% interval. */
export interface Slope {
  rate: number;
  low: number;
  high: number;
}

/** Every pair of points is compared. */
const MOST_POINTS = 120;

/** At most `most` of the items, evenly spread, the first and last among them. */
export function thinned<Item>(items: Item[], most: number): Item[] {
  if (items.length <= most) return items;
  return Array.from({ length: most }, (_, at) => items[Math.round((at * (items.length - 1)) / (most - 1))]);
}

/** Theil and Sen's median of slopes, which a few outliers do not move. Null with fewer than two moments. */
export function slopeOf(all: Point[]): Slope | null {
  const points = thinned(all, MOST_POINTS);
  const slopes = points
    .flatMap((late, at) =>
      points.slice(0, at).map((early) => (late.bytes - early.bytes) / (late.seconds - early.seconds)),
    )
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  if (slopes.length === 0) return null;
  const [count, middle] = [points.length, (slopes.length - 1) / 2];
  const reach = 0.98 * Math.sqrt((count * (count - 1) * (2 * count + 5)) / 18);
  return {
    rate: (slopes[Math.floor(middle)] + slopes[Math.ceil(middle)]) / 2,
    low: slopes[Math.max(Math.floor(middle - reach), 0)],
    high: slopes[Math.min(Math.ceil(middle + reach), slopes.length - 1)],
  };
}

export type GrowthVerdict = "growing" | "steady" | "too-short";

export interface Trend {
  verdict: GrowthVerdict;
  slope: Slope | null;
}

const LEAST_POINTS = 3;
/** For the last half and the last third: the least share of the whole's rate. A cache that is filling up falls short. */
const TAILS = [
  [1 / 2, 0.5],
  [1 / 3, 0.35],
];

/** Bytes a second. A healthy program's warm-up can go on at this pace for a minute. */
const SLOWEST = 50_000;

/**
 * Whether the points rise by `leastRise` bytes or more, and are still rising as they end.
 * `excused` is the part of their rate that has a harmless cause.
 */
export function trendOf(points: Point[], leastRise: number, excused = 0): Trend {
  const slope = slopeOf(points);
  if (slope === null || points.length < LEAST_POINTS) return { verdict: "too-short", slope: null };
  const end = points.at(-1)!.seconds;
  const length = end - points[0].seconds;
  const [rate, low] = [slope.rate - excused, slope.low - excused];
  const isLarge = rate * length >= leastRise;
  if (!isLarge && !(rate >= SLOWEST && slope.low > 0)) return { verdict: "steady", slope };

  const tails = TAILS.map(([part, share]) => {
    const first = points.findIndex(({ seconds }) => seconds >= end - part * length);
    const tail = slopeOf(points.slice(Math.min(first, points.length - 2))) ?? slope;
    return { ...tail, isSlow: tail.rate < share * slope.rate };
  });
  const slowTails = tails.filter(({ isSlow }) => isSlow);
  // A tail that is only noisy is no sign that a clear rise has ended, and one that still rises may be a leak's.
  const hasEnded = slowTails.some(({ high }) => high < slope.rate || slope.low <= 0);
  if (hasEnded && tails.some((tail) => tail.low - excused < SLOWEST)) return { verdict: "steady", slope };
  const isClear = slowTails.length === 0 && isLarge && low * length >= leastRise / 2;
  return { verdict: isClear ? "growing" : "too-short", slope };
}
