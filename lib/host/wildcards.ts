import { existsSync, readdirSync } from "node:fs";
import { resolve } from "node:path";
import picomatch from "picomatch";

/** Expands `*` and `?` in a path, which shells on Windows leave to the program. What matches nothing stays. */
export function expandWildcards(pattern: string, cwd: string): string[] {
  if (!/[*?]/.test(pattern)) return [pattern];
  let found = [""];
  // Separators are among the parts, so that the names come out as the user wrote them.
  for (const part of pattern.split(/([\\/])/)) {
    const matches = /[*?]/.test(part) && picomatch(part.replace(/[^\w*?]/g, "\\$&"), { nocase: true });
    found = found.flatMap((start) =>
      (matches ? namesIn(resolve(cwd, start)).filter((name) => matches(name)) : [part]).map(
        (name) => start + name,
      ),
    );
  }
  const existing = found.filter((file) => existsSync(resolve(cwd, file)));
  return existing.length > 0 ? existing : [pattern];
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).toSorted();
  } catch {
    return [];
  }
}
