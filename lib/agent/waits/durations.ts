import { list, table } from "../../host/originals";
import { type PackedHistogram, bucketOf } from "../../model/histogram";
import type { Microseconds } from "../../model/units";

/** Counts durations inside the program, without keeping them. */
export class Durations {
  longest: Microseconds = 0;
  private readonly counts = table<number>();

  add(duration: Microseconds): void {
    const bucket = bucketOf(duration);
    this.counts[bucket] = (this.counts[bucket] ?? 0) + 1;
    if (duration > this.longest) this.longest = duration;
  }

  pack(): PackedHistogram {
    const packed = list<number>();
    for (const bucket in this.counts) {
      packed[packed.length] = +bucket;
      packed[packed.length] = this.counts[bucket]!;
    }
    return packed;
  }
}
