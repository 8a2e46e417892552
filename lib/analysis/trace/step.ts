import type { TraceEventKind } from "../../model/trace";
import type { GapReason } from "../../model/trace-format";
import type { Microseconds } from "../../model/units";
import type { Site } from "./sites";

export interface Value {
  /** As Node would display it. */
  text: string;
  /** The file that defines its class, where known. */
  classFile: string | null;
}

export interface Change {
  name: string;
  /** `null` where the variable now holds a function or a module, which the locals leave out. */
  value: Value | null;
}

/** A call, as far as one chunk knows it. */
export interface Call {
  /** The `seq` of its `call` step. */
  id: number;
  /** The id of the nearest traced call that was running when it began. */
  caller: number | null;
  /** Its locals as the chunk starts. */
  restored: readonly Change[];
}

/** A call while it is on the stack. Frames never change, so each step holds the whole stack. */
export interface TraceFrame {
  call: Call;
  depth: number;
  below: TraceFrame | null;
  /** Where the frame below was waiting. */
  belowSite: Site | null;
}

/** An exception is `thrown`, `unwound` once for each call that it ends, and `caught` or `uncaught`. */
export type ExceptionPhase = "thrown" | "unwound" | "caught" | "uncaught";

export interface TraceStep {
  seq: number;
  event: TraceEventKind;
  /** `continued` is the rest of a statement after its calls; `indirect` is a call that follows a gap. */
  detail: ExceptionPhase | GapReason | "continued" | "indirect" | null;
  /** From the start of the run. A line has the time of the last call or return. */
  time: Microseconds;
  site: Site;
  /** `null` for a gap or an uncaught exception outside every traced call. */
  frame: TraceFrame | null;
  changes: readonly Change[];
  value: Value | null;
  /** For an uncaught exception: the first step that saw the very same value. */
  firstSeen?: number;
}

/** A later value of a variable replaces the earlier. */
export function withChanges(earlier: readonly Change[], later: readonly Change[]): readonly Change[] {
  if (earlier.length === 0) return later;
  return [...new Map([...earlier, ...later].map((change) => [change.name, change])).values()];
}

export function endsCall(step: TraceStep): boolean {
  return step.event === "return" || step.detail === "unwound";
}
