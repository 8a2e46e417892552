import type { Capture } from "../model/captures";
import type { RunNote } from "../model/run";
import type { AgentSettings } from "../spool/settings";
import { COVERAGE_NOTE, startsWithCoverage } from "./coverage";
import { SPARED_DESCRIPTORS, THREAD_DESCRIPTORS, canOpen } from "./descriptors";

const FROM_PROBES: Capture[] = ["counts", "trace", "every-step", "waits"];

const FEW_FILES_NOTE: RunNote = {
  code: "few-descriptors",
  message:
    "Some processes could open too few files for smiley's threads. They were only sampled, and saved their samples as they ended. Raise ulimit -n.",
};

function withoutProbes(settings: AgentSettings): AgentSettings {
  const captured = settings.captured.filter((capture) => !FROM_PROBES.includes(capture));
  return { ...settings, mode: "sample", captured };
}

/** Records less in a process that would not run as it does alone otherwise. The note says so. */
export function fitToProcess(settings: AgentSettings): {
  settings: AgentSettings;
  hasHelper: boolean;
  note: RunNote | null;
} {
  // TypeScript cannot run at all without the helper thread.
  const needed = THREAD_DESCRIPTORS + (settings.typescript ? 0 : THREAD_DESCRIPTORS + SPARED_DESCRIPTORS);
  if (!canOpen(needed)) return { settings: withoutProbes(settings), hasHelper: false, note: FEW_FILES_NOTE };
  if (settings.mode !== "sample" && startsWithCoverage())
    return { settings: withoutProbes(settings), hasHelper: true, note: COVERAGE_NOTE };
  return { settings, hasHelper: true, note: null };
}
