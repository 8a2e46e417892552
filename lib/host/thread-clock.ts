import type { Microseconds } from "../model/units";
import { readFileSync, uncurry } from "./originals";

const toNumber = Number;
const split = uncurry(String.prototype.split as (separator: string) => string[]);

/** How long the calling thread has run, and how long it has waited for a core. Null where Linux does not say. */
export function threadClock(): { cpu: Microseconds; queued: Microseconds } | null {
  try {
    const fields = split(readFileSync("/proc/thread-self/schedstat", "latin1"), " ");
    return fields[0] === "0" ? null : { cpu: toNumber(fields[0]) / 1000, queued: toNumber(fields[1]) / 1000 };
  } catch {
    return null;
  }
}
