import type { Origin } from "../../model/function";
import { amountOf } from "../../model/measure";
import type { Amount, FunctionIndex } from "../../model/units";
import type { MatchedRun } from "./matched-runs";
import type { FunctionSide } from "./types";

/** One function in each run of one side, with zeros where it did not run. */
export interface Measurements {
  self: Amount[];
  total: Amount[];
  totalSamples: number[];
  /** Null unless it was counted wherever it ran. */
  calls: number[] | null;
  seenIn: FunctionSide["seenIn"];
}

export interface MeasuredSide {
  /** By index into the shared table. Only functions that ran. */
  functions: Map<FunctionIndex, Measurements>;
  /** What a sample stood for, on average. */
  perSample: Amount;
}

/** Waiting is not work, and smiley's own time is not the program's. */
export function isBusy(origin: Origin): boolean {
  return origin !== "idle" && origin !== "smiley";
}

export function measureSide(runs: MatchedRun[]): MeasuredSide {
  const functions = new Map<FunctionIndex, Measurements>();
  const zeros = (): number[] => runs.map(() => 0);
  const busy = { samples: 0, weight: 0 };
  runs.forEach(({ stored, functions: infos, shared }, run) => {
    for (const { fn, calls, self, total, selfSamples, totalSamples } of stored.totals()) {
      const seenIn = { run: stored.run.id, fn };
      const row = functions.get(shared[fn]) ?? {
        self: zeros(),
        total: zeros(),
        totalSamples: zeros(),
        calls: zeros(),
        seenIn,
      };
      functions.set(shared[fn], row);
      row.seenIn = seenIn;
      row.self[run] += amountOf(self, stored.measure);
      row.total[run] += amountOf(total, stored.measure);
      row.totalSamples[run] += totalSamples;
      if (!infos[fn].counted) row.calls = null;
      else if (row.calls) row.calls[run] += calls;
      if (!isBusy(infos[fn].origin)) continue;
      busy.samples += selfSamples;
      busy.weight += self;
    }
  });
  return {
    functions,
    perSample: amountOf(busy.weight / busy.samples, runs[0].stored.measure),
  };
}
