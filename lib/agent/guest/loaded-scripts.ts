import { statSync } from "node:fs";
import { type Debugger, Session } from "node:inspector";
import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import { encodeText } from "../../host/originals";
import type { SpoolWriter } from "../../spool/writer";
import { startsWithCoverage } from "../coverage";
import { nodeFlags } from "../node-flags";

const PLAIN_SCRIPTS = [".js", ".mjs", ".cjs"];
/** With one of these, even a plain script may have been compiled as it was loaded. */
const PRELOAD = /(?:^| )(?:-r|--require|--import|--(?:experimental-)?loader)[ =]/;

export interface Engine {
  /** By path. Of several with one path, the last. */
  scripts: Map<string, Debugger.ScriptParsedEventDataType>;
  textOf(path: string): string | null;
}

export function pathOf(url: string): string {
  try {
    return url.startsWith("file:") ? fileURLToPath(url) : url;
  } catch {
    return url;
  }
}

/** Turns V8's debugger on for `work` alone, in which none of the program runs. Turning it off would wipe coverage. */
export function withEngine<Result>(work: (engine: Engine) => Result): Result | null {
  if (startsWithCoverage()) return null;
  const session = new Session();
  const scripts: Engine["scripts"] = new Map();
  const textOf = (path: string): string | null => {
    let text: string | null = null;
    const scriptId = scripts.get(path)?.scriptId;
    if (scriptId !== undefined)
      session.post(
        "Debugger.getScriptSource",
        { scriptId },
        (_error, found) => (text = found?.scriptSource ?? null),
      );
    return text;
  };
  session.connect();
  try {
    session.on("Debugger.scriptParsed", ({ params }) => {
      scripts.set(pathOf((params as { embedderName?: string }).embedderName || params.url), params);
    });
    session.post("Debugger.enable");
    return work({ scripts, textOf });
  } finally {
    session.disconnect();
  }
}

/**
 * Spools the text that the engine runs, wherever the file may say something else: it was replaced since the
 * process started, or compiled as it was loaded. Asking the engine costs a pause, so other files are left to the recorder.
 */
export class LoadedScripts {
  private readonly seen = new Set<string>();
  private readonly processStart = Date.now() - process.uptime() * 1000;
  private readonly hasPreload = PRELOAD.test(nodeFlags());
  /** Those in doubt, from the last time that the engine was asked. */
  private texts = new Map<string, string | null>();

  constructor(
    private readonly spool: SpoolWriter,
    private readonly hasOtherFiles: boolean,
  ) {}

  /** Call it before writing what names these scripts. */
  announce(urls: string[]): void {
    const fresh = [...new Set(urls)].map(pathOf).filter((path) => !this.seen.has(path));
    for (const path of fresh) this.seen.add(path);
    const doubted = fresh.filter((path) => this.isInDoubt(path));
    if (doubted.some((path) => !this.texts.has(path))) this.askEngine();
    for (const path of doubted) {
      const text = this.texts.get(path);
      this.texts.delete(path);
      if (text) this.spool.write({ kind: "source", path }, encodeText(text));
    }
  }

  private askEngine(): void {
    withEngine(({ scripts, textOf }) => {
      for (const [path, { sourceMapURL }] of scripts) {
        if (!this.isInDoubt(path)) continue;
        // Node strips types without moving anything, and the file reads better.
        const isAsFile = !sourceMapURL && !this.hasChanged(path);
        this.texts.set(path, isAsFile ? null : textOf(path));
      }
    });
  }

  private isInDoubt(path: string): boolean {
    if (!isAbsolute(path)) return false;
    const mayBeCompiled =
      !PLAIN_SCRIPTS.some((extension) => path.endsWith(extension)) ||
      (this.hasPreload && !path.includes("node_modules"));
    return mayBeCompiled || this.hasChanged(path);
  }

  /** By `ctime`, since installers and `rsync` set `mtime` back. */
  private hasChanged(path: string): boolean {
    try {
      return this.hasOtherFiles || statSync(path).ctimeMs > this.processStart;
    } catch {
      return true;
    }
  }
}
