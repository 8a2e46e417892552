import { setFlagsFromString } from "node:v8";
import type { Collector } from "./collector";

/** V8's heap sampler sees only real frames, so a function must keep its own to be charged for its bytes. */
export function withoutInlining(): Collector {
  setFlagsFromString("--no-turbo-inlining");
  setFlagsFromString("--no-maglev-inlining");
  return { start() {}, flush() {}, stop() {} };
}
