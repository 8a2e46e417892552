// Some tools run code through `eval` or `new Function`, which no hook sees, under the name of the file that they
// compiled it from. Only the debugger knows that text. Having been on, it leaves each `await` slower, so it is asked
// only once such code was sampled.
import { Session } from "node:inspector";
import {
  encodeText,
  endsWith,
  includes,
  list,
  startsWith,
  substring,
  table,
  uncurry,
} from "../../host/originals";
import type { SpooledFrame } from "../../spool/layout";
import type { SpoolWriter } from "../../spool/writer";
import { startsWithCoverage } from "../coverage";
import { nodeFlags } from "../node-flags";

const indexOf = uncurry(String.prototype.indexOf);

// Lists, since a flush must run no regular expression: see `ThreadRecorder.flush`.
const TYPED = [".ts", ".mts", ".cts"];
const SOURCES = [...TYPED, ".js", ".mjs", ".cjs", ".jsx", ".tsx", ".vue", ".svelte", ".astro"];
/** The recorder finds what webpack evaluates in the bundle's own text. */
const NOT_ASKED_FOR = ["node:", "data:", "wasm:", "webpack:", "webpack-"];
const PATHS = ["file:", "/"];
const VITE = ["vite", "vite-node"].flatMap((name) => [`node_modules/${name}/`, `node_modules\\${name}\\`]);

function hasAny(text: string, has: (text: string, part: string) => boolean, parts: string[]): boolean {
  for (let index = 0; index < parts.length; index++) if (has(text, parts[index])) return true;
  return false;
}

function isSourceName(url: string): boolean {
  const query = indexOf(url, "?");
  return hasAny(query < 0 ? url : substring(url, 0, query), endsWith, SOURCES);
}

function isPath(url: string): boolean {
  return hasAny(url, startsWith, PATHS) || (url[1] === ":" && (url[2] === "/" || url[2] === "\\"));
}

/** The names that `vm` was given, whose texts the recorder has from the hook. */
const hooked = table<true>();

export function noteHooked(name: string): void {
  hooked[name] = true;
}

export class EvaluatedScripts {
  private readonly seenFrames = table<true>();
  /** By URL: whether the debugger has it as a script that no file holds. */
  private readonly isEvaluated = table<boolean>();
  private readonly sent = table<true>();
  private readonly transformsTypes: boolean;
  /** Turning the debugger off wipes V8's coverage. */
  private isOff = startsWithCoverage();
  private usesVite = false;

  /** `typesAreHooked` says that smiley compiles TypeScript in Node's place. */
  constructor(
    private readonly spool: SpoolWriter,
    typesAreHooked: boolean,
  ) {
    this.transformsTypes = !typesAreHooked && /--experimental[-_]transform[-_]types/.test(nodeFlags());
  }

  /** Spools the texts that these frames may need, ahead of their slice. */
  spoolFor(frames: SpooledFrame[]): void {
    for (let index = 0; index < frames.length && !this.isOff; index++) {
      const url = frames[index][1];
      if (!includes(url, "vite")) continue;
      this.usesVite ||= hasAny(url, includes, VITE);
      // It evaluates through `vm`.
      this.isOff = includes(url, "node_modules/vitest/");
    }
    if (this.isOff) return;
    let isNeeded = false;
    for (let index = 0; index < frames.length; index++) isNeeded = this.isNew(frames[index]) || isNeeded;
    if (isNeeded) this.ask();
  }

  /** Another function under a known name may be of a text that has replaced the first. */
  private isNew(frame: SpooledFrame): boolean {
    const url = frame[1];
    if (this.isEvaluated[url] === false || !this.isSuspect(url)) return false;
    const key = `${frame[2]}:${frame[3]}:${url}`;
    return this.seenFrames[key] ? false : (this.seenFrames[key] = true);
  }

  private isSuspect(url: string): boolean {
    if (hasAny(url, startsWith, NOT_ASKED_FOR) || includes(url, "node_modules")) return false;
    if (!isSourceName(url) || hooked[url]) return false;
    return this.usesVite || !isPath(url) || (this.transformsTypes && hasAny(url, endsWith, TYPED));
  }

  private ask(): void {
    const session = new Session();
    const found = list<{ url: string; scriptId: string }>();
    session.connect();
    try {
      session.on("Debugger.scriptParsed", ({ params }) => {
        const { url, scriptId, hasSourceURL, sourceMapURL } = params;
        // Node's transform leaves the file's URL, and only adds a map.
        const name = (params as { embedderName?: string }).embedderName || url;
        const isTransformed = this.transformsTypes && hasAny(name, endsWith, TYPED) && Boolean(sourceMapURL);
        const isEvaluated = hasSourceURL === true && name === url && this.isSuspect(url);
        this.isEvaluated[name] ||= isEvaluated;
        if ((isEvaluated || isTransformed) && !this.sent[scriptId])
          found[found.length] = { url: name, scriptId };
      });
      session.post("Debugger.enable");
      for (let index = 0; index < found.length; index++) {
        const { url, scriptId } = found[index];
        this.sent[scriptId] = true;
        session.post("Debugger.getScriptSource", { scriptId }, (error, result) => {
          if (!error)
            this.spool.write({ kind: "source", path: url, evaluated: true }, encodeText(result.scriptSource));
        });
      }
    } finally {
      session.disconnect();
    }
  }
}
