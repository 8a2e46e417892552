import {
  FlattenMap,
  type SectionedSourceMapInput,
  type TraceMap,
  decodedMappings,
} from "@jridgewell/trace-mapping";
import { MapProblem } from "./find-map";
import { type Spot, firstFrom, spotOf } from "./spot";

/** What `source` and `name` hold where a segment has none. */
export const NONE = -1;

const MOST_LINES = 5e6;
const DEEPEST_SECTIONS = 8;
const VLQ = /^[A-Za-z0-9+/,;]*$/;

/** A checked map as parallel columns, in the order of the generated text. Indexed maps are flattened. */
export class Mappings {
  readonly sources: string[];
  readonly generated: Float64Array;
  readonly original: Float64Array;
  readonly source: Int32Array;
  /** The sources that are not the author's own. */
  readonly ignored: ReadonlySet<number>;
  private readonly name: Int32Array;
  private readonly names: readonly unknown[];
  private readonly contents: readonly unknown[];

  constructor(json: unknown) {
    const map = flattened(json);
    const lines = decodedMappings(map);
    const length = lines.reduce((sum, line) => sum + line.length, 0);
    this.sources = map.resolvedSources;
    this.ignored = new Set(Array.isArray(map.ignoreList) ? map.ignoreList : []);
    this.names = map.names;
    this.contents = map.sourcesContent ?? [];
    this.generated = new Float64Array(length);
    this.original = new Float64Array(length);
    this.source = new Int32Array(length).fill(NONE);
    this.name = new Int32Array(length).fill(NONE);
    let index = 0;
    for (const [line, segments] of lines.entries()) {
      for (const segment of segments) {
        this.generated[index] = spotOf(line + 1, segment[0] + 1);
        if (segment.length !== 1) {
          if (segment[0] < 0 || segment[2] < 0 || segment[3] < 0 || this.sources[segment[1]] === undefined)
            throw new MapProblem("points outside its sources");
          this.source[index] = segment[1];
          this.original[index] = spotOf(segment[2] + 1, segment[3] + 1);
          this.name[index] = segment[4] ?? NONE;
        }
        index++;
      }
    }
  }

  /** The first segment at or after a place in the generated text. */
  from(spot: Spot): number {
    return firstFrom(this.generated.length, (index) => this.generated[index], spot);
  }

  /** The segments that start from `start` up to `end`, and have a source. */
  *between(start: Spot, end: Spot): Generator<number> {
    for (let index = this.from(start); index < this.generated.length && this.generated[index] < end; index++)
      if (this.source[index] !== NONE) yield index;
  }

  first(start: Spot, end: Spot): number | undefined {
    for (const index of this.between(start, end)) return index;
    return undefined;
  }

  last(start: Spot, end: Spot): number | undefined {
    for (let index = this.from(end) - 1; index >= 0 && this.generated[index] >= start; index--)
      if (this.source[index] !== NONE) return index;
    return undefined;
  }

  /** What the identifier at a segment was called. */
  nameAt(segment: number): string | null {
    const name = this.names[this.name[segment]];
    return typeof name === "string" ? name : null;
  }

  contentOf(source: number): string | null {
    const content = this.contents[source];
    return typeof content === "string" ? content : null;
  }
}

function flattened(json: unknown): TraceMap {
  checkShape(json, 0);
  try {
    return new FlattenMap(json as SectionedSourceMapInput);
  } catch {
    throw new MapProblem("is not a valid map");
  }
}

/** The library trusts its input: it would make a line for every one that an offset skips. */
function checkShape(json: unknown, depth: number): void {
  const { sections, mappings, sources, names = [] } = (json ?? {}) as Record<string, unknown>;
  const isOffset = (value: unknown, most: number): boolean =>
    Number.isInteger(value) && Number(value) >= 0 && Number(value) <= most;
  if (Array.isArray(sections) && depth < DEEPEST_SECTIONS) {
    for (const section of sections as ({ offset?: Record<string, unknown>; map?: unknown } | null)[]) {
      if (!isOffset(section?.offset?.line, MOST_LINES) || !isOffset(section?.offset?.column, 2 ** 27))
        throw new MapProblem("has a section with an invalid offset");
      checkShape(section?.map, depth + 1);
    }
  } else if (
    sections !== undefined ||
    typeof mappings !== "string" ||
    !VLQ.test(mappings) ||
    !Array.isArray(sources) ||
    !Array.isArray(names)
  )
    throw new MapProblem("is not a valid map");
}
