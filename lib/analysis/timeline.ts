import { bisectLeft } from "d3-array";
import type { FunctionInfo } from "../model/function";
import { type CallTree, NO_PARENT, type Samples } from "../model/profile";
import { SHORTEST_BLOCK, type Turn, type TurnState, UNWATCHED } from "../model/turns";
import type { FunctionIndex, Microseconds } from "../model/units";
import type { Span } from "./flame/types";

/** A time within one turn of the event loop during which a thread ran code without a wait. */
export interface Stretch extends Span {
  /** How long the program itself blocked the loop: the span, less the recorder's work inside it. */
  blocked: Microseconds;
  /** The innermost function that was on the stack for most of it, and one of the user's own if any was. */
  fn: FunctionIndex;
  fnTime: Microseconds;
  /** That of its turn. An `unwatched` one is a guess from samples, and may hold several turns. */
  state: TurnState | null;
}

/** A stretch by its first and last sample. */
interface Candidate extends Omit<Stretch, "fn" | "fnTime"> {
  first: number;
  last: number;
}

/** Node's functions that only the event loop calls. Reaching one anew shows that the loop has turned. */
const LOOP_ENTRY = /(^|\.)(processTimers|processImmediate|onStreamRead|onconnection|afterConnect)$/;

/**
 * Spreads each sample over the equal columns of `span` that it overlaps.
 * `seriesOf` gives a node's series, or -1 to leave it out. The result has a row of columns for each series.
 */
export function activity(
  samples: Samples,
  span: Span,
  columns: number,
  seriesCount: number,
  seriesOf: (node: number) => number,
): Float64Array[] {
  const series = Array.from({ length: seriesCount }, () => new Float64Array(columns));
  const size = (span.to - span.from) / columns;
  for (let index = 0; index < samples.node.length; index++) {
    const row = series[seriesOf(samples.node[index])];
    if (row === undefined) continue;
    const start = samples.time[index] - span.from;
    const end = start + samples.duration[index];
    for (
      let column = Math.max(0, Math.floor(start / size));
      column < columns && column * size < end;
      column++
    )
      row[column] += Math.min(end, (column + 1) * size) - Math.max(start, column * size);
  }
  return series;
}

/** Finds the longest stretches in any thread that shares `tree`. */
export function stretchFinder(
  tree: CallTree,
  functions: FunctionInfo[],
): (samples: Samples, most: number, turns?: readonly Turn[]) => Stretch[] {
  const root = new Int32Array(tree.fn.length);
  for (let node = 0; node < root.length; node++)
    root[node] = tree.parent[node] === NO_PARENT ? node : root[tree.parent[node]];
  const isEntry = functions.map(({ origin, name }) => origin === "node" && LOOP_ENTRY.test(name));

  const isRecorder = (node: number): boolean => functions[tree.fn[node]].origin === "smiley";

  const total = new Float64Array(root.length);
  const charge = ({ node, duration }: Samples, { first, last, ...stretch }: Candidate): Stretch => {
    total.fill(0);
    for (let index = first; index <= last; index++)
      if (!isRecorder(node[index])) total[node[index]] += duration[index];
    for (let each = total.length - 1; each >= 0; each--)
      if (tree.parent[each] !== NO_PARENT) total[tree.parent[each]] += total[each];
    // Parents come first, so the first of the heaviest nodes is a root.
    const heaviest = total.reduce((best, part, each) => (part > total[best] ? each : best), 0);
    const inner = total.findLastIndex((part, each) => root[each] === heaviest && part > total[heaviest] / 2);
    let own = inner;
    while (own !== NO_PARENT && functions[tree.fn[own]].origin !== "own") own = tree.parent[own];
    const blamed = own === NO_PARENT ? inner : own;
    return { ...stretch, fn: tree.fn[blamed], fnTime: Math.min(total[blamed], stretch.blocked) };
  };

  /** Among the samples from `begin` up to `end`, which are those of `turn`. */
  const stretchesIn = (
    turn: Turn,
    { node, time, duration }: Samples,
    begin: number,
    end: number,
  ): Candidate[] => {
    const isWatched = turn.state !== "unwatched";
    const found: Candidate[] = [];
    let first = -1;
    let last = -1;
    let lastRoot = -1;
    let worked = 0;
    // The recorder's time so far, and as it stood at the stretch's first and last sample.
    let [recorder, recorderAtFirst, recorderAtLast] = [0, 0, 0];
    const close = (): void => {
      if (worked >= SHORTEST_BLOCK) {
        const from = time[first];
        const to = Math.min(time[last] + duration[last], turn.end);
        // A sampler that was starved stretches a sample over the wait that follows.
        const busy = Math.min(to - from, turn.end - turn.start - turn.idle);
        const blocked = busy - (recorderAtLast - recorderAtFirst);
        if (blocked >= SHORTEST_BLOCK) found.push({ first, last, from, to, blocked, state: turn.state });
      }
      first = -1;
      worked = 0;
    };
    let unexplained = 0;
    for (let index = begin; index < end; index++) {
      const outermost = tree.fn[root[node[index]]];
      const { origin } = functions[outermost];
      // The recorder's own work can lie inside a stretch, but the program is not to blame for it.
      if (isRecorder(node[index])) {
        recorder += duration[index];
        continue;
      }
      if (origin === "idle" || origin === "program") {
        // Some runtimes report waiting as `(program)`, so only a little of it may lie inside a stretch.
        unexplained += duration[index];
        if (origin === "idle" || unexplained >= SHORTEST_BLOCK) close();
        continue;
      }
      unexplained = 0;
      if (origin !== "gc" && !isWatched) {
        if (isEntry[outermost] && outermost !== lastRoot) close();
        lastRoot = outermost;
      }
      if (first < 0) [first, recorderAtFirst] = [index, recorder];
      last = index;
      recorderAtLast = recorder;
      worked += duration[index];
    }
    close();
    return found;
  };

  return (samples, most, turns = [UNWATCHED]) =>
    turns
      .flatMap((turn) =>
        stretchesIn(turn, samples, bisectLeft(samples.time, turn.start), bisectLeft(samples.time, turn.end)),
      )
      .sort((a, b) => b.blocked - a.blocked)
      .slice(0, most)
      .map((stretch) => charge(samples, stretch));
}
