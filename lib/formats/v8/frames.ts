import { builtinModules } from "node:module";
import { canonicalPath } from "../../host/paths";
import { projectPath } from "../../host/project";
import {
  type FunctionInfo,
  type Origin,
  SPECIAL_NAMES,
  functionInfo,
  packageOf,
  specialFunction,
} from "../../model/function";
import type { V8Frame } from "./raw-profile";
import { percentDecoded } from "../../model/url";

const SPECIAL_ORIGINS = new Map(
  Object.entries(SPECIAL_NAMES).map(([origin, name]) => [
    name as string,
    origin as keyof typeof SPECIAL_NAMES,
  ]),
);
const RUNTIME_URL = /^(?:node|ext|deno|bun):/;
const ENGINE_URL = /^(?:native(?: |$)|wasm:|extensions::|v8\/|\[native code\]$)/;
/** Before version 15, Node's own scripts had no `node:` in front. */
const OLD_BUILT_IN = /^(?:internal\/.+|bootstrap_node|node|_(?:http|stream|tls)_\w+)$/;

/** Stands for samples whose stack the profile does not hold. */
export function unknownFunction(): FunctionInfo {
  return functionInfo({ name: "(unknown)", origin: "program" });
}

/** One spelling for one script: a `file:` URL becomes a path, and a Windows path gets `/`. */
export function scriptPath(url: string): string {
  return canonicalPath(url.startsWith("file://") ? pathOfFileUrl(url) : url);
}

/** Unlike `fileURLToPath`, this reads another platform's URLs and never throws. */
function pathOfFileUrl(url: string): string {
  const rest = url.slice("file://".length).replace(/[?#].*$/s, "");
  const path = percentDecoded(rest.replace(/^localhost(?=\/)/, ""));
  if (/^\/?[a-z]:[\\/]/i.test(path)) return path.replace(/^\//, "");
  return path.startsWith("/") ? path : `//${path}`;
}

function originOf(file: string): Origin {
  if (RUNTIME_URL.test(file)) return "node";
  if (ENGINE_URL.test(file)) return "native";
  if (packageOf(file) !== null) return "package";
  return "own";
}

function isOldBuiltIn(path: string): boolean {
  const name = path.slice(0, -".js".length);
  return path.endsWith(".js") && (OLD_BUILT_IN.test(name) || builtinModules.includes(name));
}

/**
 * The file of a script, relative to `root` when inside it, and whose code it is. Where paths may be relative
 * already, `maybeOldNode` must be false: `util.js` is then the project's.
 */
export function describeScript(
  url: string,
  root: string | null,
  maybeOldNode = true,
): Pick<FunctionInfo, "file" | "origin" | "package"> {
  if (url === "") return { file: null, origin: "native", package: null };
  const path = scriptPath(url);
  if (maybeOldNode && isOldBuiltIn(path)) return { file: path, origin: "node", package: null };
  const file = root === null ? path : projectPath(root, path);
  const origin = originOf(file);
  return { file, origin, package: origin === "package" ? packageOf(file) : null };
}

/** All that a frame says by itself, without reading its script. */
export function describeFrame(frame: V8Frame, root: string | null, maybeOldNode = true): FunctionInfo {
  const { name, url, line, column } = frame;
  const special = url === "" ? SPECIAL_ORIGINS.get(name) : undefined;
  if (special !== undefined) return specialFunction(special);
  return functionInfo({ name, line, column, ...describeScript(url, root, maybeOldNode) });
}

export function isRootFrame(frame: V8Frame): boolean {
  return frame.name === "(root)" && frame.url === "";
}
