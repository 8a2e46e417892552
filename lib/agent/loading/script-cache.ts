import { createHash } from "node:crypto";
import { threadId } from "node:worker_threads";
import {
  copyFileSync,
  existsSync,
  linkSync,
  parse,
  readFileSync,
  renameSync,
  substring,
  uncurry,
} from "../../host/originals";
import { canonicalPath } from "../../host/paths";
import type { AgentSettings } from "../../spool/settings";
import { probedMarkName, scriptFileName } from "../../spool/layout";
import type { HelperReply, PrepareRequest } from "./preparer";
import { appendToSpool } from "../../spool/relay";

const KEY_LENGTH = 24;
const newHash = createHash;
const hashPrototype = Object.getPrototypeOf(createHash("sha256")) as {
  update(text: string): unknown;
  digest(as: "hex"): string;
};
const update = uncurry(hashPrototype.update);
const digest = uncurry(hashPrototype.digest);

/** What the cache keeps of a file, beside its `SpooledScript`. */
export interface Made extends HelperReply {
  probed: boolean;
  /** Why it has no probes, though it should. */
  problem?: string;
}

/** The helper thread fills this. Any thread reads it, so that a file which was seen before costs no call. */
export class ScriptCache {
  private readonly salt: string;

  constructor(
    private readonly settings: AgentSettings,
    private readonly spool: string,
  ) {
    const { build, mode, root, rules } = settings;
    this.salt = JSON.stringify([build, mode, root, rules]);
  }

  /** `context` is whatever else decides the result, such as a source map. A plain file has none. */
  keyOf(
    { path, text, format, columnOffset = 0, untouched = false }: Omit<PrepareRequest, "kind">,
    context = "",
  ): string {
    const hash = newHash("sha256");
    update(hash, `${this.salt}\0${path}\0${format}\0${columnOffset}\0${untouched}\0${context}\0`);
    update(hash, text);
    return substring(digest(hash, "hex"), 0, KEY_LENGTH);
  }

  codeFile(key: string): string {
    return `${this.settings.cache}/${key}.code`;
  }

  scriptFile(key: string): string {
    return `${this.settings.cache}/${scriptFileName(key)}`;
  }

  read(key: string): Made | null {
    try {
      return existsSync(this.scriptFile(key))
        ? (parse(readFileSync(this.codeFile(key), "utf8")) as Made)
        : null;
    } catch {
      return null;
    }
  }

  markProbed(path: string): void {
    const hash = newHash("sha256");
    update(hash, canonicalPath(path));
    appendToSpool(this.spool, probedMarkName(digest(hash, "hex")), "");
  }

  /** Puts the entry's description in the spool. */
  publish(key: string): boolean {
    const file = `${this.spool}/${scriptFileName(key)}`;
    if (existsSync(file)) return true;
    try {
      linkSync(this.scriptFile(key), file);
      return true;
    } catch {
      // The cache is on another disk.
    }
    try {
      const draft = `${file}.${process.pid}-${threadId}.draft`;
      copyFileSync(this.scriptFile(key), draft);
      renameSync(draft, file);
      return true;
    } catch {
      return false;
    }
  }
}
