import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  realpathSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { isAbsolute, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { projectPath } from "../host/project";
import { SmileyError } from "../model/errors";
import type { Worktree } from "./worktree";

const LOCKFILES = [
  "package-lock.json",
  "npm-shrinkwrap.json",
  "pnpm-lock.yaml",
  "yarn.lock",
  "bun.lock",
  "bun.lockb",
];
const DEPENDENCY_FIELDS = ["dependencies", "devDependencies", "optionalDependencies", "overrides"];

/** Lends the user's installed packages to the worktree. Throws if its revision asks for other ones. */
export function shareDependencies(worktree: Worktree): void {
  const { original, root, revision } = worktree;
  for (const folder of new Set([".", ...worktree.packageFolders()])) {
    const [installed, borrowed] = [original, root].map((each) => join(each, folder, "node_modules"));
    if (!existsSync(installed) || existsSync(borrowed)) continue;
    const differing = differingFile(join(original, folder), join(root, folder));
    if (differing !== null)
      throw new SmileyError(
        `${join(folder, differing)} is different in ${revision}, so the installed packages cannot be shared. ` +
          `Say how to install them there, such as: --setup "npm ci"`,
      );
    linkPackages(installed, borrowed, worktree);
  }
}

/** Without a committed lockfile, what package.json asks for decides. */
function differingFile(ours: string, theirs: string): string | null {
  const locks = LOCKFILES.filter((name) => existsSync(join(theirs, name)));
  const read = locks.length > 0 ? textOf : dependenciesIn;
  const names = locks.length > 0 ? locks : ["package.json"];
  return names.find((name) => !isDeepStrictEqual(read(join(ours, name)), read(join(theirs, name)))) ?? null;
}

function textOf(file: string): string | null {
  return existsSync(file)
    ? readFileSync(file, "utf8")
        .replace(/^\uFEFF/, "")
        .replaceAll("\r\n", "\n")
    : null;
}

function dependenciesIn(file: string): unknown {
  const text = textOf(file) ?? "{}";
  try {
    const manifest = JSON.parse(text) as Record<string, unknown>;
    return DEPENDENCY_FIELDS.map((field) => manifest[field] ?? {});
  } catch {
    return text;
  }
}

/**
 * Links each package, not the whole folder. A workspace package is itself a link into the user's tree:
 * through that, the base would run the head's code.
 */
function linkPackages(installed: string, borrowed: string, worktree: Worktree): void {
  mkdirSync(borrowed);
  for (const entry of readdirSync(installed, { withFileTypes: true })) {
    const [from, to] = [join(installed, entry.name), join(borrowed, entry.name)];
    // Tools write their caches into dot folders here, and the user's must stay as they are.
    if (!existsSync(from) || (entry.name.startsWith(".") && /cache|vite|tmp/.test(entry.name))) continue;
    if (entry.isDirectory() && (entry.name.startsWith("@") || entry.name === ".bin")) {
      linkPackages(from, to, worktree);
      continue;
    }
    const target = realpathSync(from);
    const inside = target === worktree.original ? "." : projectPath(worktree.original, target);
    const isOwnCode = !isAbsolute(inside) && !inside.split("/").includes("node_modules");
    // Without privileges Windows links only folders. Its files here are shims, which find their package by a relative path.
    if (process.platform === "win32" && !statSync(target).isDirectory()) copyFileSync(target, to);
    else symlinkSync(isOwnCode ? join(worktree.root, inside) : target, to, "junction");
  }
}
