import type { Batch } from "../../model/batch";
import { holds } from "../../model/captures";
import { formatBytes, formatCommand } from "../../model/format";
import { OUT_OF_MEMORY, type RunNote, type RunOutcome, type RunStart } from "../../model/run";
import type { Microseconds } from "../../model/units";

/** Node aborts when the heap is full. A shell or npm in between turns that into a status. */
const ABORTED = 134;
const NEARLY_FULL = 0.75;
/** Bytes a microsecond: about as fast as a heap can fill. */
const FASTEST = 1000;
/** A thread writes a row about once a second, but not while V8 collects and collects at the limit. */
const LONGEST_GAP: Microseconds = 2_000_000;

/** Follows one thread's heap, to tell afterwards whether that is what it died of. Nothing runs at such a death. */
export class HeapWatch {
  private last: { time: Microseconds; heap: number; limit: number; rate: number } | null = null;

  take({ columns: { time, heap, heapLimit } }: Batch<"memory">): void {
    for (let row = 0; row < time.length; row++) {
      const { last } = this;
      // A row just after a reading says nothing of the pace.
      const spaced = last !== null && time[row] - last.time > 20_000 && heap[row] > last.heap;
      const rate = spaced ? (heap[row] - last.heap) / (time[row] - last.time) : (last?.rate ?? 0);
      this.last = { time: time[row], heap: heap[row], limit: heapLimit[row], rate };
    }
  }

  /** For a thread that never wrote its end. */
  noteOn(who: string, run: RunStart, { signal, exitCode, durationMs }: RunOutcome): RunNote | null {
    if (this.last === null) return null;
    const { time, heap, limit, rate } = this.last;
    const aborted = signal === "SIGABRT" || signal === "SIGTRAP" || exitCode === ABORTED;
    const unseen = Math.min((durationMs ?? 0) * 1000 - time, LONGEST_GAP);
    const expected = heap + rate * unseen;
    const sure = aborted && expected >= NEARLY_FULL * limit;
    // How a child process ended is not known, only that it wrote no end.
    const likely = aborted
      ? heap + FASTEST * unseen >= limit
      : signal === null && (heap >= NEARLY_FULL * limit || expected >= limit);
    if (!sure && !likely) return null;
    const next = holds(run, "live")
      ? "See what filled it with: smiley memory"
      : `Find what fills it with: smiley run --memory -- ${formatCommand(run.command)}`;
    const seen = `${formatBytes(heap)} of ${formatBytes(limit)} when last seen`;
    return {
      code: OUT_OF_MEMORY,
      message: `${who} ${sure ? "" : "most likely "}ran out of heap memory (${seen}). ${next}`,
    };
  }
}
