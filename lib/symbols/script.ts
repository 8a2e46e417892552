import { cached } from "../host/cache";
import type { AgentSettings } from "../spool/settings";
import type { SpooledScript } from "../spool/layout";
import { describeScript } from "../formats/v8/frames";
import type { V8Frame } from "../formats/v8/raw-profile";
import { sourceHash } from "../host/identity";
import { isInserted, originalColumn } from "../instrument/columns";
import { type OutlinedFunction, outline } from "../instrument/outline";
import {
  BUILD_TOOLS,
  type FunctionInfo,
  type Position,
  functionInfo,
  functionKey,
  specialFunction,
} from "../model/function";
import type { RunNote, SourceFile } from "../model/run";
import type { TraceModule } from "../model/trace";
import { TOP_LEVEL } from "../model/trace-format";
import { TYPESCRIPT_PATH } from "../model/typescript-path";
import { mapUrlOf } from "../sourcemaps/find-map";
import { type ScriptMap, loadScriptMap } from "../sourcemaps/script-map";
import { splitLines } from "../model/lines";
import { evaluatedIn } from "../sourcemaps/evaluated";

type Outlined = OutlinedFunction & { counted?: boolean };

interface Found {
  index: number | undefined;
  /** In the text without probes. */
  column: number | null;
  /** Whether the frame is a function that came with the probes. */
  inserted?: boolean;
}

/** What a script needs of its run. */
export interface ScriptContext {
  settings: AgentSettings;
  /** Gives the path that it is kept under, which is another for each later text of a file. */
  store(file: SourceFile): string;
  warn(note: RunNote): void;
}

/** One text that the engine ran. It turns the engine's positions into functions of the original source. */
export class Script {
  private readonly source: SourceFile;
  private outlined: Outlined[] | undefined;
  private indexAt: Map<string, number> | undefined;
  private isWebpack: boolean | undefined;
  private inPlace: boolean | undefined;
  private evaluatedTexts: Map<string, string> | undefined;
  private lines: string[] | undefined;
  private loadedMap: ScriptMap | null | undefined;
  private readonly described: FunctionInfo[] = [];

  constructor(
    private readonly script: SpooledScript,
    private readonly context: ScriptContext,
  ) {
    const { path, text } = script;
    const { file, ...owner } = describeScript(path, context.settings.root);
    this.source = { path: file ?? path, hash: sourceHash(text), text, ...owner };
  }

  get path(): string {
    return this.script.path;
  }

  get hasProbes(): boolean {
    return this.script.probes !== null;
  }

  /** Keeps its source with the run, sampled or not. */
  store(): void {
    if (mapUrlOf(this.source.text) === null) this.context.store(this.source);
  }

  describe(frame: V8Frame): FunctionInfo {
    const { index, column, inserted } = this.find(frame);
    if (inserted) return specialFunction("smiley");
    if (index !== undefined) return this.functionAt(index);
    if (this.isMisplaced(frame, column)) {
      const message = `${this.source.path} ran as another text than the one that smiley found, so its lines may be wrong.`;
      this.context.warn({ code: "unmapped", message });
    }
    return this.original(this.generatedFrame(frame, column));
  }

  /** Whether this text has a function where the frame says. */
  has(frame: V8Frame): boolean {
    const { index, inserted = false } = this.find(frame);
    return inserted || index !== undefined;
  }

  /** The text that this one gives to `eval` under that name. */
  evaluated(name: string): string | undefined {
    return (this.evaluatedTexts ??= evaluatedIn(this.source.text)).get(name);
  }

  /** The line of the original source that a sampled line of the frame stands for. */
  locateLine(frame: V8Frame, line: number): number | null {
    if (this.map === null) return line;
    const { index, column } = this.find(frame);
    const fn =
      index === undefined ? this.generatedFrame(frame, column) : this.generated(this.functions[index]);
    return this.describe(frame).line === null ? null : this.map.originalLine(fn, line);
  }

  /** The place in another file that one in a stack stands for. Tools that compile a file in place map stacks themselves. */
  locateInStack(line: number, column: number): Position | null {
    const place = this.map?.originalPlace(line, column);
    const source = place && place.file !== this.source.path && this.map?.source(place.file);
    if (!place || !source) return null;
    this.context.store(source);
    return place;
  }

  /** The frame as the profiler would place it: at its parameters, which are the next that start in the text. */
  fromFirstToken(frame: V8Frame): V8Frame {
    const { name, line, column } = frame;
    if (line === null || column === null || (line === 1 && column === 1 && name === "")) return frame;
    const [next] = this.functions
      .slice(1)
      .filter((fn) => fn.line > line || (fn.line === line && fn.column >= column))
      .toSorted((a, b) => a.line - b.line || a.column - b.column);
    return next === undefined ? frame : { name, url: frame.url, line: next.line, column: next.column };
  }

  /** The functions whose calls are counted, by their index. */
  counted(): Map<number, FunctionInfo> {
    return new Map(
      this.functions.flatMap((fn, index) => (fn.counted ? [[index, this.functionAt(index)]] : [])),
    );
  }

  traceModule(firstSite: number): TraceModule {
    const functions = this.functions.map((_fn, index) => this.functionAt(index));
    const sites = this.script.probes?.sites ?? [];
    const { map } = this;
    if (map === null) return { firstSite, functions, sites };
    // The top level of a bundle has lines in many files, and a site's file is that of its function.
    const indexOf = new Map(functions.map((fn, index) => [functionKey(fn), index]));
    const moved = sites.map((site) => {
      const { fn: holder, site: original } = map.originalSite(this.generated(this.functions[site.fn]), site);
      if (original === site) return site;
      const fn = this.stored(holder);
      if (!indexOf.has(functionKey(fn))) indexOf.set(functionKey(fn), functions.push(fn) - 1);
      return { ...original, fn: indexOf.get(functionKey(fn))! };
    });
    return { firstSite, functions, sites: moved };
  }

  private get map(): ScriptMap | null {
    if (this.loadedMap !== undefined) return this.loadedMap;
    const options = { root: this.context.settings.root, warn: (note: RunNote) => this.context.warn(note) };
    const script = { path: this.path, text: this.source.text, isOld: this.context.settings.wasRunning };
    return (this.loadedMap = loadScriptMap(script, options));
  }

  private get functions(): Outlined[] {
    return (this.outlined ??= this.script.probes?.functions ?? this.outline());
  }

  private find({ line, column: seen, name }: V8Frame): Found {
    const { probes, indent } = this.script;
    // The top level comes first, so an arrow function at 1:1 takes its place in this table.
    this.indexAt ??= new Map(this.functions.map((fn, index) => [`${fn.line}:${fn.column}`, index]));
    const ran = (seen ?? 0) - (line === 1 ? indent : 0);
    const isTop = line === null || (line === 1 && (ran < 1 || (ran === 1 && name === "")));
    if (isTop) return { index: this.functions.length > 0 ? 0 : undefined, column: seen };
    if (probes !== null && isInserted(probes.columns, line, ran))
      return { index: undefined, column: null, inserted: true };
    const column = probes === null ? ran : originalColumn(probes.columns, line, ran);
    return {
      index: this.indexAt.get(`${line}:${column}`) || undefined,
      column: seen === null ? null : column,
    };
  }

  private functionAt(index: number): FunctionInfo {
    return (this.described[index] ??= this.original(this.generated(this.functions[index])));
  }

  /** V8 has frames that are no function of the text, such as a class's default constructor. */
  private generatedFrame({ name, line }: V8Frame, column: number | null): FunctionInfo {
    return this.generated({ name, line, column });
  }

  /** Field by field, since a spread is many times slower and a bundle has tens of thousands of functions. */
  private generated(known: Pick<FunctionInfo, "name"> & Partial<FunctionInfo>): FunctionInfo {
    const { name, line, column, endLine, textHash, counted } = known;
    const { path: file, origin, package: owner } = this.source;
    return functionInfo({ name, line, column, endLine, textHash, counted, file, origin, package: owner });
  }

  private original(generated: FunctionInfo): FunctionInfo {
    const { map } = this;
    const mapped = map?.originalFunction(generated) ?? generated;
    if (mapped !== generated) return this.stored(mapped);
    const fn: FunctionInfo = this.isRuntime(generated)
      ? { ...generated, origin: "package", package: BUILD_TOOLS }
      : generated;
    if (map === null || !this.isCompiledInPlace(map)) return this.stored(fn);
    // A compiler's helper has no place in the file that the user sees under this name.
    const { line, column } = fn;
    const place = fn.name === TOP_LEVEL ? { line, column } : { line: null, column: null };
    return this.stored({
      ...fn,
      ...place,
      endLine: null,
      generated: { file: this.source.path, line, column },
    });
  }

  /** Whether a function that no source stands behind is a bundler's or compiler's own. webpack marks those lines. */
  private isRuntime({ name, line, origin }: FunctionInfo): boolean {
    if (origin !== "own" || line === null || name === TOP_LEVEL) return false;
    if (this.map !== null || name.startsWith("__webpack_")) return true;
    return (
      (this.isWebpack ??= this.source.text.includes("__webpack_require__")) &&
      this.lineText(line).startsWith("/******/")
    );
  }

  /** V8 also has frames for a class's default constructor and its initialisers. */
  private isMisplaced({ name, line }: V8Frame, column: number | null): boolean {
    if (this.source.origin !== "own" || this.functions.length === 0 || line === null || column === null)
      return false;
    return /^[a-z][\w$]*$/.test(name) && !this.lineText(line).startsWith("class", column - 1);
  }

  private lineText(line: number): string {
    return (this.lines ??= splitLines(this.source.text))[line - 1] ?? "";
  }

  /** Whether the text was made in memory from the file at its own path. */
  private isCompiledInPlace(map: ScriptMap): boolean {
    this.inPlace ??= this.functions.some((fn) => {
      const { file, generated } = map.originalFunction(this.generated(fn));
      return generated !== null && file === this.source.path;
    });
    return this.inPlace;
  }

  private stored(fn: FunctionInfo): FunctionInfo {
    const source = fn.generated === null ? this.source : this.map?.source(fn.file!);
    const file = source ? this.context.store(source) : fn.file;
    return file === fn.file ? fn : { ...fn, file };
  }

  private outline(): OutlinedFunction[] {
    const { cache, build } = this.context.settings;
    const typescript = TYPESCRIPT_PATH.test(this.path);
    return cached(cache, `${sourceHash(`${build} ${typescript} ${this.source.hash}`)}.outline`, () => {
      return (
        outline(this.source.text) ?? (typescript ? outline(this.source.text, { typescript }) : null) ?? []
      );
    });
  }
}
