// A loader thread runs every `--require` again. One that exists only for smiley must not run the program's.
import Module from "node:module";
import { apply, wrapMethod } from "../../host/originals";
import { LOADER_SLOT } from "../threads/board";

/** Where the agent leaves them for the hooks, which are another bundle. */
const SKIPPED = Symbol.for("smiley.preloads");
const shelf = Module as unknown as { [SKIPPED]?: (() => unknown)[] };

export function skipOtherPreloads(board: Int32Array | undefined): void {
  if (!board?.[LOADER_SLOT]) return;
  const skipped = (shelf[SKIPPED] ??= []);
  wrapMethod<(this: unknown, ...args: [request: string, parent?: { id?: string }]) => unknown>(
    Module,
    "_load",
    (original) =>
      function (...args) {
        if (args[1]?.id !== "internal/preload") return apply(original, this, args);
        skipped.push(() => apply(original, this, args));
        return undefined;
      },
  );
}

/** For when the program turns out to want the thread too. Its hooks may rely on them. */
export function runSkippedPreloads(): void {
  for (const preload of shelf[SKIPPED]?.splice(0) ?? []) preload();
}
