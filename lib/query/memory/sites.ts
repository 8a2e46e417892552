import { lastHeld } from "../../analysis/measures/readings";
import type { Growth } from "../../analysis/memory/growth";
import { risingSites } from "../../analysis/memory/sites";
import { holds } from "../../model/captures";
import { type Origin, displayName } from "../../model/function";
import { allocateSamples } from "../../model/profile";
import type { Reading, StoredRun } from "../../model/stored-run";
import type { FunctionIndex, ThreadId, TimeRange } from "../../model/units";
import { type KeepingLine, keepingLines } from "./keeping";
import { memoryLogOf } from "./log";

export interface NamedPlace {
  function: string;
  file: string | null;
  line: number | null;
}

export interface GrowthSite extends NamedPlace {
  fn: FunctionIndex;
  origin: Origin;
  thread: ThreadId;
  bytesPerSecond: number;
  liveBytes: number;
  /** Set where this stands for all the stacks of a package, or of Node, that have none of your functions. */
  owner: string | null;
  /** Set where V8 charged the bytes to this caller, and their times show that they are its inlined callee's. */
  inlinedInto: NamedPlace | null;
  /** The stack that rose most, innermost first. */
  stack: NamedPlace[];
  /** Lines in or near the function that, by their text, store something or add a listener. */
  keeps: KeepingLine[];
}

const DEEPEST_STACK = 12;
/** V8 inlines nothing that has run less often. */
const HOT_CALLS = 500;

function judgedReadings(stored: StoredRun, thread: ThreadId, window: TimeRange): Reading[] {
  const end = Math.min(window.until, lastHeld(stored, thread)?.at ?? 0);
  const upTo = stored.readings("live", thread).filter(({ at }) => at <= end);
  const judged = upTo.filter(({ at }) => at >= window.since);
  // With few readings, all that is alive counts as growth since the start.
  const start = { at: memoryLogOf(stored, thread).rows[0].time, samples: () => allocateSamples(0) };
  return judged.length > 1 && window.since > start.at ? judged : [start, ...upTo.slice(-1)];
}

/** Where a thread's growth was allocated, largest first. */
export function sitesOf(
  stored: StoredRun,
  thread: ThreadId,
  { window, rates }: Growth,
  most: number,
): GrowthSite[] {
  if (rates.heap === undefined) return [];
  const functions = stored.functions();
  const calls = new Map(stored.totals(thread).map((row) => [row.fn, row.calls]));
  const callsOf = (fn: FunctionIndex): number | null => (functions[fn].counted ? (calls.get(fn) ?? 0) : null);
  const mayBeInlined = (fn: FunctionIndex): boolean =>
    !holds(stored.run, "uninlined") && functions[fn].origin === "own" && (callsOf(fn) ?? 0) >= HOT_CALLS;
  const placeOf = (fn: FunctionIndex): NamedPlace => {
    const { file, line } = functions[fn];
    return { function: displayName(functions[fn]), file, line };
  };
  return risingSites(stored.tree(), functions, judgedReadings(stored, thread, window), mayBeInlined)
    .slice(0, most)
    .map(({ fn, rate, bytes, owner, inlinedInto, stack }) => ({
      ...placeOf(fn),
      fn,
      origin: functions[fn].origin,
      thread,
      bytesPerSecond: Math.round(rate),
      liveBytes: bytes,
      owner,
      inlinedInto: inlinedInto === null ? null : placeOf(inlinedInto),
      stack: stack.slice(0, DEEPEST_STACK).map(placeOf),
      keeps: keepingLines(stored, fn, stack, callsOf),
    }));
}
