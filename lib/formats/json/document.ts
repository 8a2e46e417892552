import { SmileyError } from "../../model/errors";
import { READ_MEASURES, type ReadMeasure } from "../../model/measure";
import type { ImportedProfile } from "../imported";
import type { ByteSource } from "../input/open";
import { notAProfile } from "../limits";
import { SpeedscopeReader } from "../speedscope/read";
import { assembleProfile } from "../v8/assemble";
import { HeapReader } from "../v8/heap-reader";
import { ProfileReader } from "../v8/profile-reader";
import { cpuPart } from "../v8/settle";
import { TraceReader } from "../v8/trace-reader";
import { JsonReader } from "./reader";

/** The inspector's answer to `Profiler.stop`, saved whole, is `{ result: { profile } }`. */
const WRAPPERS = new Set(["result", "profile", "cpuProfile"]);
const DEEPEST_WRAPPER = 2;
const KEYS_NOTED = 32;
const OTHER_DOCUMENTS: [keys: string[], what: string][] = [
  [["nodes", "edges", "strings"], "a heap snapshot"],
  [["nodes", "locations"], "the VS Code profile viewer's own model (import the .cpuprofile behind it)"],
  [["meta", "threads"], "a Firefox Profiler file"],
  [["version", "mappings"], "a source map (--source-root finds those beside their scripts)"],
  [["result", "timestamp"], "a V8 coverage report"],
  [["header", "javascriptStack"], "a Node.js diagnostic report"],
  [["run", "functions"], 'the output of "smiley stats" (move runs with "smiley export")'],
];

/** Reads any of the JSON formats in one pass, telling them apart by their keys in whatever order. */
export function readJsonProfile(source: ByteSource, intervalUs: number): ImportedProfile {
  return new JsonDocument(new JsonReader(source), intervalUs).read();
}

class JsonDocument {
  private readonly profile;
  private readonly piece;
  private readonly trace;
  private readonly speedscope;
  private readonly heap;
  private readonly keys = new Set<string>();
  private readonly sourceMaps = new Map<string, unknown>();
  private exported: ImportedProfile["exported"];
  private bytesAre: ReadMeasure | null = null;

  constructor(
    private readonly json: JsonReader,
    intervalUs: number,
  ) {
    this.profile = new ProfileReader(json);
    this.piece = this.profile.startPiece();
    this.trace = new TraceReader(json, this.profile);
    this.heap = new HeapReader(json, this.profile.nodes);
    this.speedscope = new SpeedscopeReader(json, intervalUs);
  }

  read(): ImportedProfile {
    if (this.json.atArray()) this.trace.readEvents({ bare: true });
    else this.readObject(0);
    this.json.finish();

    const { frames } = this.profile.nodes.frames;
    const { exported } = this;
    const threads = this.trace.threads().map(({ raw, ...facts }) => ({ ...facts, parts: [cpuPart(raw)] }));
    if (threads.length > 0)
      return {
        format: "chrome-trace",
        frames,
        threads,
        timeOrdered: true,
        sourceMaps: this.sourceMaps,
        notes: this.trace.notes,
      };
    if (this.keys.has("stackFrames") && this.piece.count("samples") > 0)
      throw new SmileyError(
        "It is a trace with samples of another engine than V8, such as Hermes. Open it in speedscope, and import what that exports.",
      );
    if (this.trace.sawEvents || this.keys.has("traceEvents"))
      throw new SmileyError(
        "It is a Chrome trace with no CPU profile in it. Record it again with JavaScript samples on (the category disabled-by-default-v8.cpu_profiler).",
      );
    if (this.heap.found) {
      const parts = [this.heap.part(this.bytesAre ?? "live")];
      return { format: "heapprofile", frames, threads: [{ parts }], timeOrdered: false, exported };
    }
    if (this.isV8Profile()) {
      const parts = [cpuPart(assembleProfile(this.profile, [this.piece]))];
      return { format: "cpuprofile", frames, threads: [{ parts }], timeOrdered: true, exported };
    }
    const speedscope = this.speedscope.finish(this.bytesAre);
    if (speedscope === null) throw notAProfile(this.description());
    return speedscope;
  }

  private isV8Profile(): boolean {
    const { piece } = this;
    if (piece.tree === null || piece.tree === "foreign") return false;
    // Many documents have an empty list of nodes.
    return piece.count("nodes") > 0 || this.keys.has("samples") || piece.startTime !== null;
  }

  private readObject(depth: number): void {
    const { json } = this;
    for (let key = json.firstKey(); key !== null; key = json.nextKey()) {
      if (this.keys.size < KEYS_NOTED) this.keys.add(key);
      if (key === "traceEvents") this.trace.readEvents({ bare: false });
      else if (key === "snapshot") this.refuseHeapSnapshot();
      else if (key === "smiley") this.readExportMark();
      else if (key === "metadata") this.readMetadata();
      else if (WRAPPERS.has(key) && depth < DEEPEST_WRAPPER) this.readObject(depth + 1);
      else if (this.heap.readField(key)) continue;
      else if (!this.profile.readField(this.piece, key) && !this.speedscope.readField(key)) json.skip();
    }
  }

  private readExportMark(): void {
    const { root, measure } = (this.json.value() ?? {}) as { root?: unknown; measure?: unknown };
    this.bytesAre = READ_MEASURES.find((name) => name === measure) ?? null;
    this.exported = { root: typeof root === "string" ? root : null };
  }

  /** One can be gigabytes long, and says what it is at its start. */
  private refuseHeapSnapshot(): void {
    const { json } = this;
    for (let key = json.firstKey(); key !== null; key = json.nextKey()) {
      if (key === "meta" || key === "node_count") throw notAProfile("a heap snapshot");
      json.skip();
    }
  }

  /** DevTools can save the page's source maps with a trace. */
  private readMetadata(): void {
    const { json } = this;
    for (let key = json.firstKey(); key !== null; key = json.nextKey()) {
      if (key !== "sourceMaps") {
        json.skip();
        continue;
      }
      for (let more = json.firstItem(); more; more = json.nextItem()) {
        const { url, sourceMap } = (json.value() ?? {}) as { url?: unknown; sourceMap?: unknown };
        if (typeof url === "string" && sourceMap) this.sourceMaps.set(url, sourceMap);
      }
    }
  }

  private description(): string {
    const known = OTHER_DOCUMENTS.find(([keys]) => keys.every((key) => this.keys.has(key)));
    if (known !== undefined) return known[1];
    const shown = [...this.keys].slice(0, 4).map((key) => JSON.stringify(key.slice(0, 30)));
    if (shown.length === 0) return "unrelated JSON";
    return `unrelated JSON (with ${shown.join(", ")}${this.keys.size > shown.length ? " and more" : ""})`;
  }
}
