// V8's coverage is a list of offsets into the text that ran, which probes would move.
import { Session } from "node:inspector";
import { apply, wrapMethod } from "../host/originals";
import type { RunNote } from "../model/run";
import { nodeFlags } from "./node-flags";

export const COVERAGE_NOTE: RunNote = {
  code: "coverage",
  message:
    "Processes that measured V8 coverage were only sampled, since probes would make that coverage wrong. To count and trace their calls, turn coverage off.",
};

export function startsWithCoverage(): boolean {
  return Boolean(process.env.NODE_V8_COVERAGE) || /--experimental[-_]test[-_]coverage/.test(nodeFlags());
}

/** jest and vitest turn it on through the inspector, before they load the code to be measured. */
export function whenCoverageStarts(listener: () => void): void {
  wrapMethod<(this: unknown, ...args: unknown[]) => unknown>(
    Session.prototype,
    "post",
    (original) =>
      function passThrough(...args) {
        if (args[0] === "Profiler.startPreciseCoverage") listener();
        return apply(original, this, args);
      },
  );
}
