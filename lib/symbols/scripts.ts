import { existsSync, readFileSync, statSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import type { AgentSettings } from "../spool/settings";
import { type SpooledScript, probedMarkName, scriptFileName, textsFileName } from "../spool/layout";
import { pathHash, sourceHash } from "../host/identity";
import { projectPath } from "../host/project";
import type { RunNote, SourceFile } from "../model/run";
import type { RunRecord } from "../model/sink";
import { type Microseconds, toMilliseconds } from "../model/units";
import { hasMovedLines } from "./moved-lines";
import { Script, type ScriptContext } from "./script";
import { damaged, decodeScript } from "../spool/frames";
import { versionedPath } from "../model/versions";
import { withoutVirtual } from "../host/plug-n-play";

/** Larger files are sampled under V8's own names, and not stored. */
const LARGEST_SOURCE = 64 * 1024 * 1024;

/** The scripts of one run, which its threads share. */
export class Scripts implements ScriptContext {
  private readonly byKey = new Map<string, Script>();
  /** The path that each text is kept under. */
  private readonly stored = new Map<string, string>();
  /** The hashes of each file's texts, in the order that they were met. */
  private readonly versions = new Map<string, string[]>();
  private sawMovedLines = false;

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

  /** The texts without probes that hooks saw under this path, oldest first: that process's, if it had any. */
  hooked(path: string, pid: number | null): Script[] {
    const file = join(this.spool, textsFileName(pathHash(path)));
    if (!existsSync(file)) return [];
    const entries = [...readFileSync(file, "latin1").matchAll(/^(\d+) (\w{1,64})\n/gm)];
    const own = entries.filter((entry) => Number(entry[1]) === pid);
    const keys = [...new Set((own.length > 0 ? own : entries).map((entry) => entry[2]).reverse())].reverse();
    return keys.flatMap((key) => {
      const script = this.byKey.has(key) ? null : this.spooled(key);
      if (script !== null) this.remember(key, () => script);
      return this.byKey.get(key) ?? [];
    });
  }

  /** The file as it is now, which is in doubt if it was written after `threadStart`. */
  onDisk(path: string, threadStart: Microseconds): Script | null {
    try {
      const found = isAbsolute(path) ? statSync(withoutVirtual(path)) : null;
      if (!found?.isFile() || found.size > LARGEST_SOURCE) return null;
      if (found.mtimeMs > this.startedAt + toMilliseconds(threadStart)) {
        const message = `${projectPath(this.settings.root, path)} was written during the run, so its stored text may not be what ran.`;
        this.warn({ code: "source-changed", message });
      }
      const key = `${found.mtimeMs} ${found.size} ${path}`;
      return this.remember(key, () => ({
        path,
        text: readFileSync(withoutVirtual(path), "utf8"),
        indent: 0,
        probes: null,
      }));
    } catch {
      return null;
    }
  }

  wasProbed(path: string): boolean {
    return existsSync(join(this.spool, probedMarkName(pathHash(path))));
  }

  /** Of the scripts that had probes. */
  get countedPaths(): string[] {
    return [...this.byKey.values()].filter((script) => script.hasProbes).map(({ path }) => path);
  }

  store(file: SourceFile): string {
    const key = `${file.hash} ${file.path}`;
    if (!this.stored.has(key)) this.stored.set(key, this.storeVersion(file));
    return this.stored.get(key)!;
  }

  warn(note: RunNote): void {
    this.emit({ kind: "note", note });
  }

  private storeVersion(file: SourceFile): string {
    const versions = this.versions.get(file.path) ?? [];
    this.versions.set(file.path, versions);
    // Loaders differ in whether they keep a byte-order mark.
    const hash = file.text.startsWith("\ufeff") ? sourceHash(file.text.slice(1)) : file.hash;
    if (versions.includes(hash)) return versionedPath(file.path, versions.indexOf(hash) + 1);
    const path = versionedPath(file.path, versions.push(hash));
    this.emit({ kind: "source", file: { ...file, path } });
    if (versions.length === 2) {
      const message = `${file.path} was loaded with more than one text. The second is shown as "${path}", and so on.`;
      this.warn({ code: "reloaded", message });
    }
    return path;
  }

  private remember(key: string, read: () => SpooledScript): Script {
    if (!this.byKey.has(key)) {
      const script = read();
      this.byKey.set(key, new Script(script, this));
      this.warnOfMovedLines(script);
    }
    return this.byKey.get(key)!;
  }

  /** Once, since a loader that does it to one file does it to hundreds. */
  private warnOfMovedLines(script: SpooledScript): void {
    if (this.sawMovedLines || !hasMovedLines(script, this.startedAt)) return;
    this.sawMovedLines = true;
    const message = `A loader changed some files and gave no source map, such as ${projectPath(this.settings.root, script.path)}. Their lines are those of the text that ran, not of the file on disk.`;
    this.warn({ code: "unmapped", message });
  }

  private spooled(key: string): SpooledScript | null {
    try {
      return decodeScript(readFileSync(join(this.spool, scriptFileName(key)), "utf8"));
    } catch {
      return null;
    }
  }
}
