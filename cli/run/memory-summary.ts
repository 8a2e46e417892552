import type { Finding } from "../../lib/findings/finding";
import { holds } from "../../lib/model/captures";
import type { StoredRun } from "../../lib/model/stored-run";
import { memoryOf } from "../../lib/query/memory/summary";
import { growthHeadline } from "../../lib/query/memory/wording";

/** Whoever asked about memory gets the verdict, unless a finding gives it, and the command that says more. */
export function memoryLines(stored: StoredRun, findings: Finding[]): { lines: string[]; next: string[] } {
  if (holds(stored.run, "alloc")) return { lines: [], next: ["stats --measure alloc"] };
  if (!holds(stored.run, "live")) return { lines: [], next: [] };
  const memory = findings.some(({ kind }) => kind === "leak") ? null : memoryOf(stored);
  return {
    lines:
      memory === null
        ? []
        : [`Memory: ${growthHeadline(memory).replace(/^./, (first) => first.toLowerCase())}.`],
    next: ["memory"],
  };
}
