import { resolve } from "node:path";
import { describeFrame, scriptPath } from "../formats/v8/frames";
import type { V8Frame } from "../formats/v8/raw-profile";
import type { Place } from "../model/batch";
import { type FunctionInfo, packageOf, specialFunction } from "../model/function";
import { parseStackFrame } from "../model/stack";
import type { TraceModule } from "../model/trace";
import type { Microseconds } from "../model/units";
import { PASS_THROUGH } from "../spool/settings";
import type { Script } from "./script";
import type { Scripts } from "./scripts";
import { holds } from "../model/captures";
import type { RunNote } from "../model/run";
import { isWrapperUrl } from "../model/wrapper-url";
import { mapUrlOf } from "../sourcemaps/find-map";

const EVALUATED_NOTE: RunNote = {
  code: "not-counted",
  message: "Code that a development build ran through eval or vm was sampled but not counted or traced.",
};
const UNMAPPED_NOTE: RunNote = {
  code: "unmapped",
  message:
    "webpack's modules are shown as they were built, since they have no source maps. Set devtool to source-map.",
};

/** Gives the names and original positions of what one thread ran. */
export class ThreadSymbols {
  /** When the thread began to record. */
  started: Microseconds | undefined;
  private readonly smileyFiles: string[];
  pid: number | null = null;
  /** By path: the texts that this thread said it loaded, oldest first. */
  private readonly loaded = new Map<string, Script[]>();
  /** By path: what hooks saw, which may grow from one slice to the next. */
  private readonly hooked = new Map<string, Script[]>();
  /** By path: what is left, from the disk or from inside a bundle. */
  private readonly found = new Map<string, Script[]>();
  /** In order of their first site. */
  private readonly probed: { firstSite: number; script: Script; module?: TraceModule }[] = [];

  constructor(private readonly scripts: Scripts) {
    this.smileyFiles = scripts.settings.smileyFiles.map(scriptPath);
  }

  /** Only a script with probes has a first site. */
  load(script: Script, firstSite?: number): void {
    const path = scriptPath(script.path);
    this.loaded.set(path, [...(this.loaded.get(path) ?? []).filter((other) => other !== script), script]);
    if (firstSite !== undefined) this.probed.push({ firstSite, script });
    script.store();
  }

  /** For a text that ran without passing a loader. */
  loadEvaluated(url: string, text: string): void {
    this.load(this.evaluated(url, text));
  }

  /** To be called before each slice. */
  lookAgain(): void {
    for (const [path, scripts] of this.hooked) if (scripts.length > 0) this.hooked.delete(path);
  }

  /** Null for a frame that is left out of stacks. */
  readonly describe = (frame: V8Frame): FunctionInfo | null => {
    if (this.smileyFiles.includes(scriptPath(frame.url)))
      return frame.name.startsWith(PASS_THROUGH) ? null : specialFunction("smiley");
    const { root } = this.scripts.settings;
    const wrapper = wrapperOf(frame.url);
    if (wrapper !== null)
      return { ...describeFrame({ ...frame, line: null, column: null }, root), ...wrapper };
    if (this.isStarting(frame)) return null;
    return (
      this.scriptOf(frame)?.describe(frame) ?? describeFrame({ ...frame, url: shortUrl(frame.url) }, root)
    );
  };

  readonly locateLine = (frame: V8Frame, line: number): number | null => {
    const script = this.scriptOf(frame);
    return script === null ? line : script.locateLine(frame, line);
  };

  /** Of a function as the engine names it, or of a line in it. */
  placeOfFrame(frame: V8Frame, line?: number): Place {
    const fn = this.describe(frame) ?? specialFunction("smiley");
    return { fn, line: line === undefined || fn.line === null ? fn.line : this.locateLine(frame, line) };
  }

  /** An error's stack, with the frames of built files at their original positions. */
  originalStack(stack: string): string {
    const original = (text: string): string => {
      const frame = parseStackFrame(text);
      const place = frame && this.textsOf(frame.path).at(-1)?.locateInStack(frame.line, frame.column);
      if (!frame || !place) return text;
      return `${frame.before}${resolve(this.scripts.settings.root, place.file)}:${place.line}:${place.column}${frame.after}`;
    };
    return stack.split("\n").map(original).join("\n");
  }

  /** Of a position in a stack trace, which places a function at its first token. */
  placeInStack(frame: V8Frame, line: number, column: number): Place {
    const script = this.scriptOf(frame);
    const place = this.placeOfFrame(script?.fromFirstToken(frame) ?? frame, line);
    return { ...place, line: script?.locateInStack(line, column)?.line ?? place.line };
  }

  placeOfSite(id: number): Place | null {
    const owner = this.probed.findLast(({ firstSite }) => firstSite <= id);
    if (owner === undefined) return null;
    const { functions, sites } = (owner.module ??= owner.script.traceModule(owner.firstSite));
    const site = sites.at(id - owner.firstSite);
    return site === undefined ? null : { fn: functions[site.fn], line: site.line };
  }

  /**
   * A script announces itself with its first statement, but its top level can be sampled before that, as a module
   * is linked. Taken for a function without probes, it would lose its count.
   */
  private isStarting({ name, line, url }: V8Frame): boolean {
    if ((line ?? 1) > 1 || (name !== "" && name !== "Object.<anonymous>")) return false;
    const path = scriptPath(url);
    return !this.loaded.has(path) && this.scripts.wasProbed(path);
  }

  /** A frame does not say which text of a file it is from, so it is the newest that has such a function. */
  private scriptOf(frame: V8Frame): Script | null {
    const texts = this.textsOf(frame.url);
    return (texts.length > 1 ? texts.findLast((script) => script.has(frame)) : null) ?? texts.at(-1) ?? null;
  }

  private textsOf(url: string): Script[] {
    if (url === "" || wrapperOf(url) !== null) return [];
    // Only `--include-builtin` describes Node's own files.
    if (url.startsWith("node:")) return this.loaded.get(url) ?? [];
    const path = scriptPath(shortUrl(url));
    const loaded = this.loaded.get(path);
    if (loaded !== undefined) return loaded;
    if (!this.hooked.has(path)) this.hooked.set(path, this.scripts.hooked(path, this.pid));
    if (this.hooked.get(path)!.length > 0) return this.hooked.get(path)!;
    if (!this.found.has(path)) {
      const script = this.scripts.onDisk(path, this.started ?? 0) ?? this.inBundle(path);
      this.found.set(path, script === null ? [] : [script]);
    }
    return this.found.get(path)!;
  }

  private inBundle(name: string): Script | null {
    for (const script of [this.loaded, this.hooked, this.found]
      .flatMap((each) => [...each.values()].flat())
      .reverse()) {
      const text = script.evaluated(name);
      if (text !== undefined) return this.evaluated(name, text);
    }
    return null;
  }

  private evaluated(url: string, text: string): Script {
    const { scripts } = this;
    const path = scriptPath(url);
    if (packageOf(path) === null) {
      if (holds(scripts.settings, "counts")) scripts.warn(EVALUATED_NOTE);
      if (url.startsWith("webpack") && mapUrlOf(text) === null) scripts.warn(UNMAPPED_NOTE);
    }
    return scripts.withText(path, text);
  }
}

/** Who made a module that stands in for a file, under that file's URL. */
function wrapperOf(url: string): Pick<FunctionInfo, "origin" | "package"> | null {
  if (!isWrapperUrl(url)) return null;
  return url.includes("iitm")
    ? { origin: "package", package: "import-in-the-middle" }
    : { origin: "node", package: null };
}

/** A `data:` URL is a whole script. Those that tsx makes begin by naming their file. */
function shortUrl(url: string): string {
  if (!url.startsWith("data:")) return url;
  const file = /^data:text\/javascript,__filename%3D%22(.+?)%22/.exec(url)?.[1];
  return file === undefined ? "data:" : `file://${file.replaceAll("%2F", "/")}`;
}
