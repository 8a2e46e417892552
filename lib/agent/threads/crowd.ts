import type { RunNote } from "../../model/run";
import { leaveNote } from "../../spool/relay";
import type { AgentSettings } from "../../spool/settings";
import { workersWithThis } from "./board";
import type { HelperData } from "./start-helper";

const FEW_WORKERS = 8;
const LONGEST_INTERVAL = 25_000;

const CROWDED: RunNote = {
  code: "many-workers",
  message: `More than ${FEW_WORKERS} workers ran at once, so the later ones were sampled less often, down to every ${LONGEST_INTERVAL / 1000} ms. Their times are coarser.`,
};

/**
 * For a worker. A sampler costs about a twentieth of a core even while its thread is idle, so a hundred of them would
 * leave the program no time, and the longer that it took the more they would cost.
 */
export function settingsInCrowd({ board, settings, spool }: HelperData): AgentSettings {
  const extra = workersWithThis(board) - FEW_WORKERS;
  const interval = Math.min(settings.interval * (1 + 2 * extra), LONGEST_INTERVAL);
  if (interval <= settings.interval) return settings;
  leaveNote(spool, CROWDED);
  return { ...settings, interval };
}
