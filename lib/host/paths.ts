import { uncurry } from "./originals";

const toUpperCase = uncurry(String.prototype.toUpperCase);

/**
 * One spelling for a Windows path, which Node, V8 and source maps each write in their own way: `C:/app/main.js`.
 * Other paths stay as they are. The agent uses this too, so it runs no regular expression.
 */
export function canonicalPath(path: string): string {
  if (path.length < 3) return path;
  const drive = toUpperCase(path[0]);
  const hasDrive = drive >= "A" && drive <= "Z" && path[1] === ":" && (path[2] === "\\" || path[2] === "/");
  if (!hasDrive && !(path[0] === "\\" && path[1] === "\\")) return path;
  let canonical = hasDrive ? drive : "/";
  for (let at = 1; at < path.length; at++) canonical += path[at] === "\\" ? "/" : path[at];
  return canonical;
}
