import { type Sides, perRequest, perRun } from "../analysis/compare/basis";
import { type Reading, judgeGauge, readGauge } from "../analysis/compare/gauges";
import { requestCount, trafficOf } from "../analysis/compare/routes";
import type { MeasuredOverall } from "../analysis/compare/types";
import type { StoredRun } from "../model/stored-run";
import type { RunId } from "../model/units";
import type { ExperimentOptions } from "./options";

/** One run as an experiment judges it. `requests` is 0 unless it is judged for each of them. */
export function readRun(
  stored: StoredRun,
  { measure = "busy", load }: ExperimentOptions,
): Reading & { requests: number } {
  const requests = load === undefined || measure === "live" ? 0 : requestCount(trafficOf(stored));
  return { ...readGauge(stored, measure, requests > 0 ? "request" : "run"), requests };
}

/** The overall result after each pair, as a whole comparison would give it, without reading any run twice. */
export class Tally {
  readonly ids: Sides<RunId[]> = { base: [], head: [] };
  readonly results: MeasuredOverall[] = [];
  private readonly readings: Sides<Reading[]> = { base: [], head: [] };
  private readonly requests: Sides<number[]> = { base: [], head: [] };

  constructor(private readonly options: ExperimentOptions) {}

  add(pair: Sides<StoredRun>): void {
    for (const side of ["base", "head"] as const) {
      const reading = readRun(pair[side], this.options);
      this.ids[side].push(pair[side].run.id);
      this.readings[side].push(reading);
      this.requests[side].push(reading.requests);
    }
    const isServed = Object.values(this.requests).every((side) => side.some((count) => count > 0));
    const basis = isServed ? perRequest(this.requests, true) : perRun(this.ids, true);
    this.results.push(judgeGauge(this.options.measure ?? "busy", this.readings, basis));
  }
}
