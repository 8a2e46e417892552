import { realpathSync, statSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import type { ImportedProfile } from "../formats/imported";
import type { Naming } from "../formats/imported-run";
import { scriptPath } from "../formats/v8/frames";
import type { V8Frame } from "../formats/v8/raw-profile";
import { sourceHash } from "../host/identity";
import { projectRoot } from "../host/project";
import { SmileyError } from "../model/errors";
import type { FunctionInfo } from "../model/function";
import type { RunNote, SourceFile } from "../model/run";
import type { RunRecord } from "../model/sink";
import { type ReadFile, codeReader } from "../sourcemaps/files";
import { mapUrlOf } from "../sourcemaps/find-map";
import { FunctionTable } from "../sourcemaps/function-table";
import { type Owner, ownerOf } from "../sourcemaps/originals";
import { type ScriptMap, loadScriptMap } from "../sourcemaps/script-map";

interface Script {
  /** Null where the script is not under the source root. */
  local: (Owner & { text: string }) | null;
  map: ScriptMap | null;
}

const NOTHING: Script = { local: null, map: null };
const FOLDERS_TRIED = 32;

/** Names an imported profile's frames by the scripts and maps under a source root, or by maps that it carries. */
export class ImportedSources implements Naming {
  readonly root: string;
  private readonly folder: string | null;
  private readonly read: ReadFile;
  private readonly scripts = new Map<string, Script>();
  private readonly files = new Map<string, SourceFile>();
  private readonly notes: RunNote[] = [];
  private readonly framesByUrl = new Map<string, V8Frame[]>();
  private found = false;

  /** `plain` describes a frame by itself. */
  constructor(
    private readonly imported: ImportedProfile,
    private readonly plain: (frame: V8Frame, root: string) => FunctionInfo,
    root: string,
    sourceRoot: string | undefined,
  ) {
    if (sourceRoot !== undefined && !statSync(sourceRoot, { throwIfNoEntry: false })?.isDirectory())
      throw new SmileyError(`The source root ${sourceRoot} is not a folder.`, "usage");
    this.folder = sourceRoot === undefined ? null : realpathSync(sourceRoot);
    this.root = this.folder === null ? root : projectRoot(this.folder);
    this.read = this.folder === null ? () => null : codeReader(this.folder);
    for (const frame of imported.frames) {
      if (!this.framesByUrl.has(frame.url)) this.framesByUrl.set(frame.url, []);
      this.framesByUrl.get(frame.url)?.push(frame);
    }
  }

  readonly describe = (frame: V8Frame): FunctionInfo => {
    const { fn, local, map } = this.generated(frame);
    const original = map?.originalFunction(fn) ?? fn;
    if (original !== fn) this.keep(map?.source(original.file as string) ?? null);
    else if (local !== null && !this.files.has(local.file)) {
      const { file: path, text, origin } = local;
      this.keep({ path, text, hash: sourceHash(text), origin, package: local.package });
    }
    return original;
  };

  readonly locateLine = (frame: V8Frame, line: number): number | null => {
    const { fn, map } = this.generated(frame);
    return map === null ? line : map.originalLine(fn, line);
  };

  /** The texts and warnings that describing has brought up. */
  records(): RunRecord[] {
    const none = {
      code: "source-root",
      message: `None of the profile's scripts is under ${this.folder}, so it is shown as it was recorded.`,
    };
    const notes = this.folder !== null && !this.found ? [none, ...this.notes] : this.notes;
    return [
      ...[...this.files.values()].map((file): RunRecord => ({ kind: "source", file })),
      ...notes.map((note): RunRecord => ({ kind: "note", note })),
    ];
  }

  private keep(file: SourceFile | null): void {
    if (file !== null && !this.files.has(file.path)) this.files.set(file.path, file);
  }

  private generated(frame: V8Frame): Script & { fn: FunctionInfo } {
    const fn = this.plain(frame, this.root);
    if (fn.origin !== "own" && fn.origin !== "package") return { fn, ...NOTHING };
    if (!this.scripts.has(frame.url)) this.scripts.set(frame.url, this.load(frame.url));
    const { local, map } = this.scripts.get(frame.url) as Script;
    return {
      local,
      map,
      fn: local === null ? fn : { ...fn, file: local.file, origin: local.origin, package: local.package },
    };
  }

  private load(url: string): Script {
    const options = { root: this.root, warn: (note: RunNote): void => void this.notes.push(note) };
    const script = this.find(url);
    if (script !== null) {
      const { path, text } = script;
      const table = FunctionTable.of(text, path);
      const local = { ...ownerOf(path, this.root), text };
      this.found = true;
      if (table === null || this.fits(url, table)) {
        // Builds for production often leave the comment out, and keep the map beside the script.
        const hidden = mapUrlOf(text) === null && this.read(`${path}.map`) !== null;
        const named = hidden ? `${text}\n//# sourceMappingURL=${posix.basename(local.file)}.map` : text;
        const map = loadScriptMap({ path, text: named, table }, { ...options, read: this.read });
        if (map !== null || !this.imported.sourceMaps?.has(url)) return { local, map };
      } else if (local.origin === "own") {
        const message = `${local.file} is not the script that was profiled: its functions are elsewhere. It was left out.`;
        options.warn({ code: "source-changed", message });
      }
    }
    const json = this.imported.sourceMaps?.get(url);
    if (json === undefined) return NOTHING;
    // A map that came with the profile is a stranger's, so it reads nothing here.
    const path = scriptPath(url);
    const map = { json, folder: dirname(path) };
    return { local: null, map: loadScriptMap({ path, text: null, map }, { ...options, read: () => null }) };
  }

  /** The profile may come from another machine, so this takes the longest end of its path that is here. */
  private find(url: string): { path: string; text: string } | null {
    if (this.folder === null) return null;
    const web = /^https?:/.test(url) && URL.canParse(url);
    const parts = scriptPath(web ? `file://${new URL(url).pathname}` : url)
      .split("/")
      .slice(-FOLDERS_TRIED);
    // Without its package's folder, a dependency's index.js would be taken for the project's.
    const packages = parts.lastIndexOf("node_modules");
    const insidePackage = this.folder.split(/[\\/]/).includes("node_modules");
    for (
      let from = 0;
      from < parts.length && (packages === -1 || from <= packages || insidePackage);
      from++
    ) {
      const path = join(this.folder, ...parts.slice(from));
      const text = path.endsWith(".map") ? null : this.read(path);
      if (text !== null) return { path, text };
    }
    return null;
  }

  /** Some frames are no function of the text, such as default constructors, so half is enough. */
  private fits(url: string, table: FunctionTable): boolean {
    const places = (this.framesByUrl.get(url) ?? []).flatMap(({ name, line, column }) =>
      line === null || column === null || (line === 1 && column === 1) || name.startsWith("<")
        ? []
        : [{ line, column }],
    );
    const matching = places.filter(({ line, column }) => table.at(line, column, false) !== undefined);
    return matching.length * 2 >= places.length;
  }
}
