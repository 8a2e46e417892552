import { existsSync, readFileSync, statSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import type { AgentSettings } from "../spool/settings";
import { type SpooledScript, probedMarkName, scriptFileName } from "../spool/layout";
import { pathHash, sourceHash } from "../host/identity";
import { projectPath } from "../host/project";
import type { RunNote, SourceFile } from "../model/run";
import type { RunRecord } from "../model/sink";
import { type Microseconds, toMilliseconds } from "../model/units";
import { Script, type ScriptContext } from "./script";
import { damaged, decodeScript } from "../spool/frames";

/** Larger files are sampled under V8's own names, and not stored. */
const LARGEST_SOURCE = 64 * 1024 * 1024;

/** The scripts of one run, which its threads share. */
export class Scripts implements ScriptContext {
  private readonly byKey = new Map<string, Script>();
  private readonly byPath = new Map<string, Script | null>();
  private readonly stored = new Set<string>();

  constructor(
    private readonly spool: string,
    readonly settings: AgentSettings,
    private readonly startedAt: number,
    private readonly emit: (record: RunRecord) => void,
  ) {}

  /** One that was given probes. */
  probed(key: string): Script {
    return this.remember(key, () => {
      const script = this.spooled(key);
      if (!script?.probes) throw damaged("the description of a script is missing");
      return script;
    });
  }

  /** One whose text a thread read as it loaded the file. */
  withText(path: string, text: string): Script {
    return this.remember(`${sourceHash(text)} ${path}`, () => ({ path, text, indent: 0, probes: null }));
  }

  /**
   * For a script that no thread announced: what a hook saw of it, else the file as it is now, which
   * is in doubt if it was written after `threadStart`.
   */
  at(path: string, threadStart: Microseconds): Script | null {
    if (!this.byPath.has(path)) {
      const script = isAbsolute(path)
        ? (this.spooled(pathHash(path)) ?? this.onDisk(path, threadStart))
        : null;
      this.byPath.set(path, script && new Script(script, this));
    }
    return this.byPath.get(path)!;
  }

  /** Whether a hook saw another text under this path, as when a test runner transformed the file. */
  wasHooked(path: string): boolean {
    return (
      statSync(join(this.spool, scriptFileName(pathHash(path))), { throwIfNoEntry: false }) !== undefined
    );
  }

  wasProbed(path: string): boolean {
    return existsSync(join(this.spool, probedMarkName(pathHash(path))));
  }

  /** Of the scripts that had probes. */
  get countedPaths(): string[] {
    return [...this.byKey.values()].filter((script) => script.hasProbes).map(({ path }) => path);
  }

  store(file: SourceFile): void {
    if (this.stored.has(file.path)) return;
    this.stored.add(file.path);
    this.emit({ kind: "source", file });
  }

  warn(note: RunNote): void {
    this.emit({ kind: "note", note });
  }

  private remember(key: string, read: () => SpooledScript): Script {
    if (!this.byKey.has(key)) this.byKey.set(key, new Script(read(), this));
    return this.byKey.get(key)!;
  }

  private spooled(key: string): SpooledScript | null {
    try {
      return decodeScript(readFileSync(join(this.spool, scriptFileName(key)), "utf8"));
    } catch {
      return null;
    }
  }

  private onDisk(path: string, threadStart: Microseconds): SpooledScript | null {
    try {
      const found = statSync(path);
      if (!found.isFile() || found.size > LARGEST_SOURCE) return null;
      if (found.mtimeMs > this.startedAt + toMilliseconds(threadStart)) {
        const message = `${projectPath(this.settings.root, path)} was written during the run, so its stored text may not be what ran.`;
        this.warn({ code: "source-changed", message });
      }
      return { path, text: readFileSync(path, "utf8"), indent: 0, probes: null };
    } catch {
      return null;
    }
  }
}
