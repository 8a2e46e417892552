import { type Stretch, stretchFinder } from "../analysis/timeline";
import { rowsOf } from "../model/batch";
import { holds } from "../model/captures";
import type { FunctionInfo } from "../model/function";
import type { Thread } from "../model/run";
import type { StoredRun } from "../model/stored-run";
import { SHORTEST_BLOCK, type Turn, UNWATCHED } from "../model/turns";
import type { ThreadId } from "../model/units";
import { selectedThreads } from "./selection";

/** Work that held up a thread's event loop. */
export interface Block extends Stretch {
  thread: ThreadId;
  info: FunctionInfo;
}

/** A thread's long turns, in order. Where turns were not recorded, one `unwatched` turn stands for all. */
export function turnsOf(stored: StoredRun, thread: ThreadId): Turn[] {
  if (!holds(stored.run, "turns")) return [UNWATCHED];
  // A turn is noted again as it goes on, and its last row holds.
  const byStart = new Map(Array.from(rowsOf(stored, "turns", thread), (row) => [row.start, row as Turn]));
  return [...byStart.values()];
}

/** The longest blocks of one thread or of all, longest first. */
export function blocksOf(view: StoredRun, thread: ThreadId | undefined, most: number): Block[] {
  const stored = view.recorded ?? view;
  if (!stored.run.timeOrdered) return [];
  const functions = stored.functions();
  const longest = stretchFinder(stored.tree(), functions);
  const busyOf = ({ duration, idle }: Thread): number => duration - idle;
  let blocks: Block[] = [];
  for (const each of selectedThreads(stored, { thread }).toSorted((a, b) => busyOf(b) - busyOf(a))) {
    // A test run can have thousands of threads, of which few were busy for long enough.
    if (busyOf(each) < (blocks[most - 1]?.blocked ?? SHORTEST_BLOCK)) break;
    const found = longest(stored.samples(each.id), most, turnsOf(stored, each.id));
    blocks = [...blocks, ...found.map((block) => ({ ...block, thread: each.id, info: functions[block.fn] }))]
      .toSorted((a, b) => b.blocked - a.blocked)
      .slice(0, most);
  }
  return blocks;
}
