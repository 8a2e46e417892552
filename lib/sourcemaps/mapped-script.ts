import { TOP_LEVEL } from "../model/trace-format";
import type { FunctionInfo } from "../model/function";
import type { RunNote, SourceFile } from "../model/run";
import type { ReadFile } from "./files";
import type { FoundMap } from "./find-map";
import type { FunctionTable, Span } from "./function-table";
import { Mappings } from "./mappings";
import { type Original, Originals, type Owner } from "./originals";
import { Pairing } from "./pairing";
import { type Spot, placeOf, spotOf } from "./spot";
import { VariableNames } from "./variables";

export interface MapOptions {
  /** The project root that files are made relative to. */
  root: string;
  warn(note: RunNote): void;
}

export interface Site {
  line: number;
  column: number;
  endLine: number;
  variables?: string[];
}

/** Marks a function that the compiler added. */
const COMPILED = "(compiled)";
const UNNAMED = /^\(anonymous\)| callback\b/;
/** One generated line that comes from more lines than this is minified, and says nothing of any of them. */
const LINES_IN_STATEMENT = 8;

/** Takes the functions, lines and sites of a generated script back to its sources. All positions are 1-based. */
export class ScriptMap {
  private readonly mappings: Mappings;
  private readonly originals: Originals;
  private readonly pairing: Pairing | null;
  private readonly variables: VariableNames | null;

  /** Without the `generated` text's functions, only their positions can be gone by. */
  constructor(
    found: FoundMap,
    private readonly script: Owner,
    private readonly generated: FunctionTable | null,
    private readonly options: MapOptions & { read: ReadFile },
  ) {
    this.mappings = new Mappings(found.json);
    const accept = (source: number, original: Original): boolean => this.accept(source, original);
    this.originals = new Originals(this.mappings, { ...options, folder: found.folder, script, accept });
    this.pairing =
      generated && new Pairing(this.mappings, generated, (source) => this.originals.get(source).table);
    this.variables = generated && new VariableNames(this.mappings, generated);
  }

  /** `fn` is placed as the engine saw it. Glue that no source stands behind comes back unchanged. */
  originalFunction(fn: FunctionInfo): FunctionInfo {
    const span = this.spanOf(fn);
    if (span === undefined) return this.byPosition(fn);
    const pair = this.pairing?.pairOf(span);
    if (!pair) return fn;
    const { segment, original, same, wraps } = pair;
    if (same && original !== null) return this.moved(fn, segment, original.fn);
    if (same || wraps)
      return this.moved(fn, segment, { name: same ? TOP_LEVEL : COMPILED, line: 1, column: 1 });
    const built = original !== null && UNNAMED.test(span.fn.name) ? COMPILED : this.nameFromMap(span);
    const name = original?.parent ? `${original.fn.name} ${COMPILED}` : built;
    return this.moved(fn, segment, { name, ...placeOf(this.mappings.original[segment]) });
  }

  /** The line in the file of `originalFunction(fn)` that a sampled line stands for, if it stands for one. */
  originalLine(fn: FunctionInfo, line: number): number | null {
    const { mappings } = this;
    const original = this.originalFunction(fn);
    if (original === fn) return line;
    const span = this.spanOf(fn);
    // The line may be that of an inlined callee, elsewhere in the script.
    const within = span !== undefined && line >= placeOf(span.start).line && line <= span.fn.endLine;
    const [start, end] = within ? [span.start, span.end] : [0, Infinity];
    const lines = new Set<number>();
    const most = within && span.fn.line === span.fn.endLine ? 1 : LINES_IN_STATEMENT;
    for (const segment of mappings.between(
      Math.max(spotOf(line, 1), start),
      Math.min(spotOf(line + 1, 1), end),
    )) {
      if (this.originals.get(mappings.source[segment]).file !== original.file) return null;
      if (lines.add(placeOf(mappings.original[segment]).line).size > most) return null;
    }
    return [...lines].at(0) ?? null;
  }

  /**
   * A probe's site in `fn`, with the function whose file its lines are in. That is `originalFunction(fn)`,
   * except for code of another file, such as the top level of a bundled module.
   */
  originalSite<Given extends Site>(fn: FunctionInfo, site: Given): { fn: FunctionInfo; site: Given } {
    const { mappings } = this;
    const original = this.originalFunction(fn);
    if (original === fn) return { fn, site };
    const span = this.spanOf(fn);
    const spot = spotOf(site.line, site.column);
    const variables = span && site.variables && this.variables?.restore(site.variables, span, spot);
    const named = variables ? { ...site, variables } : site;
    const segment = this.segmentOfSite(
      spot,
      span,
      original,
      site.line === fn.line && site.column === fn.column,
    );
    if (segment === undefined) {
      const line = original.line ?? 1;
      return { fn: original, site: { ...named, line, column: original.column ?? 1, endLine: line } };
    }
    const place = placeOf(mappings.original[segment]);
    // A statement that the compiler made up may hold the whole file.
    const isMapped = mappings.generated[segment] <= spot;
    const last =
      isMapped && site.endLine > site.line ? mappings.last(spot, spotOf(site.endLine + 1, 1)) : undefined;
    const ends = last !== undefined && mappings.source[last] === mappings.source[segment];
    const endLine = Math.max(place.line, ends ? placeOf(mappings.original[last]).line : 0);
    const { file, table } = this.originals.get(mappings.source[segment]);
    const inner = span?.parent === null ? table?.top : table?.innermost(mappings.original[segment]);
    const holder = inner?.fn ?? { name: TOP_LEVEL, line: 1, column: 1 };
    const owner = file === original.file ? original : this.moved(fn, segment, holder);
    return owner === fn ? { fn, site } : { fn: owner, site: { ...named, ...place, endLine } };
  }

  /** Null for code that no source stands behind, or whose source is missing. */
  originalPlace(line: number, column: number): { file: string; line: number; column: number } | null {
    const { mappings } = this;
    const segment = mappings.last(spotOf(line, 1), spotOf(line, column) + 1);
    if (segment === undefined) return null;
    const { file, text } = this.originals.get(mappings.source[segment]);
    return text === null ? null : { file, ...placeOf(mappings.original[segment]) };
  }

  /** The text of a file that one of the other methods has named. */
  source(file: string): SourceFile | null {
    return this.originals.sourceFile(file);
  }

  private spanOf({ name, line, column }: FunctionInfo): Span | undefined {
    return line === null || column === null
      ? undefined
      : this.generated?.at(line, column, name === TOP_LEVEL || name === "");
  }

  /** The segment that covers `spot`; for unmapped code, the nearest one of its function's file. None for an entry. */
  private segmentOfSite(
    spot: Spot,
    span: Span | undefined,
    original: FunctionInfo,
    isEntry: boolean,
  ): number | undefined {
    const { mappings } = this;
    const [start, end] = [span?.start ?? 0, span?.end ?? Infinity];
    const inFile = (segment: number | undefined): boolean =>
      segment !== undefined && this.originals.get(mappings.source[segment]).file === original.file;
    const covering = mappings.last(Math.max(spotOf(placeOf(spot).line, 1), start), spot + 1);
    // The top level is entered where its first statement starts.
    if (isEntry) return span?.parent === null && inFile(covering) ? covering : undefined;
    return covering ?? [mappings.first(spot, end), mappings.last(start, spot)].find(inFile);
  }

  /** For what the text has no function for: a default constructor, a field initialiser, a script without text. */
  private byPosition(fn: FunctionInfo): FunctionInfo {
    const { mappings } = this;
    if (fn.line === null) return fn;
    const [lineStart, lineEnd] = [spotOf(fn.line, 1), spotOf(fn.line + 1, 1)];
    const before = fn.column === null ? undefined : mappings.last(lineStart, spotOf(fn.line, fn.column) + 1);
    const segment = before ?? (fn.column === null ? mappings.first(lineStart, lineEnd) : undefined);
    if (segment === undefined) return fn;
    const spot = mappings.original[segment];
    const holder = this.originals.get(mappings.source[segment]).table?.innermost(spot);
    const isTop = fn.line === 1 && fn.column === 1 && fn.name === "";
    // Where the text is known, this is none of its functions, even if it points into one's head.
    const unplaced = this.generated === null || fn.column === null;
    if (unplaced && holder !== undefined && (isTop ? holder.parent === null : spot < holder.body))
      return this.moved(fn, segment, holder.fn);
    return this.moved(fn, segment, {
      name: (fn.name !== "" && mappings.nameAt(segment)) || fn.name,
      ...placeOf(spot),
    });
  }

  private nameFromMap({ fn, nameSpot }: Span): string {
    const segment = nameSpot === null ? undefined : this.mappings.first(nameSpot, nameSpot + 1);
    return (segment === undefined ? null : this.mappings.nameAt(segment)) ?? fn.name;
  }

  private moved(
    fn: FunctionInfo,
    segment: number,
    known: Pick<FunctionInfo, "name" | "line" | "column"> & Partial<FunctionInfo>,
  ): FunctionInfo {
    const { file, origin, text, package: owner } = this.originals.get(this.mappings.source[segment]);
    // Many packages ship maps without their sources. The code that ran is then the more useful.
    if (text === null && this.script.origin === "package") return fn;
    const { name, line, column, endLine = null, textHash = null } = known;
    const generated = { file: this.script.file, line: fn.line, column: fn.column };
    return { ...fn, name, file, line, column, endLine, textHash, origin, package: owner, generated };
  }

  private accept(source: number, { file, text, table, origin }: Original): boolean {
    const fits = text !== null && (table === null || (this.pairing?.fits(source, table) ?? true));
    const problem = text === null ? "is missing or may not be read" : "has changed since the build";
    if (!fits && origin === "own")
      this.options.warn({
        code: "source-missing",
        message: `${file}, a source of ${this.script.file}, ${problem}. Its text is not shown, and names are those of the built code.`,
      });
    return fits;
  }
}
