import { readFileSync } from "node:fs";
import { withoutVirtual } from "../host/plug-n-play";
import { type ReadFile, codeReader } from "./files";
import { type FoundMap, MapProblem, mapUrlOf, readMap } from "./find-map";
import { FunctionTable } from "./function-table";
import { type MapOptions, ScriptMap } from "./mapped-script";
import { ownerOf } from "./originals";

export type { MapOptions, ScriptMap };

export interface GeneratedScript {
  /** Absolute, or the URL of a script that is not on this machine. */
  path: string;
  /** As the engine ran it, without smiley's probes. */
  text: string | null;
  /** Its functions, if they have been read already. */
  table?: FunctionTable | null;
  /** Used in place of the one that the text names. */
  map?: FoundMap;
  /** Whether it may have been loaded long ago, so that a map beside it may be that of a later build. */
  isOld?: boolean;
}

/**
 * The map of a script: null if it names none, or if that is missing or broken. The last two are warned of,
 * except in packages, which often leave their maps out. Nothing is fetched.
 */
export function loadScriptMap(
  script: GeneratedScript,
  options: MapOptions & { read?: ReadFile },
): ScriptMap | null {
  const { path, text } = script;
  const { root, warn, read = codeReader() } = options;
  const owner = ownerOf(path, root);
  try {
    const url = text === null ? null : mapUrlOf(text);
    if (script.isOld && url !== null && !url.startsWith("data:") && !isOnDisk(path, text!))
      throw new MapProblem(
        "may be another build's, since the file here is not the one that the process loaded",
      );
    const found = script.map ?? (url === null ? null : readMap(url, path, read));
    if (found === null) return null;
    const table = script.table ?? (text === null ? null : FunctionTable.of(text, "generated.js"));
    return new ScriptMap(found, owner, table, { root, warn, read });
  } catch (error) {
    if (!(error instanceof MapProblem)) throw error;
    if (owner.origin === "own")
      warn({
        code: "source-map",
        message: `${owner.file} is shown as it was built: its source map ${error.message}.`,
      });
    return null;
  }
}

/** Trimming also takes off a byte-order mark, which loaders treat differently. */
function isOnDisk(path: string, text: string): boolean {
  try {
    return readFileSync(withoutVirtual(path), "utf8").trim() === text.trim();
  } catch {
    return false;
  }
}
