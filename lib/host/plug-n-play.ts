// Yarn Plug'n'Play has no node_modules. A preload, .pnp.cjs, resolves packages and makes their paths readable.
import { join } from "node:path";

const VIRTUAL = /^(.*?)[\\/]__virtual__[\\/][^\\/]+[\\/](\d{1,3})[\\/](.*)$/s;
const PRELOAD = /--require[ =](?:"[^"]*\.pnp\.c?js"|\S*\.pnp\.c?js)(?!\S)/;

/** A package with peer dependencies goes by a path of its own for each set of them. This is the one on disk. */
export function withoutVirtual(path: string): string {
  const [, base, depth, rest] = (path.includes("__virtual__") && VIRTUAL.exec(path)) || [];
  return base === undefined ? path : join(base, "../".repeat(Number(depth)), rest);
}

/** The part of `NODE_OPTIONS` that loads Yarn's runtime, if any. */
export function yarnPreload(options: string): string | null {
  return PRELOAD.exec(options)?.[0] ?? null;
}

/** Yarn's runtime, if it is what makes smiley's own files and dependencies reachable. */
export function ownYarnRuntime(): string | null {
  if (process.versions.pnp === undefined || !/[\\/]\.yarn[\\/]|\.zip[\\/]/.test(__dirname)) return null;
  try {
    return require.resolve("pnpapi");
  } catch {
    return null;
  }
}
