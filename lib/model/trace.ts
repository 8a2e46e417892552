import type { FunctionInfo } from "./function";
import type { FunctionIndex, Microseconds } from "./units";

export const TRACE_EVENTS = ["call", "line", "return", "exception", "suspend", "resume", "gap"] as const;
export type TraceEventKind = (typeof TRACE_EVENTS)[number];

/** A place in the source where a probe fires. Events name a site, so positions and names are stored once. */
export interface TraceSite {
  /** Index into the module's `functions`. The file is that function's. */
  fn: FunctionIndex;
  line: number;
  column: number;
  endLine: number;
  /** The variables whose values the probe passes, in order. */
  variables: string[];
  /** For each of those that a block declares here: how many sites it lasts, this one included. 0 for the others. */
  lasts?: number[];
}

/** The sites of one loaded file. In its thread, `sites[i]` has the id `firstSite + i`. */
export interface TraceModule {
  firstSite: number;
  functions: FunctionInfo[];
  sites: TraceSite[];
}

/** What is known of a chunk without opening it. */
export interface TraceChunkInfo {
  /** Events are numbered within their thread, without holes. */
  firstSeq: number;
  events: number;
  start: Microseconds;
  end: Microseconds;
  /** Lets a search pass over chunks: the codec's own small summary of what is inside. */
  summary: Uint8Array;
}

/** A stretch of one thread's events that can be decoded without the chunks before it. */
export interface TraceChunk extends TraceChunkInfo {
  /** Uncompressed: the store and the network compress it. */
  data: Uint8Array;
}
