import type { Origin } from "../../model/function";
import { type Measure, amountOf } from "../../model/measure";
import type { Amount, FunctionIndex } from "../../model/units";
import type { MatchedRun } from "./matched-runs";
import type { FunctionSide } from "./types";
import { type Basis, perUnit } from "./basis";
import type { SideName } from "./series";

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

/** smiley's own time is not the program's, and waiting counts only as wall time. */
export function isJudged(origin: Origin, { name }: Measure): boolean {
  return origin !== "smiley" && (origin !== "idle" || name === "wall");
}

/** Amounts and calls are for one unit of the basis. */
export function measureSide(runs: MatchedRun[], basis: Basis, side: SideName): MeasuredSide {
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
      if (!isJudged(infos[fn].origin, stored.measure)) continue;
      busy.samples += selfSamples;
      busy.weight += self;
    }
  });
  if (basis.per !== "run")
    for (const row of functions.values()) {
      [row.self, row.total] = [row.self, row.total].map((amounts) => perUnit(amounts, basis, side));
      row.calls &&= perUnit(row.calls, basis, side);
    }
  return {
    functions,
    perSample: amountOf(busy.weight / busy.samples, runs[0].stored.measure),
  };
}
