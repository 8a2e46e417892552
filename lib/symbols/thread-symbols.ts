import { resolve } from "node:path";
import { describeFrame, scriptPath } from "../formats/v8/frames";
import type { V8Frame } from "../formats/v8/raw-profile";
import type { Place } from "../model/batch";
import { type FunctionInfo, specialFunction } from "../model/function";
import { parseStackFrame } from "../model/stack";
import type { TraceModule } from "../model/trace";
import type { Microseconds } from "../model/units";
import { PASS_THROUGH } from "../spool/settings";
import type { Script } from "./script";
import type { Scripts } from "./scripts";

/** Gives the names and original positions of what one thread ran. */
export class ThreadSymbols {
  /** When the thread began to record. */
  started: Microseconds | undefined;
  private readonly ownFiles: string[];
  /** By path, as this thread last loaded it. */
  private readonly loaded = new Map<string, Script>();
  /** In order of their first site. */
  private readonly probed: { firstSite: number; script: Script; module?: TraceModule }[] = [];

  constructor(private readonly scripts: Scripts) {
    this.ownFiles = scripts.settings.ownFiles.map(scriptPath);
  }

  /** Only a script with probes has a first site. */
  load(script: Script, firstSite?: number): void {
    this.loaded.set(scriptPath(script.path), script);
    if (firstSite !== undefined) this.probed.push({ firstSite, script });
    script.store();
  }

  /** Null for a frame that is left out of stacks. */
  readonly describe = (frame: V8Frame): FunctionInfo | null => {
    if (this.ownFiles.includes(scriptPath(frame.url)))
      return frame.name.startsWith(PASS_THROUGH) ? null : specialFunction("smiley");
    if (this.isStarting(frame)) return null;
    return (
      this.scriptOf(frame)?.describe(frame) ??
      describeFrame({ ...frame, url: shortUrl(frame.url) }, this.scripts.settings.root)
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
      const place = frame && this.loaded.get(scriptPath(frame.path))?.locateInStack(frame.line, frame.column);
      if (!frame || !place) return text;
      return `${frame.before}${resolve(this.scripts.settings.root, place.file)}:${place.line}:${place.column}${frame.after}`;
    };
    return stack.split("\n").map(original).join("\n");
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

  private scriptOf({ url }: V8Frame): Script | null {
    const path = scriptPath(shortUrl(url));
    return this.loaded.get(path) ?? this.scripts.at(path, this.started ?? 0);
  }
}

/** A `data:` URL is a whole script. Those that tsx makes begin by naming their file. */
function shortUrl(url: string): string {
  if (!url.startsWith("data:")) return url;
  const file = /^data:text\/javascript,__filename%3D%22(.+?)%22/.exec(url)?.[1];
  return file === undefined ? "data:" : `file://${file.replaceAll("%2F", "/")}`;
}
