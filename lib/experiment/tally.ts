import { type Sides, perRun } from "../analysis/compare/basis";
import { type Reading, judgeGauge, readGauge } from "../analysis/compare/gauges";
import type { MeasuredOverall } from "../analysis/compare/types";
import type { MeasureName } from "../model/measure";
import type { StoredRun } from "../model/stored-run";
import type { RunId } from "../model/units";

/** The overall result after each pair, as a whole comparison would give it, without reading any run twice. */
export class Tally {
  readonly ids: Sides<RunId[]> = { base: [], head: [] };
  readonly results: MeasuredOverall[] = [];
  private readonly readings: Sides<Reading[]> = { base: [], head: [] };

  constructor(private readonly measure: MeasureName) {}

  add(pair: Sides<StoredRun>): void {
    for (const side of ["base", "head"] as const) {
      this.ids[side].push(pair[side].run.id);
      this.readings[side].push(readGauge(pair[side], this.measure));
    }
    this.results.push(judgeGauge(this.measure, this.readings, perRun(this.ids, true)));
  }
}
