import { closeSync, existsSync, openSync, readFileSync, readSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { originalColumn } from "../../instrument/columns";
import { splitLines } from "../../model/lines";
import { type SpooledScript, scriptFileName } from "../../spool/layout";
import { quote } from "./quote";

const FRAME = /^( +at (?:.* \(|async )?)((?:file:|\/|[A-Za-z]:\\).*):(\d+):(\d+)(?=\)?$)/gm;

/** Finds the frames of a stack trace in the text that they have without probes. */
export class StackFrames {
  private readonly scripts = new Map<string, SpooledScript | null>();

  constructor(private readonly spool: string) {}

  restoreColumns(stack: string): string {
    return stack.replace(FRAME, (_frame, start: string, url: string, line: string, column: string) => {
      const columns = this.scriptAt(url)?.probes?.columns ?? [];
      return `${start}${url}:${line}:${originalColumn(columns, Number(line), Number(column))}`;
    });
  }

  /** Quotes the innermost frame in a rewritten file, of a stack whose columns have been restored. */
  quoteInnermost(stack: string): string {
    for (const [, , url, line, column] of stack.matchAll(FRAME)) {
      const text = splitLines(this.scriptAt(url)?.text ?? "")[Number(line) - 1];
      if (text) return quote(`${url}:${line}`, text, Number(column) - 1, 1);
    }
    return "";
  }

  private scriptAt(url: string): SpooledScript | null {
    if (!this.scripts.has(url)) this.scripts.set(url, this.find(url));
    return this.scripts.get(url)!;
  }

  /** Another thread may have loaded the file, so only the spool knows it. */
  private find(url: string): SpooledScript | null {
    // A process may outlive its run.
    if (!existsSync(this.spool)) return null;
    const path = url.startsWith("file:") ? fileURLToPath(url) : url;
    const opening = Buffer.from(`{"path":${JSON.stringify(path)},`);
    const scripts = readdirSync(this.spool)
      .filter((name) => name.endsWith(scriptFileName("")))
      .map((name) => join(this.spool, name))
      .filter((file) => startsWith(file, opening))
      .map((file) => JSON.parse(readFileSync(file, "utf8")) as SpooledScript);
    const [script] = scripts;
    if (!script?.probes || scripts.some(({ text }) => text !== script.text)) return null;
    const nodeHasMapped = process.sourceMapsEnabled && script.text.includes("sourceMappingURL=");
    return nodeHasMapped ? null : script;
  }
}

function startsWith(file: string, opening: Buffer): boolean {
  const found = Buffer.alloc(opening.length);
  const descriptor = openSync(file, "r");
  try {
    readSync(descriptor, found);
    return found.equals(opening);
  } finally {
    closeSync(descriptor);
  }
}
