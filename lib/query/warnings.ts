import { holds } from "../model/captures";
import { formatCount, formatShare, plural } from "../model/format";
import type { RunNote } from "../model/run";
import type { SampleSums, StoredRun } from "../model/stored-run";
import { type Selection, selectedThreads } from "./selection";

/** With this many, a share of a fifth is known to about eight points either way. */
const TRUSTED_SAMPLES = 100;
const MOSTLY_IDLE = 0.5;
const LARGE_OVERHEAD = 0.2;
/** Less than this is mostly the first rewriting of the files, which counting needs too. */
const START_UP_US = 100_000;
/** With fewer events than this, the row (smiley) is rewriting and sampling, which other modes pay for too. */
const COSTLY_EVENTS = 1000;

/** What a reader should know before trusting the numbers of a selection, with the run's own notes. */
export function warningsOf(stored: StoredRun, sums: SampleSums, selection: Selection): RunNote[] {
  const { status } = stored.run;
  const isTime = stored.measure.unit === "ms";
  const isCounted = holds(stored.run, "counts");
  const busySamples = sums.samples - sums.idleSamples;
  const overhead = sums.smiley / (sums.time - sums.idle);
  const threads = selectedThreads(stored, selection);
  const cut = threads.reduce((sum, thread) => sum + thread.cutSamples, 0);
  const events = threads.reduce((sum, thread) => sum + thread.traceEvents, 0);
  const inRange = selection.since !== undefined || selection.until !== undefined;
  const remedy =
    status === "imported" || inRange || !isTime ? "" : " Give the program more work, or lower --interval.";
  const warnings: RunNote[] = [];
  const add = (code: string, message: string): number => warnings.push({ code, message });

  if (status === "running") add("running", "This run is still being recorded.");
  if (status === "incomplete") add("incomplete", "This run is incomplete: its recording was cut short.");
  if (status === "killed") {
    const lost = isCounted ? "samples and calls" : "samples";
    add("killed", `A signal ended the program, so the ${lost} of its last second may be missing.`);
  }
  if (busySamples < TRUSTED_SAMPLES)
    add(
      "few-samples",
      `Too few samples to trust the ${isTime ? "times" : "sizes"}: ${formatCount(busySamples)}.${remedy}`,
    );
  if (sums.idle / sums.time > MOSTLY_IDLE) {
    const idle = formatShare(sums.idle / sums.time);
    add(
      "mostly-idle",
      `The program was mostly idle (${idle}), waiting rather than computing. Shares leave that out.`,
    );
  }
  if (isTime && cut > 0)
    add(
      "cut-stacks",
      `V8 cut the deep stacks of ${plural(cut, "sample")}, so outer callers' totals are too low.`,
    );
  if (isTime && overhead > LARGE_OVERHEAD && sums.smiley > START_UP_US && events >= COSTLY_EVENTS) {
    const problem = `The tracer's own work, the row (smiley), is ${formatShare(overhead)} of the time.`;
    add("tracer-overhead", `${problem} For truer times, record with --mode count.`);
  }
  if (inRange && isCounted) add("whole-run-calls", "Calls are for the whole run, not for this time range.");
  return [...warnings, ...stored.notes()];
}
