import { CAPTURES, type Capture, holds } from "../model/captures";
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
};

export function capturesFor(options: Options): Capture[] {
  return CAPTURES.filter((capture) => WANTED[capture](options));
}
