import { readFileSync, statSync } from "node:fs";
import { isAbsolute } from "node:path";
import { splitLines } from "../model/lines";
import { mapUrlOf } from "../sourcemaps/find-map";
import type { SpooledScript } from "../spool/layout";

/** A shorter line, such as `});`, is found anywhere by chance. */
const TELLING_LENGTH = 12;

/**
 * Whether a text without a source map has lines of its file at other numbers than the file has. Blanking types or
 * wrapping the text moves none. A file that was written after `startedAt` proves nothing.
 */
export function hasMovedLines({ path, text }: SpooledScript, startedAt: number): boolean {
  if (!isAbsolute(path) || path.includes("node_modules") || mapUrlOf(text) !== null) return false;
  const onDisk = textFromBefore(path, startedAt);
  if (onDisk === null || onDisk === text) return false;
  const [ran, written] = [splitLines(text), splitLines(onDisk)];
  const known = new Set(written.map((line) => line.trim()).filter((line) => line.length >= TELLING_LENGTH));
  return ran.some(
    (line, index) =>
      line.length !== written[index]?.length &&
      known.has(line.trim()) &&
      line.trim() !== written[index]?.trim(),
  );
}

function textFromBefore(path: string, time: number): string | null {
  try {
    const found = statSync(path);
    return found.isFile() && found.mtimeMs < time ? readFileSync(path, "utf8") : null;
  } catch {
    return null;
  }
}
