import { readFileSync, realpathSync, statSync } from "node:fs";
import { isAbsolute } from "node:path";
import { projectPath } from "../host/project";
import { withoutVirtual } from "../host/plug-n-play";

/** The text of a script, map or original source; null if it is missing or may not be read. */
export type ReadFile = (path: string) => string | null;

/** A map can name any file, and what is read may be stored and shared. So only code and maps are read. */
const READABLE = /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte|astro|coffee|civet|res|map|map\.json)$/i;
const LARGEST_FILE = 256e6;

/** With a `folder`, nothing outside it is read, even through a link. */
export function codeReader(folder?: string): ReadFile {
  const within = folder === undefined ? null : realpathSync(folder);
  return (path) => {
    try {
      // Opening \\host\share would reach out to that host.
      if (/^[\\/]{2}/.test(path) && (within === null || isAbsolute(projectPath(within, path)))) return null;
      const real = realpathSync(withoutVirtual(path));
      if (!READABLE.test(real) || (within !== null && isAbsolute(projectPath(within, real)))) return null;
      const stats = statSync(real);
      return stats.isFile() && stats.size <= LARGEST_FILE ? decodeText(readFileSync(real)) : null;
    } catch {
      return null;
    }
  };
}

/** Compilers count columns after the byte-order mark. */
function decodeText(bytes: Buffer): string {
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes);
}
