import type { Batch } from "../model/batch";
import type { Microseconds } from "../model/units";

/**
 * Drops the runs of routes that no sample fell in, which under load is most of them. `times` are those of the
 * thread's last slice: a run that reaches outside it stays, since its samples may be yet to come.
 */
export function keepSampledRuns({ columns }: Batch<"route-runs", unknown>, times: Float64Array): void {
  const firstFrom = (time: Microseconds): number => {
    let [low, high] = [0, times.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (times[middle] < time) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  columns.spans = columns.spans.map((spans, row) => {
    const kept: number[] = [];
    for (let at = 0; at + 1 < spans.length; at += 2) {
      const start = columns.time[row] + spans[at];
      const sample = firstFrom(start);
      if (sample === 0 || sample === times.length || times[sample] < start + spans[at + 1])
        kept.push(spans[at], spans[at + 1]);
    }
    return kept;
  });
}
