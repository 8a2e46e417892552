import { bisectLeft } from "d3-array";
import { NO_PARENT } from "../model/profile";
import type { Microseconds, NodeIndex, ThreadId } from "../model/units";
import { turnsOf } from "../query/blocks";
import type { Facts } from "./facts";

/** A time within one turn of the loop for which a node never left the stack. */
export interface Hold {
  node: NodeIndex;
  length: Microseconds;
}

export const SHORTEST_HOLD: Microseconds = 15_000;
/** On a busy machine one sample can stand for a long time without the processor. */
const LEAST_SAMPLES = 5;

/** Every hold of a thread from `since` on. Samples of the `ignored` nodes end them. */
export function* holdsOf(
  facts: Facts,
  thread: ThreadId,
  since: Microseconds,
  ignored: Uint8Array,
): Generator<Hold> {
  const { parent, fn } = facts.stored.tree();
  const { node: nodes, time, duration } = facts.stored.samples(thread);
  /** The running stack, outermost first, with the work and samples so far as each frame was entered. */
  const stack: { node: NodeIndex; worked: Microseconds; samples: number }[] = [];
  const isOnStack = new Uint8Array(parent.length);
  let [worked, samples] = [0, 0];
  function* moveTo(leaf: NodeIndex): Generator<Hold> {
    const entered: NodeIndex[] = [];
    let shared = leaf;
    for (; shared !== NO_PARENT && !isOnStack[shared]; shared = parent[shared]) entered.push(shared);
    while (stack.length > 0 && stack.at(-1)!.node !== shared) {
      const left = stack.pop()!;
      isOnStack[left.node] = 0;
      const length = worked - left.worked;
      if (length >= SHORTEST_HOLD && samples - left.samples >= LEAST_SAMPLES)
        yield { node: left.node, length };
    }
    for (const node of entered.reverse()) isOnStack[node] = Number(stack.push({ node, worked, samples }) > 0);
  }
  for (const { start, end, state } of turnsOf(facts.stored, thread)) {
    if (state === "startup") continue;
    for (let index = bisectLeft(time, Math.max(start, since)); time[index] < end; index++) {
      const { origin } = facts.functions[fn[nodes[index]]];
      if (origin === "smiley" || origin === "program") continue;
      if (origin !== "gc")
        yield* moveTo(origin === "idle" || ignored[nodes[index]] ? NO_PARENT : nodes[index]);
      worked += duration[index];
      samples++;
    }
    yield* moveTo(NO_PARENT);
  }
}
