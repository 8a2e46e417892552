import { sourceHash } from "../host/identity";
import { projectPath } from "../host/project";
import { BUILD_TOOLS, type FunctionInfo, packageOf } from "../model/function";
import type { SourceFile } from "../model/run";
import type { ReadFile } from "./files";
import { sourcePath } from "./find-map";
import { FunctionTable } from "./function-table";
import type { Mappings } from "./mappings";
import { findHere } from "./built-elsewhere";

/** What webpack, Turbopack, Rollup and Rolldown call their own code. */
const RUNTIME =
  /^webpack:\/\/.*\/webpack\/(?:bootstrap|runtime\/.*|\w+-startup|startup|universalModuleDefinition)$|\[turbopack\]|(?:^|\/)rolldown:|commonjsHelpers\.js$/;

export type Owner = Pick<FunctionInfo, "origin" | "package"> & { file: string };

export interface Original extends Owner {
  text: string | null;
  table: FunctionTable | null;
}

export interface OriginalsOptions {
  root: string;
  /** The folder of the map. */
  folder: string;
  script: Owner;
  read: ReadFile;
  /** Asked of a text from disk, which may have been edited since the build. */
  accept(source: number, original: Original): boolean;
}

export function ownerOf(path: string, root: string): Owner {
  const file = projectPath(root, path);
  const name = packageOf(file);
  return { file, origin: name === null ? "own" : "package", package: name };
}

/** The sources of one map, each read and parsed when it is first needed. */
export class Originals {
  private readonly bySource = new Map<number, Original>();
  private readonly byFile = new Map<string, Original>();
  private readonly files = new Map<string, SourceFile>();

  constructor(
    private readonly mappings: Mappings,
    private readonly options: OriginalsOptions,
  ) {}

  get(source: number): Original {
    if (!this.bySource.has(source)) this.bySource.set(source, this.load(source));
    return this.bySource.get(source) as Original;
  }

  sourceFile(path: string): SourceFile | null {
    const original = this.byFile.get(path);
    if (original === undefined || original.text === null) return null;
    const { text, origin } = original;
    if (!this.files.has(path))
      this.files.set(path, { path, hash: sourceHash(text), origin, package: original.package, text });
    return this.files.get(path) as SourceFile;
  }

  private load(source: number): Original {
    const { root, folder, script, read, accept } = this.options;
    // A package's sources are the package's, wherever its map says that they were built.
    const base = script.origin === "package" ? folder : root;
    const embedded = this.mappings.contentOf(source);
    const name = this.mappings.sources[source];
    const given = sourcePath(name, folder, base);
    const path = script.origin === "own" ? findHere(given, embedded, { folder, root, read }) : given;
    let owner = ownerOf(path, root);
    if (owner.origin === "own" && script.origin === "package") owner = { ...script, file: owner.file };
    else if (owner.origin === "own" && (this.mappings.ignored.has(source) || RUNTIME.test(name)))
      owner = { file: owner.file, origin: "package", package: BUILD_TOOLS };
    const text = embedded ?? read(path);
    let original: Original = { ...owner, text, table: text === null ? null : FunctionTable.of(text, path) };
    if (embedded === null && !accept(source, original)) original = { ...owner, text: null, table: null };
    if (!this.byFile.has(owner.file)) this.byFile.set(owner.file, original);
    return original;
  }
}
