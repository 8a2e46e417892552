import { existsSync } from "node:fs";
import { dirname, posix, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { ReadFile } from "./files";
import { percentDecoded } from "../model/url";

/** Why a map cannot be used, as the end of a sentence that starts with "Its source map". */
export class MapProblem extends Error {}

export interface FoundMap {
  json: unknown;
  /** What its sources are relative to. */
  folder: string;
}

const MARKER = "sourceMappingURL=";
const SCHEME = /^[a-z][\w+.-]+:/i;

/** The URL in a script's closing comment. One in a string, as a compiler's own code has, does not count. */
export function mapUrlOf(text: string): string | null {
  const at = text.lastIndexOf(MARKER);
  if (at === -1 || !/\/[/*][#@][ \t]*$/.test(text.slice(Math.max(at - 8, 0), at))) return null;
  const [first, ...rest] = text.slice(at + MARKER.length).split("\n", 50);
  const url = first.trim().replace(/\*\/$/, "").trim();
  const closesScript = rest.length < 49 && rest.every((line) => /^(?:\/\/|\/\*|[\s});]*$)/.test(line.trim()));
  return closesScript && url !== "" && !runsOnInString(url) ? url : null;
}

/** Whether the rest of a string follows the URL, as when a chunk's last line gives a module to `eval`. */
function runsOnInString(url: string): boolean {
  if (!url.startsWith("data:")) return /["`]|\$\{/.test(url);
  return /^[^,]*;base64,/.test(url) ? /["'`\\]/.test(url) : /["'`]\)*;?$/.test(url);
}

export function readMap(url: string, scriptPath: string, read: ReadFile): FoundMap {
  if (url.startsWith("data:")) return { json: parseMap(inlineText(url)), folder: dirname(scriptPath) };
  const remote = (SCHEME.test(url) && !url.startsWith("file:")) || url.startsWith("//");
  // A build that names its map by a web address, or by its path on the site, often has it beside the script.
  const beside = resolve(dirname(scriptPath), posix.basename(url.replace(/[?#].*$/s, "")));
  const candidates = remote ? [beside] : [localPath(url, dirname(scriptPath)), beside];
  for (const path of candidates) {
    const text = read(path);
    if (text !== null) return { json: parseMap(text), folder: dirname(path) };
  }
  const shown = url.slice(0, 200);
  throw new MapProblem(
    remote ? `is at ${shown}, and nothing is fetched` : `${shown} is missing or may not be read`,
  );
}

function inlineText(url: string): string {
  const comma = url.indexOf(",");
  const data = url.slice(comma + 1);
  return url.slice(0, comma).endsWith(";base64")
    ? Buffer.from(data, "base64").toString()
    : percentDecoded(data);
}

function parseMap(text: string): unknown {
  try {
    // The specification lets servers put this line in front.
    return JSON.parse(text.replace(/^\)\]\}.*/, ""));
  } catch {
    throw new MapProblem("is not JSON");
  }
}

/** Some tools escape their paths as URLs and some do not. */
function localPath(url: string, folder: string): string {
  if (url.startsWith("file:")) {
    try {
      return fileURLToPath(url);
    } catch {
      return resolve(folder, percentDecoded(url.replace(/^file:\/*/, "/")));
    }
  }
  const literal = resolve(folder, url);
  return url.includes("%") && !existsSync(literal) ? resolve(folder, percentDecoded(url)) : literal;
}

/** Where one of a map's `sources` lies. Bundlers' own schemes are relative to the project. */
export function sourcePath(source: string, folder: string, root: string): string {
  const inProject = /^(?:webpack:\/\/(?:@[^/]+\/)?[^/]*|turbopack:\/\/\/?\[project\])\/(.*)$/s.exec(
    source,
  )?.[1];
  const onWindows = /^(?:file:\/*|webpack:\/\/[^/]*\/)?([a-z](?::|%3A)[\\/].*)$/is.exec(source)?.[1];
  if (onWindows !== undefined)
    return (SCHEME.test(source) ? percentDecoded(onWindows) : onWindows).replaceAll("\\", "/");
  if (inProject !== undefined) return resolve(root, inProject.replace(/\?[^/]*$/, ""));
  if (source.startsWith("file:")) return localPath(source, folder);
  if (SCHEME.test(source)) return source;
  if (!SCHEME.test(folder)) return localPath(source.replaceAll("\\", "/"), folder);
  return URL.canParse(source, `${folder}/`) ? new URL(source, `${folder}/`).href : source;
}
