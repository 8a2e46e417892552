import type { Microseconds } from "../model/units";
import { readFileSync } from "./originals";

const toNumber = Number;
const FIELDS = /^(\d+) (\d+)/;
const match = RegExp.prototype.exec.bind(FIELDS);

/** How long the calling thread has run, and how long it has waited for a core. Null where Linux does not say. */
export function threadClock(): { cpu: Microseconds; queued: Microseconds } | null {
  try {
    const fields = match(readFileSync("/proc/thread-self/schedstat", "latin1"))!;
    return fields[1] === "0" ? null : { cpu: toNumber(fields[1]) / 1000, queued: toNumber(fields[2]) / 1000 };
  } catch {
    return null;
  }
}
