// Each thread appends frames to its own numbered segments, `THREAD.N.spool`:
//
//     | header length: u32 | body length: u32 | header: JSON | body: bytes |
//
// Every segment starts by repeating the thread's `thread` and `loaded` frames, so that the recorder can delete
// a segment once it is stored. A frame that is cut off was never written.
import type { Instrumented } from "../instrument/instrument";
import type { ReadMeasure } from "../model/measure";
import type { RunError, ThreadInfo } from "../model/run";
import type { Microseconds, ThreadId } from "../model/units";

export const PREFIX_BYTES = 8;
export const SEGMENT_BYTES = 16 * 1024 * 1024;

/** A frame as the engine names it: name, URL, and 1-based line and column, or 0. */
export type SpooledFrame = [name: string, url: string, line: number, column: number];

/** The id of a probe's site, or a frame, to which may be added a line that was running in it. */
export type SpooledPlace = number | SpooledFrame | [...SpooledFrame, runningLine: number];

/**
 * The body is columns of 32-bit integers, one after the other. For nodes: id, parent, frame. For ticks: node,
 * line, count. For samples: node, then microseconds since the sample before (the first: since `start`).
 */
export interface SliceHeader {
  kind: "slice";
  seq: number;
  /** From the start of the run. */
  start: Microseconds;
  end: Microseconds;
  /** What the thread got of a core meanwhile, if the settings ask for `cpuTime`. */
  cpu?: Microseconds;
  frames: SpooledFrame[];
  nodes: number;
  ticks: number;
  samples: number;
}

/** Stands for the URL of a script that V8 had collected by the time of a reading. */
export const LOST_SCRIPT = "lost:";

/**
 * The body is rows of 64-bit floats. For each node: parent, frame. Then for each entry: node, when it was
 * allocated, bytes, samples.
 */
export interface ReadingHeader {
  kind: "reading";
  measure: ReadMeasure;
  seq: number;
  /** The thread stood still for it between these, which are from the start of the run. */
  start: Microseconds;
  end: Microseconds;
  frames: SpooledFrame[];
  nodes: number;
}

/** What a thread was found to be stuck in, innermost first. A frame's position is that of its function's first token. */
export interface StallHeader {
  kind: "stall";
  frames: SpooledFrame[];
  /** How far each has got. */
  positions: [line: number, column: number][];
  /** The pattern that is running, or the variable that holds it. */
  regExp: string | null;
  /** How long the thread had been seen in that one callback. */
  seen: Microseconds;
}

export type FrameHeader =
  | { kind: "thread"; thread: ThreadInfo }
  | SliceHeader
  | StallHeader
  | ReadingHeader
  /** The program samples its own heap, so there are no more readings. */
  | { kind: "heap-taken"; at: Microseconds }
  /** The body is the text of a file, read as the program loaded it, or of a script that was `evaluated` under that name. */
  | { kind: "source"; path: string; evaluated?: boolean }
  /** A rewritten script is about to run. `KEY.script` in the spool describes it. */
  | { kind: "loaded"; key: string; firstSite: number }
  /** For each script: its key, then pairs of a function's index and its calls since the previous frame. */
  | { kind: "counts"; seq: number; scripts: [key: string, calls: number[]][] }
  /** The body is the batch's columns as JSON, with times on the monotonic clock. */
  | { kind: "batch"; topic: string; seq: number; places: SpooledPlace[] }
  /** The body is the chunk's summary, then its data. */
  | { kind: "trace"; firstSeq: number; events: number; start: number; end: number; summaryBytes: number }
  | { kind: "trace-limit"; limit: number }
  /** The thread's samples come only as it ends. */
  | { kind: "late-samples" }
  /** The thread has written all it had, and is about to end. It takes that back if it lives on. */
  | { kind: "end"; ended: boolean }
  | { kind: "error"; error: RunError };

export function segmentName(thread: ThreadId, segment: number): string {
  return `${thread}.${segment}.spool`;
}

export function parseSegmentName(name: string): { thread: ThreadId; segment: number } | null {
  const match = /^([\w-]+)\.(\d{1,9})\.spool$/.exec(name);
  return match && { thread: match[1], segment: Number(match[2]) };
}

export function scriptFileName(key: string): string {
  return `${key}.script`;
}

/** By the hash of a path: a line of `PID KEY` each time that a hook saw it and added no probes. */
export function textsFileName(pathHash: string): string {
  return `${pathHash}.texts`;
}

/** An empty file, by the hash of a path: some thread is about to run that script with probes. */
export function probedMarkName(pathHash: string): string {
  return `${pathHash}.probed`;
}

/** An empty file: the thread that started this worker heard it come online. */
export function onlineMarkName(thread: ThreadId): string {
  return `${thread}.online`;
}

/** Made before the program starts, so that a thread can still report a full disk by writing over its zeros. */
export const TROUBLE_FILE = "trouble";
export const TROUBLE_BYTES = 32;

/** Lines of JSON, each a `RunNote`, from the helper threads. */
export const NOTES_FILE = "notes";

/** What `KEY.script` holds. */
export interface SpooledScript {
  path: string;
  /** As the engine would have run it without probes: after TypeScript's compiler, or the program's own hooks. */
  text: string;
  /** How many columns a test runner's wrapper adds to the first line. */
  indent: number;
  probes: Pick<Instrumented, "functions" | "sites" | "columns"> | null;
}
