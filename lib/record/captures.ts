import { CAPTURES, type Capture, holds } from "../model/captures";
import { SmileyError } from "../model/errors";
import type { Mode } from "../model/run";
import type { RecordingOptions } from "./options";

type Options = RecordingOptions & { mode: Mode };

/** When each is recorded. A source without probes asks in `sample` mode. */
const WANTED: Record<Capture, (options: Options) => boolean> = {
  samples: () => true,
  counts: ({ mode }) => holds({ mode }, "counts"),
  waits: ({ mode }) => holds({ mode }, "counts"),
  requests: ({ requests }) => requests === true,
  trace: ({ mode }) => holds({ mode }, "trace"),
  secrets: ({ mode, redact }) => redact === false && holds({ mode }, "trace"),
  "every-step": ({ mode }) => holds({ mode }, "every-step"),
  turns: () => true,
  uninlined: ({ inlining }) => inlining === false,
  live: ({ memory }) => memory === true,
  alloc: ({ allocations }) => allocations === true,
  memory: () => true,
};

export function capturesFor(options: Options): Capture[] {
  if (options.memory && options.allocations)
    throw new SmileyError(
      "V8 samples what stays alive or all that is allocated, not both. Record two runs.",
      "usage",
    );
  return CAPTURES.filter((capture) => WANTED[capture](options));
}
