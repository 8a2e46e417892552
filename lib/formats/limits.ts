import { SmileyError } from "../model/errors";
import { formatBytes, formatCount } from "../model/format";

/** What a file may hold. docs/import-export.md lists these. */
export const LIMITS = {
  /** After decompression. */
  bytes: 8e9,
  /** Real profiles shrink to between a fifth and a hundredth; a gzip bomb to a thousandth. */
  expansion: 300,
  /** Any expansion is allowed up to this size. */
  freeExpansionBytes: 256e6,
  /** pprof is read whole, because its tables come in any order. */
  pprofBytes: 1e9,
  /** One string, or one line of folded stacks. */
  textBytes: 128e6,
  /** All names and paths together; and apart from those, all source maps inside a trace. */
  keptTextBytes: 500e6,
  /** Of JSON other than the call tree. */
  nesting: 1000,
  /** Of a stack that is nested or spelled out. A flat list of nodes may have any depth. */
  depth: 5e6,
  /** Things that each take an object to keep: a trace's chunks, the values of its source maps. */
  objects: 4e6,
  nodes: 50e6,
  samples: 200e6,
  functions: 2e6,
  threads: 4096,
  /** Ten years. */
  microseconds: 3.2e14,
} as const;

export function tooMany(what: string, limit: number): SmileyError {
  return new SmileyError(`It holds more than ${formatCount(limit)} ${what}, which is the limit.`);
}

export function checkDepth(depth: number): void {
  if (depth > LIMITS.depth) throw tooMany("frames in one stack", LIMITS.depth);
}

export function tooLarge(what: string, limit: number): SmileyError {
  return new SmileyError(`${what} is larger than ${formatBytes(limit)}, which is the limit.`);
}

export function damaged(reason: string): SmileyError {
  return new SmileyError(`It is damaged: ${reason}.`);
}

export function cutOff(): SmileyError {
  return new SmileyError(
    "It is cut off before its end. Copy it again, or let the program that writes it finish.",
  );
}

/** For a file that is sound, but something else. */
export function notAProfile(what: string): SmileyError {
  return new SmileyError(`It is ${what}, not a profile that smiley reads. "smiley help import" lists those.`);
}
