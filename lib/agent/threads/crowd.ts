import { add } from "../../host/originals";
import type { RunNote } from "../../model/run";
import { leaveNote } from "../../spool/relay";
import type { AgentSettings } from "../../spool/settings";
import { STARTING_SLOT, workerCount } from "./board";
import type { HelperData } from "./start-helper";

const FEW_WORKERS = 8;
const LONGEST_INTERVAL = 25_000;
const ASKED_AT_ONCE = 16;

const CROWDED: RunNote = {
  code: "many-workers",
  message: `More than ${FEW_WORKERS} workers ran at once, so the later ones were sampled less often, down to every ${LONGEST_INTERVAL / 1000} ms. Their times are coarser. Beyond ${ASKED_AT_ONCE}, workers also save in turns, so a kill loses more than a second.`,
};

/**
 * For a worker as it starts. A sampler costs about a twentieth of a core even while its thread is idle, so a hundred of them would
 * leave the program no time, and the longer that it took the more they would cost.
 */
export function settingsInCrowd({ board, settings, spool }: HelperData): AgentSettings {
  add(board, STARTING_SLOT, 1);
  const extra = workerCount(board) - FEW_WORKERS;
  const interval = Math.min(settings.interval * (1 + 2 * extra), LONGEST_INTERVAL);
  if (interval <= settings.interval) return settings;
  leaveNote(spool, CROWDED);
  return { ...settings, interval };
}

/** In how many groups the workers take turns to flush. */
export function turnsOfCrowd(board: Int32Array): number {
  return 1 + (((workerCount(board) - 1) / ASKED_AT_ONCE) | 0);
}
