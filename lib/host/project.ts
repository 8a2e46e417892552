import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { canonicalPath } from "./paths";
import { withoutVirtual } from "./plug-n-play";

/** The nearest folder, from `start` upward, that holds `name`. */
export function findUpward(start: string, name: string): string | null {
  for (let folder = resolve(start); ; folder = dirname(folder)) {
    if (existsSync(join(folder, name))) return folder;
    if (dirname(folder) === folder) return null;
  }
}

export function projectRoot(cwd: string): string {
  return findUpward(cwd, ".git") ?? findUpward(cwd, "package.json") ?? resolve(cwd);
}

/** Relative to the root, with `/`, when inside it; otherwise whole. */
export function projectPath(root: string, path: string): string {
  if (!isAbsolute(path)) return path;
  const file = withoutVirtual(path);
  const inside = relative(root, file);
  const outside = inside === "" || inside === ".." || inside.startsWith(`..${sep}`) || isAbsolute(inside);
  return outside ? canonicalPath(file) : inside.replaceAll(sep, "/");
}
