import Module from "node:module";
import { apply, endsWith, includes, readFileSync, table, wrapMethod } from "../../host/originals";
import type { SpoolWriter } from "../../spool/writer";

const { statSync } = require("node:fs") as typeof import("node:fs");
const { _cache: cache } = Module as unknown as { _cache: Record<string, unknown> };

/**
 * Spools the program's own CommonJS files and its entry as they are found, since they may be edited before the
 * recorder hears of them. Finding is over before a file runs, so this adds no frame to any stack. It stops once
 * `isHooked`, since a compile hook then knows better.
 */
export function keepSources(spool: SpoolWriter, isHooked: () => boolean): void {
  /** When each was last written, since a file that has left the cache may come back edited. */
  const written = table<number>();
  const keep = (path: string): void => {
    if (includes(path, "node_modules")) return;
    if (!endsWith(path, ".js") && !endsWith(path, ".cjs") && !endsWith(path, ".mjs")) return;
    try {
      const { mtimeMs } = statSync(path);
      if (written[path] === mtimeMs) return;
      written[path] = mtimeMs;
      spool.write({ kind: "source", path }, readFileSync(path));
    } catch {
      // Node reports a file that cannot be read.
    }
  };
  wrapMethod<(this: unknown, ...args: unknown[]) => unknown>(
    Module,
    "_findPath",
    (original) =>
      function passThrough(...args) {
        const found = apply(original, this, args);
        if (typeof found === "string" && !isHooked() && cache[found] === undefined) keep(found);
        return found;
      },
  );
}
