import type { Profile } from "../model/profile";
import type { Microseconds } from "../model/units";

/**
 * A sample lasts until the next one, even while its thread is waiting for a core. This shortens a slice's busy
 * samples, all alike, to the CPU time that the thread got. They keep the times at which they were taken.
 */
export function shrinkToCpuTime({ functions, tree, samples, lines }: Profile, cpu: Microseconds): void {
  const { node, duration } = samples;
  const busy = [...node.keys()].filter((index) => functions[tree.fn[node[index]]].origin !== "idle");
  const share = cpu / busy.reduce((total, index) => total + duration[index], 0);
  if (!(share < 1)) return;
  // Rounding the running total keeps the sum exact.
  let exact = 0;
  for (const index of busy) {
    const before = Math.round(exact);
    exact += duration[index] * share;
    duration[index] = Math.round(exact) - before;
  }
  for (const line of lines) line.duration = Math.round(line.duration * share);
}
