/**
 * What a run can hold. Readers ask `holds`, since a mode says nothing of runs that were attached or imported.
 * `trace` may leave steps out, unless `every-step` is there too. With `secrets`, its values were not masked.
 * `memory` is the timeline, and `live` and `alloc` are readings. With `uninlined`, every call had a frame.
 */
export const CAPTURES = [
  "samples",
  "counts",
  "trace",
  "every-step",
  "waits",
  "requests",
  "turns",
  "secrets",
  "uninlined",
  "live",
  "alloc",
  "memory",
] as const;
export type Capture = (typeof CAPTURES)[number];

/** Runs from before captures were listed hold exactly this. */
const OF_MODE = {
  sample: ["samples"],
  count: ["samples", "counts"],
  trace: ["samples", "counts", "trace"],
  full: ["samples", "counts", "trace", "every-step"],
} as const;

interface Described {
  mode: keyof typeof OF_MODE;
  captured?: Capture[];
}

export function capturesOf({ mode, captured }: Described): Capture[] {
  return captured ?? [...OF_MODE[mode]];
}

export function holds(run: Described, capture: Capture): boolean {
  return capturesOf(run).includes(capture);
}
