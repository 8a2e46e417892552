// A run may load a file again after it was edited. Each later text is a file of its own, as `app.js (v2)`.

export function versionedPath(path: string, version: number): string {
  return version === 1 ? path : `${path} (v${version})`;
}

/** The file on disk. */
export function withoutVersion(path: string): string {
  return path.replace(/ \(v\d+\)$/, "");
}
