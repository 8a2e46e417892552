import type { GaugeName, Summary } from "./types";
import { isChange } from "./wording";

/** Wall time holds busy time, and so is the news only where it changed by this much more. */
const WALL_BEYOND_BUSY = 2;
/** Counts are exact, so the slightest change is clear. One below this does not lead. */
const LEAST_CALLS_RATIO = 1.01;
const SEEMS_SLOWER = 1.25;

/** What a report starts with: `chosen` unless another gauge changed clearly, and says more. */
export function leadingGauge({ measures, per }: Summary, chosen: GaugeName): GaugeName {
  const size = (name: GaugeName): number => {
    const overall = measures[name];
    return overall !== undefined && isChange(overall.verdict) ? Math.abs(overall.head - overall.base) : 0;
  };
  const { busy, wall, calls } = measures;
  if (chosen === "busy" && size("wall") > 0) {
    // Requests queue, so their latency grows by many times what their work does, but in the same ratio.
    const [inWall, inBusy] = [wall!, busy!].map(({ base, head, ratio }) =>
      Math.abs(per === "request" ? Math.log(ratio) : head - base),
    );
    if (inWall > WALL_BEYOND_BUSY * inBusy) return "wall";
  }
  const inCalls = calls?.ratio ?? 1;
  // Fewer calls, or hardly more, would be false comfort above a time that seems to have doubled.
  const isBelied = [busy, wall].some((time) => (time?.ratio ?? 1) > SEEMS_SLOWER * Math.max(inCalls, 1));
  const callsMatter = Math.max(inCalls, 1 / inCalls) >= LEAST_CALLS_RATIO && !isBelied;
  const order: GaugeName[] = [chosen, "wall", "alloc", "live", ...(callsMatter ? (["calls"] as const) : [])];
  return order.find((name) => size(name) > 0) ?? chosen;
}
