import type { AgentSettings } from "../../spool/settings";
import type { SpoolWriter } from "../../spool/writer";
import type { ProbeRuntime } from "../probes/runtime";
import type { MemoryTimeline } from "./memory";

/**
 * Records one thing about the thread that it is made in. Any method may run in an interrupt, between two steps
 * of the program. What one throws is reported with the run, and reaches neither the program nor other collectors.
 */
export interface Collector {
  /** Called about once a second while the recorded window has yet to open. Nothing from before `start` may be written. */
  standBy?(): void;
  /** Also after `stop`. */
  start(): void;
  /** Writes what it has, about once a second. `isEnding` says that the thread is about to be ended from outside. */
  flush(isEnding: boolean): void;
  /** Writes the rest, and leaves no hook on. It may be called again, or without a start. */
  stop(): void;
  /** Follows `stop` when the recorded window closes, and stands in for it if that has not opened. */
  retire?(): void;
  /** Stands in for `start` once Node has run its native exit hooks and the process has lived on. */
  revive?(): void;
  /** Frees what `stop` kept for another start. The thread lives on. */
  close?(): void;
}

export interface CollectorContext {
  settings: AgentSettings;
  spool: SpoolWriter;
  /** Whether v8-profiler-next may be used: it allows one user a thread, and never stops its profiler. */
  addonAllowed: boolean;
  /** Null where code has no probes. */
  runtime: ProbeRuntime | null;
  /** Set once all collectors are made. */
  memory?: MemoryTimeline;
}
