// V8's heap sampler sees no inlined frame. But a function runs for a while before it is inlined, and what it leaked
// then is still alive under its own name. So the leak seems to pass from the callee to its caller:
//
//   remember  ███░░░░░░░░░░░   when the bytes that are still alive were allocated
//   tick      ░░░███████████
import { type CallTree, NO_PARENT, type Samples, weightsOf } from "../../model/profile";
import type { FunctionIndex, Microseconds } from "../../model/units";

interface Births {
  bytes: number;
  /** In order of time. */
  entries: { time: Microseconds; bytes: number }[];
  callers: Set<FunctionIndex>;
}

/** The shares of their bytes that may lie on the wrong side. Optimised code is dropped now and then. */
const STRAYS = { caller: 0.1, callee: 0.3 };
/** A callee that holds more than this many times what the leak could have made was doing something else. */
const MOST_EXCESS = 4;
/** Three samples' worth. */
const SLACK = 4e5;

/** When that share of the bytes had been allocated. */
function bornBy({ bytes, entries }: Births, share: number): Microseconds {
  let sum = 0;
  return entries.find((entry) => (sum += entry.bytes) >= share * bytes)!.time;
}

/**
 * Gives, for a function that leaks at `rate`, the callee that it seems to have taken the leak over from.
 * `blamed` is the function that answers for each node, and `alive` the last reading.
 */
export function inlinedCalleeFinder(
  tree: CallTree,
  blamed: Int32Array,
  alive: Samples,
  mayBeInlined: (fn: FunctionIndex) => boolean,
): (caller: FunctionIndex, rate: number) => FunctionIndex | undefined {
  const all = new Map<FunctionIndex, Births>();
  weightsOf(alive).forEach((bytes, entry) => {
    const leaf = alive.node[entry];
    const births = all.get(blamed[leaf]) ?? { bytes: 0, entries: [], callers: new Set() };
    all.set(blamed[leaf], births);
    births.bytes += bytes;
    births.entries.push({ time: alive.time[entry], bytes });
    for (let node = leaf; node !== NO_PARENT; node = tree.parent[node]) births.callers.add(blamed[node]);
  });

  return (caller, rate) => {
    const own = all.get(caller);
    if (own === undefined) return undefined;
    const takenOver = bornBy(own, STRAYS.caller);
    const cameBefore = (births: Births): boolean => {
      const end = bornBy(births, 1 - STRAYS.callee);
      const seconds = (end - births.entries[0].time) / 1e6 + 1;
      return end <= takenOver && births.bytes <= MOST_EXCESS * rate * seconds + SLACK;
    };
    return [...all]
      .filter(
        ([fn, births]) =>
          fn !== caller && births.callers.has(caller) && mayBeInlined(fn) && cameBefore(births),
      )
      .sort(([, a], [, b]) => b.bytes - a.bytes)[0]?.[0];
  };
}
