import { posix } from "node:path";
import picomatch from "picomatch";
import { projectPath } from "../../host/project";
import { packageOf } from "../../model/function";
import type { IncludeRules } from "../../spool/settings";

/** As in .gitignore, a folder stands for all that is in it, and a pattern without `/` matches at any depth. */
function matcher(globs: readonly string[], root: string, folder: string): (file: string) => boolean {
  const here = folder.replace(/[()[\]{}*?!+@|]/g, "\\$&");
  const patterns = globs.flatMap((written) => {
    const glob = process.platform === "win32" ? written.replaceAll("\\", "/") : written;
    const bare = projectPath(root, glob).replace(/^\.\//, "").replace(/\/$/, "");
    const isAnchored = glob.replace(/\/$/, "").includes("/");
    const starts = isAnchored ? [bare, posix.join(here, bare)] : [`**/${bare}`];
    return starts.flatMap((pattern) => [pattern, `${pattern}/**`]);
  });
  return picomatch(patterns, { dot: true });
}

/** Decides whether a file is counted and traced. A built file goes by its own path or by those of its sources. */
export function includeFilter(
  rules: IncludeRules,
  root: string,
): (path: string, sources: string[]) => boolean {
  const isExcluded = matcher(rules.exclude, root, rules.folder);
  const isIncluded = matcher(rules.include, root, rules.folder);
  // `--include '*.js'` should not bring in every dependency: a glob reaches them only by naming their folder.
  const isIncludedPackage = matcher(
    rules.include.filter((glob) => glob.includes("node_modules")),
    root,
    rules.folder,
  );
  return (path, sources) => {
    const file = projectPath(root, path);
    const originals = sources.map((source) => projectPath(root, source));
    const kept = originals.filter((original) => !isExcluded(original));
    if (isExcluded(file) || (kept.length === 0 && originals.length > 0)) return false;
    const owner = packageOf(file);
    if (owner === null) return rules.include.length === 0 || [file, ...kept].some((each) => isIncluded(each));
    return rules.dependencies || rules.packages.includes(owner) || isIncludedPackage(file);
  };
}
