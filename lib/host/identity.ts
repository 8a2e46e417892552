import { createHash, randomBytes } from "node:crypto";
import type { RunId } from "../model/units";
import { canonicalPath } from "./paths";

/** Random throughout, so that a short prefix is already unique. */
export function newRunId(): RunId {
  return randomBytes(16).toString("hex");
}

/** The same for every spelling of a path, so that the agent and the recorder agree. */
export function pathHash(path: string): string {
  return sourceHash(canonicalPath(path));
}

/** The `hash` of a `SourceFile`. */
export function sourceHash(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}
