import { onlyFunction } from "../../analysis/trace/filter";
import { type Step, stepJson } from "../../analysis/trace/step-json";
import { type FunctionInfo, displayName } from "../../model/function";
import type { StoredRun } from "../../model/stored-run";
import type { FunctionIndex, ThreadId } from "../../model/units";
import { selectedThreads } from "../selection";
import { MOST_THREADS, ThreadTrace } from "./thread-trace";

export interface ExampleCall {
  start: Step;
  /** Its return or exception, or `null` if the trace does not hold that. */
  end: Step | null;
  /** The nearest traced call below it, and the line at which that was waiting. */
  caller: Pick<FunctionInfo, "name" | "file" | "line"> | null;
}

/** The first traced calls of a function. */
export function exampleCalls(
  stored: StoredRun,
  index: FunctionIndex,
  limit: number,
  thread?: ThreadId,
): ExampleCall[] {
  const fn = stored.functions().at(index);
  if (!fn?.file) return [];
  const examples: ExampleCall[] = [];
  const threads = selectedThreads(stored, { thread }).filter(({ id, traceEvents }) => {
    return traceEvents > 0 && stored.totals(id).some((row) => row.fn === index);
  });
  for (const { id } of threads.slice(0, MOST_THREADS)) {
    if (examples.length === limit) break;
    const trace = ThreadTrace.of(stored, id);
    const query = { ...onlyFunction(fn), only: "starts" } as const;
    for (const start of trace.scan(query, 0, "forward", limit - examples.length).steps) {
      const end = trace
        .scan({ call: start.seq, alone: true, only: "ends" }, start.seq, "forward", 1)
        .steps.at(0);
      // After a gap, the call below is some ancestor, at a line that it has since left.
      const site = start.detail === "indirect" ? null : start.frame?.belowSite;
      const caller = site ? { name: displayName(site.fn), file: site.fn.file, line: site.line } : null;
      examples.push({ start: stepJson(start, id), end: end ? stepJson(end, id) : null, caller });
    }
  }
  return examples;
}
