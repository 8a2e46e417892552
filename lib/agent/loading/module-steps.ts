// What the hooks for ES modules do, whether they run in the program's thread or in Node's loader thread.
import { fileURLToPath, pathToFileURL } from "node:url";
import { endsWith, startsWith } from "../../host/originals";
import { type Preparer, isTypeScript } from "./preparer";

export interface Loaded {
  format?: string | null;
  responseURL?: string;
  source?: string | ArrayBuffer | NodeJS.TypedArray | null;
  shortCircuit?: boolean;
}

export interface Resolved {
  url: string;
  shortCircuit?: boolean;
}

const decode = TextDecoder.prototype.decode.bind(new TextDecoder());

function pathOf(url: string | undefined): string | null {
  return url !== undefined && startsWith(url, "file:") ? fileURLToPath(url) : null;
}

export function resolveTypeScript(
  preparer: Preparer,
  specifier: string,
  parentUrl: string | undefined,
): Resolved | null {
  const parent = preparer.settings.typescript ? pathOf(parentUrl) : null;
  const located = parent !== null && isTypeScript(parent) ? preparer.locate(specifier, parent) : undefined;
  return located === undefined ? null : { url: pathToFileURL(located).href, shortCircuit: true };
}

/** The format to load a file under, where Node would refuse TypeScript that smiley is to compile. */
export function formatToLoad(preparer: Preparer, url: string): string | null {
  const path = preparer.settings.typescript ? pathOf(url) : null;
  return path !== null && isTypeScript(path) ? "module" : null;
}

export function prepareModule(preparer: Preparer, url: string, loaded: Loaded): Loaded {
  const { format, source } = loaded;
  const path = pathOf(url);
  const compiles = formatToLoad(preparer, url) !== null;
  const isTyped = compiles || (format === "module-typescript" && preparer.settings.mode !== "sample");
  // tsx runs CommonJS that a module imports under a `data:` URL of its text.
  if (
    path !== null &&
    format === "commonjs" &&
    typeof source === "string" &&
    startsWith(loaded.responseURL ?? "", "data:")
  )
    preparer.prepare({ path, text: source, format, untouched: true });
  if (path === null || source === null || source === undefined || (format !== "module" && !isTyped))
    return loaded;
  // The CommonJS loader reads and compiles it.
  if (compiles && endsWith(path, ".cts")) return { ...loaded, format: "commonjs", source: null };
  const text = typeof source === "string" ? source : decode(source);
  const prepared = preparer.prepare({
    path,
    text,
    format: "module",
    compileAs: isTyped ? "module" : undefined,
  });
  return prepared.code === undefined ? loaded : { ...loaded, format: "module", source: prepared.code };
}
