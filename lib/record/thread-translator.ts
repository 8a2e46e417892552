import { type AgentSettings, PASS_THROUGH } from "../spool/settings";
import type { SliceHeader } from "../spool/layout";
import { describeFrame, scriptPath } from "../formats/v8/frames";
import type { V8Frame } from "../formats/v8/raw-profile";
import { settleProfile } from "../formats/v8/settle";
import { SmileyError } from "../model/errors";
import { type FunctionInfo, specialFunction } from "../model/function";
import type { RunError, ThreadInfo } from "../model/run";
import type { RunRecord } from "../model/sink";
import type { Microseconds, ThreadId } from "../model/units";
import type { Script } from "../symbols/script";
import type { Scripts } from "../symbols/scripts";
import { type Frame, damaged, decodeSlice } from "../spool/frames";

/** Turns one thread's frames into records. */
export class ThreadTranslator {
  info: ThreadInfo | null = null;
  error: RunError | null = null;
  /** Where its samples end. */
  reached: Microseconds = 0;
  private started: Microseconds | undefined;
  private readonly ownFiles: string[];
  /** By path, as this thread last loaded it. */
  private readonly loaded = new Map<string, Script>();
  /** By the key of a script with probes, then by the function's index. */
  private readonly counted = new Map<string, Map<number, FunctionInfo>>();
  /** Scripts whose functions have yet to be listed with no calls. */
  private readonly unlisted = new Set<string>();

  constructor(
    private readonly thread: ThreadId,
    private readonly scripts: Scripts,
    private readonly settings: AgentSettings,
    private readonly emit: (record: RunRecord) => void,
  ) {
    this.ownFiles = settings.ownFiles.map(scriptPath);
  }

  take(frame: Frame): void {
    try {
      this.translate(frame);
    } catch (error) {
      if (!(error instanceof SmileyError)) throw error;
      this.noteDamage(error.message);
    }
  }

  noteDamage(reason: string): void {
    const message = `${reason} Part of the thread ${this.thread} is missing.`;
    this.emit({ kind: "note", note: { code: "damaged-spool", message } });
  }

  private translate({ header, body }: Frame): void {
    if (header.kind === "thread") {
      if (this.info === null)
        this.emit({ kind: "thread", thread: (this.info = { ...header.thread, id: this.thread }) });
      return;
    }
    if (this.info === null) throw damaged("a thread does not introduce itself");
    switch (header.kind) {
      case "slice":
        return this.takeSlice(header, body);
      case "source": {
        const text = Buffer.from(body.buffer, body.byteOffset, body.length).toString();
        if (!this.scripts.wasHooked(header.path)) this.load(this.scripts.withText(header.path, text));
        return;
      }
      case "loaded":
        return this.takeLoaded(header.key, header.firstSite);
      case "counts":
        return this.takeCounts(header.seq, header.scripts);
      case "trace": {
        const { firstSeq, events, start, end, summaryBytes } = header;
        const [summary, data] = [body.subarray(0, summaryBytes), body.subarray(summaryBytes)];
        return this.emit({
          kind: "trace",
          thread: this.thread,
          chunk: { firstSeq, events, start, end, summary, data },
        });
      }
      case "trace-limit": {
        const message = `The trace of the thread ${this.thread} stops at its limit of ${header.limit.toLocaleString("en-US")} events. Counts and samples go on. To raise it, use --trace-limit.`;
        return this.emit({ kind: "note", note: { code: "trace-limit", message } });
      }
      case "late-samples": {
        const message =
          "Coverage or --cpu-prof was on, so some threads could save their samples only as they ended. One that was killed from outside has none.";
        return this.emit({ kind: "note", note: { code: "late-samples", message } });
      }
      case "error":
        this.error = header.error;
        return;
    }
  }

  private load(script: Script): void {
    this.loaded.set(scriptPath(script.path), script);
    script.store();
  }

  private takeLoaded(key: string, firstSite: number): void {
    // Every segment repeats these.
    if (this.counted.has(key)) return;
    const script = this.scripts.probed(key);
    this.load(script);
    this.counted.set(key, script.counted());
    this.unlisted.add(key);
    if (this.settings.mode !== "count")
      this.emit({ kind: "module", thread: this.thread, module: script.traceModule(firstSite) });
  }

  private takeCounts(seq: number, scripts: [key: string, pairs: number[]][]): void {
    const calls = new Map<FunctionInfo, number>();
    for (const key of this.unlisted) for (const fn of this.counted.get(key)!.values()) calls.set(fn, 0);
    this.unlisted.clear();
    for (const [key, pairs] of scripts) {
      for (let at = 0; at + 1 < pairs.length; at += 2) {
        const fn = this.counted.get(key)?.get(pairs[at]);
        if (fn !== undefined) calls.set(fn, pairs[at + 1]);
      }
    }
    this.emit({
      kind: "counts",
      thread: this.thread,
      seq,
      delta: { functions: [...calls.keys()], calls: [...calls.values()] },
    });
  }

  private takeSlice(header: SliceHeader, body: Uint8Array): void {
    this.started ??= header.start;
    const { profile } = settleProfile(decodeSlice(header, body), {
      zero: 0,
      root: this.settings.root,
      exactEnd: true,
      describe: (frame) => this.describe(frame),
      locateLine: (frame, line) => {
        const script = this.scriptOf(frame);
        return script === null ? line : script.locateLine(frame, line);
      },
    });
    this.reached = Math.max(this.reached, header.end);
    this.emit({ kind: "slice", thread: this.thread, seq: header.seq, profile });
  }

  private describe(frame: V8Frame): FunctionInfo | null {
    if (this.ownFiles.includes(scriptPath(frame.url)))
      return frame.name.startsWith(PASS_THROUGH) ? null : specialFunction("smiley");
    if (this.isStarting(frame)) return null;
    return (
      this.scriptOf(frame)?.describe(frame) ??
      describeFrame({ ...frame, url: shortUrl(frame.url) }, this.settings.root)
    );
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
