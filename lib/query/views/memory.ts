import type { Span } from "../../analysis/flame/types";
import { lastHeld } from "../../analysis/measures/readings";
import { thinned } from "../../analysis/memory/trend";
import type { StoredRun } from "../../model/stored-run";
import type { Microseconds, ThreadId } from "../../model/units";
import { memoryLogOf } from "../memory/log";
import { runQuery } from "../query";
import { WHOLE_RUN, selectedThreads } from "../selection";

const COLUMNS = 400;
const MOST_SURVIVORS = 150;

/** Each series has a value for each of the span's equal columns, added up over threads. */
export interface MemoryTimeline {
  /** The same as that of the threads' activity. */
  span: Span;
  /** The most within the column. */
  heap: number[];
  external: number[];
  rss: number[];
  /** The longest of the program's own collections. */
  pause: Microseconds[];
  /** The heap after full collections. Only where one thread is shown. */
  survivors: { time: Microseconds; bytes: number }[];
  /** When the measure `kept` was read, in the thread that was read last. */
  keptAt: Microseconds | null;
}

/** Straight lines between the points, and the highest where a column has several. */
function columnsOf(points: [time: Microseconds, value: number][], end: Microseconds): number[] {
  const columns = Array<number>(COLUMNS).fill(0);
  const columnOf = (time: Microseconds): number =>
    Math.min(Math.max(Math.floor((time / end) * COLUMNS), 0), COLUMNS - 1);
  points.forEach(([time, value], at) => {
    const [from, before] =
      at === 0 ? [columnOf(time), value] : [columnOf(points[at - 1][0]), points[at - 1][1]];
    const to = columnOf(time);
    for (let column = Math.min(from + 1, to); column <= to; column++) {
      const between = to === from ? value : before + ((value - before) * (column - from)) / (to - from);
      columns[column] = Math.max(columns[column], Math.round(between));
    }
  });
  return columns;
}

function added(series: number[][]): number[] {
  return series[0].map((_, column) => series.reduce((sum, each) => sum + each[column], 0));
}

function memoryTimelineOf(view: StoredRun, thread: ThreadId | undefined): MemoryTimeline | null {
  const stored = view.recorded ?? view;
  const threads = selectedThreads(stored, { thread }).filter(
    ({ id }) => memoryLogOf(stored, id).rows.length > 0,
  );
  if (threads.length === 0) return null;
  const logs = threads.map(({ id }) => memoryLogOf(stored, id));
  const end =
    stored.threads().reduce((latest, each) => Math.max(latest, each.end), 0) || logs[0].rows.at(-1)!.time;
  const pause = Array<number>(COLUMNS).fill(0);
  for (const { time, kind, pauseUs } of logs.flatMap(({ collections }) => collections)) {
    const column = Math.floor((time / end) * COLUMNS);
    if (kind !== "forced" && pauseUs > pause[column]) pause[column] = pauseUs;
  }
  const heapOf = ({ rows, collections }: (typeof logs)[number]): number[] => {
    const teeth = collections.flatMap(
      ({ time, before, after }) =>
        [
          [time, before],
          [time, after],
        ] as [number, number][],
    );
    const points = [...rows.map(({ time, heap }): [number, number] => [time, heap]), ...teeth];
    return columnsOf(
      points.sort((a, b) => a[0] - b[0]),
      end,
    );
  };
  // A process's first thread outlives its workers, and its resident size holds theirs.
  const processes = logs.filter(
    ({ rows }, at) => logs.findIndex((log) => log.rows[0].pid === rows[0].pid) === at,
  );
  const full =
    logs.length === 1 ? logs[0].collections.filter(({ kind, time }) => kind !== "minor" && time <= end) : [];
  const kept = threads.flatMap(({ id }) => lastHeld(stored, id)?.at ?? []);
  return {
    span: { from: 0, to: end },
    heap: added(logs.map(heapOf)),
    external: added(
      logs.map(({ rows }) =>
        columnsOf(
          rows.map(({ time, external }) => [time, external]),
          end,
        ),
      ),
    ),
    rss: added(
      processes.map(({ rows }) =>
        columnsOf(
          rows.map(({ time, rss }) => [time, rss]),
          end,
        ),
      ),
    ),
    pause,
    survivors: thinned(full, MOST_SURVIVORS).map(({ time, after }) => ({ time, bytes: after })),
    keptAt: kept.length > 0 ? Math.max(...kept) : null,
  };
}

export const MEMORY_VIEWS = {
  "memory-timeline": runQuery({
    input: WHOLE_RUN,
    read: (stored, { thread }) => memoryTimelineOf(stored, thread),
  }),
};
