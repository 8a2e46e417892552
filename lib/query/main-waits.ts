import { holds } from "../model/captures";
import type { StoredRun } from "../model/stored-run";
import type { StatsSummary } from "./stats";
import { type WaitRow, waitsOf } from "./waits";

const SHOWN = 3;
const MOSTLY = 0.5;
/** Of the run's time. */
const NOTABLE = 0.02;

/** The few awaits that explain a mostly idle run. A busy run has none. */
export function mainWaits(stored: StoredRun, { idle, total }: StatsSummary): WaitRow[] {
  if (!holds(stored.run, "waits") || idle <= MOSTLY * total) return [];
  const { waits, durationMs } = waitsOf(stored, { limit: SHOWN });
  return waits.filter(({ wallMs }) => wallMs >= NOTABLE * durationMs);
}
