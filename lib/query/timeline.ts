import type { Owner, Span } from "../analysis/flame/types";
import { type Stretch, activity, stretchFinder } from "../analysis/timeline";
import { type FunctionInfo, ownerName } from "../model/function";
import type { Thread } from "../model/run";
import type { StoredRun } from "../model/stored-run";
import type { ThreadId } from "../model/units";
import { type Block, blocksOf, turnsOf } from "./blocks";
import { breakdownOf } from "./owners";
import { selectedThreads } from "./selection";

export interface Lane {
  thread: Thread;
  /** For each of the timeline's `series`, the thousandths of each column that it filled. */
  columns: number[][];
  /** Longest first. */
  stretches: (Stretch & { info: FunctionInfo })[];
}

export interface Timeline {
  /** The same for every thread of the run. */
  span: Span;
  series: (Owner & { name: string })[];
  lanes: Lane[];
  /** The longest of the lanes on all pages. */
  blocks: Block[];
  /** How many lanes there are, on all pages. */
  total: number;
}

export const LANES_ON_A_PAGE = 8;
const COLUMNS = 400;
const STRETCHES = 5;
const PACKAGES_APART = 7;
const OTHER_PACKAGES = {
  name: "(other packages)",
  origin: "package",
  package: null,
  rank: PACKAGES_APART,
} as const;

/** What each thread was doing when. With more threads than fit a page, the busiest come first. */
export function timelineOf(view: StoredRun, thread: ThreadId | undefined, offset = 0): Timeline {
  const stored = view.recorded ?? view;
  const sampled = (threads: Thread[]): Thread[] =>
    threads.filter(({ start, end }) => stored.run.timeOrdered && end > start);
  const threads = sampled(selectedThreads(stored, { thread }));
  if (threads.length > LANES_ON_A_PAGE) threads.sort((a, b) => b.duration - b.idle - (a.duration - a.idle));
  const span = {
    from: 0,
    to: sampled(stored.threads()).reduce((latest, { end }) => Math.max(latest, end), 0),
  };

  const { owners } = breakdownOf(stored, {});
  const series: Timeline["series"] = owners
    .filter(({ rank = 0 }) => rank < PACKAGES_APART)
    .map(({ weight: _, ...owner }) => owner);
  const others = series.length < owners.length ? series.push(OTHER_PACKAGES) - 1 : -1;
  const places = new Map(series.map(({ name }, place) => [name, place]));
  const functions = stored.functions();
  const seriesOf = functions.map((info) =>
    info.origin === "idle" ? -1 : (places.get(ownerName(info)) ?? others),
  );

  const tree = stored.tree();
  const longest = stretchFinder(tree, functions);
  const lanes = threads.slice(offset, offset + LANES_ON_A_PAGE).map((shown) => {
    const samples = stored.samples(shown.id);
    const rows = activity(samples, span, COLUMNS, series.length, (node) => seriesOf[tree.fn[node]]);
    return {
      thread: shown,
      columns: rows.map((row) => Array.from(row, (time) => Math.round((time * COLUMNS * 1000) / span.to))),
      stretches: longest(samples, STRETCHES, turnsOf(stored, shown.id)).map((stretch) => ({
        ...stretch,
        info: functions[stretch.fn],
      })),
    };
  });
  return { span, series, lanes, blocks: blocksOf(stored, thread, STRETCHES), total: threads.length };
}
