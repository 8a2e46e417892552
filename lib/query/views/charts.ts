import { callGraph } from "../../analysis/call-graph";
import { flameGraph } from "../../analysis/flame/graph";
import type { FlameProfile } from "../../analysis/flame/types";
import { SmileyError } from "../../model/errors";
import type { StoredRun } from "../../model/stored-run";
import { FLAME_REQUEST, busiestThread, flameProfileOf } from "../flame";
import { flag, parsed, whole } from "../input";
import { breakdownOf } from "../owners";
import { runQuery } from "../query";
import { lastResult } from "../remember";
import { SELECTION, type Selection, WHOLE_RUN } from "../selection";
import { timelineOf } from "../timeline";

export const DEFAULT_THRESHOLD_PERCENT = 1;

function parsePercent(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text) && Number(text) <= 100) return Number(text);
  throw new SmileyError("Expected a percentage from 0 to 100.");
}

const lastProfile = lastResult<FlameProfile>();

/** Each zoom and search asks again, and decoding the samples is the slow part. */
function profileOf(stored: StoredRun, selection: Selection): FlameProfile {
  const key = Object.keys(SELECTION).map((name) => selection[name as keyof Selection]);
  return lastProfile(stored, key, () => flameProfileOf(stored, selection));
}

export const CHART_VIEWS = {
  flame: runQuery({
    input: { ...SELECTION, ...FLAME_REQUEST },
    read(stored, input) {
      const thread =
        input.thread ?? (input.order === "time" ? busiestThread(stored.threads())?.id : undefined);
      return flameGraph(profileOf(stored, { ...input, thread }), input);
    },
  }),
  breakdown: runQuery({ input: SELECTION, read: (stored, selection) => breakdownOf(stored, selection) }),
  timeline: runQuery({
    input: { ...WHOLE_RUN, offset: whole() },
    read: (stored, { thread, offset }) => timelineOf(stored, thread, offset),
  }),
  "call-graph": runQuery({
    input: { ...SELECTION, threshold: parsed(parsePercent), own: flag(), fn: whole() },
    read: (stored, { threshold = DEFAULT_THRESHOLD_PERCENT, own = false, fn, ...selection }) =>
      callGraph(profileOf(stored, selection), { threshold: threshold / 100, own, focus: fn }),
  }),
};
