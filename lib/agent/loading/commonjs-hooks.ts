import Module from "node:module";
import { apply, wrapMethod } from "../../host/originals";
import type { Preparer } from "./preparer";

type Compile = (this: unknown, ...args: [text: string, path: string, format?: string]) => unknown;

const TYPED_FORMATS: Record<string, "commonjs" | "module" | undefined> = Object.assign(Object.create(null), {
  "commonjs-typescript": "commonjs",
  "module-typescript": "module",
});

/**
 * `_compile` is the last step before V8, so the program's own hooks see each file as it was written, and smiley
 * sees what they made of it.
 */
export function hookCompile(preparer: Preparer, saw: (text: string) => void): void {
  const { mode, typescript } = preparer.settings;
  wrapMethod<Compile>(
    Module.prototype,
    "_compile",
    (original) =>
      function passThrough(...args) {
        const text = args[0];
        const path = args[1];
        const format = args[2];
        if (typeof text !== "string" || typeof path !== "string") return apply(original, this, args);
        saw(text);
        // Probes need the types gone, so smiley compiles what Node would have stripped.
        const isTyped = format === "typescript" || TYPED_FORMATS[format ?? ""] !== undefined;
        if (isTyped && mode === "sample" && !typescript) return apply(original, this, args);
        const known = format === "commonjs" || format === "module" ? format : null;
        const asNodeWould = TYPED_FORMATS[format ?? ""] ?? (typescript ? "commonjs" : "detect");
        const prepared = preparer.prepare({
          path,
          text,
          format: known,
          compileAs: isTyped ? asNodeWould : undefined,
        });
        if (prepared.code !== undefined) args[0] = prepared.code;
        if (prepared.format !== undefined) args[2] = prepared.format;
        if (prepared.format === "module") saw("import(");
        return apply(original, this, args);
      },
  );
}
