import type { MemoryLog } from "../../lib/analysis/memory/growth";
import { seededRandom } from "../support/random.mjs";

export const MB = 1e6;
const none = (_at: number) => 0;

/**
 * A thread's log with a row and a collection each second. The shapes give the bytes at each second, beyond a base.
 * Up to 30 MB of garbage lies on top until it is collected.
 */
export function logOf(
  seconds: number,
  {
    heap = none,
    external = none,
    native = none,
    code = none,
    works = (_at) => true,
    forced = true,
    noise = 2e5,
  },
  seed = 1,
): MemoryLog {
  const random = seededRandom(seed);
  const log: MemoryLog = { rows: [], collections: [] };
  for (let at = 0; at <= seconds; at++) {
    const time = at * 1e6;
    const after = 10 * MB + heap(at) + noise * random();
    const before = after + 30 * MB * random();
    const heapRoom = after + 32 * MB;
    const rss = 40 * MB + heapRoom + external(at) + native(at);
    const allocated = works(at) ? 20 * MB : 2e4;
    const sizes = { rss, peakRss: rss, heap: before, heapRoom, heapLimit: 4000 * MB, external: external(at) };
    log.rows.push({ time, pid: 1, ...sizes, allocated });
    log.collections.push({
      time,
      kind: forced ? "forced" : "minor",
      pauseUs: 500,
      before,
      after,
      code: code(at),
    });
  }
  return log;
}
