import { lastHeld } from "../../analysis/measures/readings";
import { holds } from "../../model/captures";
import { formatBytes, formatDuration, plural } from "../../model/format";
import { displayName } from "../../model/function";
import type { RunNote } from "../../model/run";
import type { StoredRun } from "../../model/stored-run";
import { toMilliseconds } from "../../model/units";
import { type Selection, selectedThreads } from "../selection";
import { namedCallees } from "./source";

/** V8 optimises, and inlines, only what runs this often and is about this short. */
const HOT_CALLS = 20_000;
const SHORT_LINES = 30;
const LARGE_SHARE = 0.1;
const MOST_NAMED = 3;

/** The heap sampler sees no inlined frame. Time may, and the callee's first calls, and the source names it. */
function inliningNotes(stored: StoredRun, thread: string | undefined): RunNote[] {
  if (holds(stored.run, "uninlined") || !holds(stored.run, "counts")) return [];
  const functions = stored.functions();
  const totals = new Map(stored.totals(thread).map((row) => [row.fn, row]));
  const whole = [...totals.values()].reduce((sum, row) => sum + row.self, 0);
  const recorded = stored.recorded ?? stored;
  const edges = [...stored.edges(thread), ...recorded.edges(thread)];
  const calls = new Map(recorded.totals(thread).map((row) => [row.fn, row.calls]));
  const mayHold = (caller: number, callee: number): boolean => {
    const { counted, line, endLine } = functions[callee];
    const isShort = (endLine ?? Infinity) - (line ?? 0) <= SHORT_LINES;
    const isHot = counted && (calls.get(callee) ?? 0) >= HOT_CALLS;
    return isHot && isShort && (totals.get(callee)?.self ?? 0) < totals.get(caller)!.self;
  };
  return [...totals.values()]
    .filter(({ self }) => self > LARGE_SHARE * whole)
    .sort((a, b) => b.self - a.self)
    .slice(0, MOST_NAMED)
    .flatMap(({ fn, self }) => {
      const seen = edges.filter(({ caller }) => caller === fn).map(({ callee }) => callee);
      const callees = [...new Set([...seen, ...namedCallees(stored, fn)])].filter((callee) =>
        mayHold(fn, callee),
      );
      const names = callees
        .slice(0, MOST_NAMED)
        .map((callee) => `${displayName(functions[callee])} (${plural(calls.get(callee)!, "call")})`);
      const message = `The ${formatBytes(self)} of ${displayName(functions[fn])} probably include bytes of ${names.join(", ")}, inlined into it. To tell them apart, record with --no-inlining.`;
      return callees.length > 0 ? [{ code: "inlined-bytes", message }] : [];
    });
}

/** What a reader should know of bytes that smiley sampled. */
export function byteWarnings(stored: StoredRun, selection: Selection): RunNote[] {
  if (stored.run.status === "imported") return [];
  const { name } = stored.measure;
  const threads = selectedThreads(stored, selection);
  const readings = threads.map(({ id }) => stored.readings(name === "alloc" ? name : "live", id));
  const notes = inliningNotes(stored, selection.thread);

  const times = readings.flatMap((each) => each.map(({ at }, index) => at - (each[index - 1]?.at ?? at)));
  const gap = toMilliseconds(times.reduce((a, b) => Math.max(a, b), 0));
  if ((selection.since ?? selection.until) !== undefined && gap > 0) {
    const meaning = name === "live" ? "This is the range's last reading" : "Between two, times are estimates";
    notes.push({
      code: "reading-gap",
      message: `The heap was read up to ${formatDuration(gap)} apart. ${meaning}.`,
    });
  }
  const held = threads
    .map(({ id }) => lastHeld(stored, id))
    .find((reading, at) => reading && reading.at < readings[at].at(-1)!.at);
  if (name === "live" && selection.until === undefined && held) {
    const message = `Most memory was let go of at the very end. See what was alive before that with --until ${Math.ceil(toMilliseconds(held.at))}ms.`;
    notes.push({ code: "freed-at-end", message });
  }
  return notes;
}
