import { Bytes, Numbers, list, monotonicTime, table } from "../../host/originals";
import type { ReadMeasure } from "../../model/measure";
import type { Microseconds } from "../../model/units";
import { LOST_SCRIPT, type ReadingHeader, type SpooledFrame } from "../../spool/layout";

/** Positions are 0-based, and -1 where unknown. */
interface HeapNode {
  id: number;
  selfSize: number;
  callFrame: {
    functionName: string;
    scriptId: string;
    url: string;
    lineNumber: number;
    columnNumber: number;
  };
  children: HeapNode[];
}

export interface HeapProfile {
  head: HeapNode;
  /** Ordinals rise in the order of allocation. */
  samples: { nodeId: number; size: number; ordinal: number }[];
}

/** The samples of one stack that were allocated within this long of each other become one entry. */
const GRAIN: Microseconds = 250_000;
const { floor, max, round } = Math;

/** Turns V8's heap profiles into spooled readings, giving each sample the time at which it was allocated. */
export class ReadingBuilder {
  /** Of what was alive at the last reading, by ordinal. */
  private births = table<Microseconds>();
  private lastOrdinal = 0;

  constructor(
    private readonly measure: ReadMeasure,
    private readonly zero: Microseconds,
  ) {}

  /** V8 gives no times, so what is new is spread in its order from `since`, the last reading, up to `at`. */
  build(
    { head, samples }: HeapProfile,
    seq: number,
    since: Microseconds,
    at: Microseconds,
  ): { header: ReadingHeader; body: Uint8Array } {
    const stacks = new Stacks(head);
    const sampled = new Numbers(stacks.sizes.length);
    const { lastOrdinal, zero, measure } = this;
    let newest = lastOrdinal;
    for (let index = 0; index < samples.length; index++) {
      const node = stacks.indexes[samples[index].nodeId];
      if (node !== undefined) sampled[node] += samples[index].size;
      newest = max(newest, samples[index].ordinal);
    }

    const rows = stacks.rows;
    const entryAt = table<number>();
    const births = table<Microseconds>();
    for (let index = 0; index < samples.length; index++) {
      const { nodeId, size, ordinal } = samples[index];
      const node = stacks.indexes[nodeId];
      // It was allocated while V8 built the tree.
      if (node === undefined) continue;
      const place = max(ordinal - lastOrdinal - 0.5, 0) / max(newest - lastOrdinal, 1);
      const born = this.births[ordinal] ?? round(since - zero + (at - since) * place);
      if (measure === "live") births[ordinal] = born;
      const entry = (entryAt[`${node} ${floor(born / GRAIN)}`] ??= rows.length);
      if (entry === rows.length) {
        rows[entry] = node;
        rows[entry + 1] = born;
        rows[entry + 2] = rows[entry + 3] = 0;
      }
      // A node's size is scaled up from its samples with less rounding than each of theirs.
      rows[entry + 2] += (size * stacks.sizes[node]) / sampled[node];
      rows[entry + 3]++;
    }
    this.births = births;
    this.lastOrdinal = measure === "live" ? newest : 0;

    const body = new Numbers(rows.length);
    for (let index = 0; index < rows.length; index++) body[index] = rows[index];
    const { frames, sizes } = stacks;
    const start = at - zero;
    const end = monotonicTime() - zero;
    const header: ReadingHeader = { kind: "reading", measure, seq, start, end, frames, nodes: sizes.length };
    return { header, body: new Bytes(body.buffer) };
  }
}

/** V8's tree, flattened. It is at most 128 deep. */
class Stacks {
  readonly frames = list<SpooledFrame>();
  /** Each node's parent and frame. */
  readonly rows = list<number>();
  readonly sizes = list<number>();
  /** By V8's id. */
  readonly indexes = table<number>();
  private readonly frameIndexes = table<number>();

  constructor(head: HeapNode) {
    this.add(head, -1);
  }

  private add({ id, selfSize, callFrame, children }: HeapNode, parent: number): void {
    const { functionName, scriptId, url, lineNumber, columnNumber } = callFrame;
    const { frames, rows, sizes } = this;
    const frame = (this.frameIndexes[`${scriptId} ${lineNumber} ${columnNumber} ${functionName}`] ??=
      frames.length);
    if (frame === frames.length) {
      const fields = list<string | number>();
      fields[0] = functionName;
      fields[1] = scriptId !== "0" && lineNumber < 0 ? LOST_SCRIPT : url;
      fields[2] = lineNumber + 1;
      fields[3] = columnNumber + 1;
      frames[frame] = fields as SpooledFrame;
    }
    const node = (this.indexes[id] = sizes.length);
    sizes[node] = selfSize;
    rows[2 * node] = parent;
    rows[2 * node + 1] = frame;
    for (let index = 0; index < children.length; index++) this.add(children[index], node);
  }
}
