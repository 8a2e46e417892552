import { percentDecoded } from "./url";

/** A line of an error's stack: `before`, `place` and `after` together are its text. */
export interface StackFrame {
  before: string;
  /** `path:line:column`. */
  place: string;
  after: string;
  /** A path or a URL. */
  path: string;
  line: number;
  column: number;
}

const FRAME = /^(\s+at (?:async )?(?:.*? \()?)((.+):(\d+):(\d+))(\)?)$/;
/** Longer lines are no frames, and would be slow to match. */
const LONGEST_FRAME = 1000;

export function parseStackFrame(text: string): StackFrame | null {
  const [, before, place, path, line, column, after] =
    (text.length < LONGEST_FRAME && FRAME.exec(text)) || [];
  return place ? { before, place, after, path, line: Number(line), column: Number(column) } : null;
}

/** The frame's file as a run names it: relative to the project root when inside it. */
export function frameFile({ path: given }: StackFrame, root: string | null): string {
  const slashed = (path: string): string => path.replaceAll("\\", "/").replace(/^\/(?=[a-z]:)/i, "");
  const path = slashed(given.startsWith("file://") ? percentDecoded(given.slice("file://".length)) : given);
  return root !== null && path.startsWith(`${slashed(root)}/`) ? path.slice(root.length + 1) : path;
}
