import { holds } from "../model/captures";
import { formatCount, formatShare, plural } from "../model/format";
import type { RunNote, RunStatus } from "../model/run";
import type { SampleSums, StoredRun } from "../model/stored-run";
import { byteWarnings } from "./memory/warnings";
import { commandIn, probeNotes } from "./probe-cost";
import { type Selection, selectedThreads } from "./selection";
import { summedWaits } from "./summed-waits";

/** With this many, a share of a fifth is known to about eight points either way. */
const TRUSTED_SAMPLES = 100;
const MOSTLY_IDLE = 0.5;
const LARGE_OVERHEAD = 0.2;
/** Less than this is mostly the first rewriting of the files, which counting needs too. */
const START_UP_US = 100_000;
/** With fewer events than this, the row (smiley) is rewriting and sampling, which other modes pay for too. */
const COSTLY_EVENTS = 1000;

/** Of all time. Less than this at no await is not worth a note. */
const LARGE_REST = 0.2;

/** What is missing from the end of a run, whatever is asked of it. */
export function endingWarnings({ run }: StoredRun): RunNote[] {
  const lost = holds(run, "counts") ? "samples and calls" : "samples";
  const messages: Partial<Record<RunStatus, string>> = {
    running: "This run is still being recorded.",
    incomplete: "This run is incomplete: its recording was cut short.",
    killed: `A signal ended the program, so the ${lost} of its last second may be missing.`,
  };
  const message = messages[run.status];
  return message === undefined ? [] : [{ code: run.status, message }];
}

/** `share` is the part of the time that was idle at no probed await. */
export function unattributedNotes(share: number): RunNote[] {
  const message = `For ${formatShare(share)} of the time no await of probed code was pending: the program had nothing to do, or waited through callbacks or inside a dependency. To follow one, record with --include-package NAME.`;
  return share > LARGE_REST ? [{ code: "unattributed-idle", message }] : [];
}

/** What a reader should know before trusting the numbers of a selection, with the run's own notes. */
export function warningsOf(stored: StoredRun, sums: SampleSums, selection: Selection): RunNote[] {
  const { status } = stored.run;
  const isTime = stored.measure.unit === "ms";
  const isCounted = holds(stored.run, "counts");
  const busySamples = sums.samples - sums.idleSamples;
  const overhead = sums.smiley / (sums.weight - sums.idle);
  const threads = selectedThreads(stored, selection);
  const cut = threads.reduce((sum, thread) => sum + thread.cutSamples, 0);
  const events = threads.reduce((sum, thread) => sum + thread.traceEvents, 0);
  // An idle worker does not make a busy program idle.
  const elapsed = Math.min(
    sums.weight,
    threads.reduce((most, { duration }) => Math.max(most, duration), 0),
  );
  const inRange = selection.since !== undefined || selection.until !== undefined;
  const remedy =
    status === "imported" || inRange || !isTime ? "" : " Give the program more work, or lower --interval.";
  const warnings = endingWarnings(stored);
  const add = (code: string, message: string): number => warnings.push({ code, message });

  if (busySamples < TRUSTED_SAMPLES)
    add(
      "few-samples",
      `Too few samples to trust the ${isTime ? "times" : "sizes"}: ${formatCount(busySamples)}.${remedy}`,
    );
  if (stored.measure.name === "wall") warnings.push(...unattributedNotes(sums.idle / sums.weight));
  else if (sums.weight - sums.idle < (1 - MOSTLY_IDLE) * elapsed) {
    const next =
      summedWaits(stored, selection.thread).size > 0
        ? " To see what for, use smiley waits, or --measure wall."
        : "";
    const idle = formatShare(sums.idle / sums.weight);
    add(
      "mostly-idle",
      `The program was mostly idle (${idle}), waiting rather than computing. Shares leave that out.${next}`,
    );
  }
  if (!isTime) warnings.push(...byteWarnings(stored, selection));
  if (isTime && cut > 0)
    add(
      "cut-stacks",
      `V8 cut the deep stacks of ${plural(cut, "sample")}, so outer callers' totals are too low.`,
    );
  const probes = probeNotes(stored, sums, selection);
  if (isTime && overhead > LARGE_OVERHEAD && sums.smiley > START_UP_US && events >= COSTLY_EVENTS) {
    const problem = `The tracer's own work, the row (smiley), is ${formatShare(overhead)} of the time.`;
    // The note on probes names a command that mends both.
    add(
      "tracer-overhead",
      probes.length > 0 ? problem : `${problem} For truer times: ${commandIn("count", stored.run)}`,
    );
  }
  warnings.push(...probes);
  if ((inRange || stored.route !== undefined) && isCounted)
    add("whole-run-calls", `Calls are for the whole run, not for this ${inRange ? "time range" : "route"}.`);
  return [...warnings, ...stored.notes()];
}
