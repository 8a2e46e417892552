import type { Microseconds } from "./units";

// Durations are counted in buckets, 32 to each doubling, so a bucket's middle is within 1.6% of all that it holds.
const STEPS = 32;
const { clz32, floor } = Math;
const WORD = 2 ** 32;

/** Pairs of a bucket and how many durations fell into it. */
export type PackedHistogram = number[];

export function bucketOf(duration: Microseconds): number {
  if (duration < 2 * STEPS) return duration > 0 ? duration | 0 : 0;
  const shift = duration < WORD ? 26 - clz32(duration) : 58 - clz32(duration / WORD);
  return shift * STEPS + (duration < WORD ? duration >>> shift : floor(duration / 2 ** shift));
}

/** The shortest duration in a bucket. */
export function bucketStart(bucket: number): Microseconds {
  return bucket < 2 * STEPS ? bucket : (STEPS + (bucket % STEPS)) * 2 ** (floor(bucket / STEPS) - 1);
}

export class Histogram {
  private readonly counts = new Map<number, number>();
  count = 0;

  add(bucket: number, count: number): void {
    this.counts.set(bucket, (this.counts.get(bucket) ?? 0) + count);
    this.count += count;
  }

  addPacked(packed: PackedHistogram): void {
    for (let at = 0; at + 1 < packed.length; at += 2) this.add(packed[at], packed[at + 1]);
  }

  /** Shortest first. */
  buckets(): [bucket: number, count: number][] {
    return [...this.counts].sort(([a], [b]) => a - b);
  }

  /** The duration that `fraction` of all did not exceed. The longest is known exactly, and bounds it. */
  quantile(fraction: number, longest: Microseconds): Microseconds {
    let left = Math.max(1, Math.ceil(this.count * fraction));
    if (left >= this.count) return longest;
    for (const [bucket, count] of this.buckets()) {
      left -= count;
      if (left <= 0) return Math.min(longest, (bucketStart(bucket) + bucketStart(bucket + 1) - 1) / 2);
    }
    return longest;
  }
}
