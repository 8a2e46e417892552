import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { ReadFile } from "./files";

const ABSOLUTE = /^(?:[a-z]:[\\/]|[\\/])/i;

/**
 * Where a source lies here, if its map names it by a path on the machine that built it. That is the longest ending
 * of the path that a folder from the map's up to the root has. `content` is the text that the map holds for it.
 */
export function findHere(
  path: string,
  content: string | null,
  { folder, root, read }: { folder: string; root: string; read: ReadFile },
): string {
  if (!ABSOLUTE.test(path) || path.startsWith(root) || existsSync(path)) return path;
  const parts = path.split(/[\\/]+/).slice(1);
  if (parts.includes("..")) return path;
  if (parts.includes("node_modules")) return join(root, ...parts.slice(parts.indexOf("node_modules")));
  const bases = [root];
  for (let base = folder; base.startsWith(root) && base.length > root.length; base = dirname(base))
    bases.splice(-1, 0, base);
  for (let start = 0; start < parts.length; start++) {
    for (const base of bases) {
      const here = join(base, ...parts.slice(start));
      const text = read(here);
      // A name alone, such as index.ts, says too little.
      if (text !== null && (start < parts.length - 1 || content === null || isSame(text, content)))
        return here;
    }
  }
  return path;
}

function isSame(one: string, other: string): boolean {
  return one.replaceAll("\r\n", "\n") === other.replaceAll("\r\n", "\n");
}
