import type { Microseconds } from "../../model/units";
import { Bytes, Integers, list, table } from "../../host/originals";
import type { SliceHeader, SpooledFrame } from "../../spool/layout";

/** Further apart than this, V8's clock is not the monotonic clock of Node, as on macOS after a sleep. */
const SAME_CLOCK: Microseconds = 1_000_000;

export interface Slice {
  header: SliceHeader;
  body: Uint8Array;
}

/** Packs either sampler's objects into the columns of a slice. */
export class SliceBuilder {
  private readonly frames = list<SpooledFrame>();
  private readonly framesByUrl = table<Record<number, NamedFrame | undefined>>();
  /** Rows of three. */
  private readonly nodes = list<number>();
  private readonly ticks = list<number>();
  private samples: ArrayLike<number> = list();
  private timestamps: ArrayLike<number> = list();

  addNode(id: number, parent: number, name: string, url: string, line: number, column: number): void {
    addRow(this.nodes, id, parent, this.frameOf(name, url, line, column));
  }

  addTick(node: number, line: number, count: number): void {
    addRow(this.ticks, node, line, count);
  }

  setSamples(samples: ArrayLike<number>, timestamps: ArrayLike<number>): void {
    this.samples = samples;
    this.timestamps = timestamps;
  }

  /** Times are on the monotonic clock. Samples from `end` on belong to the next slice, which overlaps this one. */
  finish(seq: number, start: Microseconds, end: Microseconds, zero: Microseconds): Slice {
    const { samples, timestamps } = this;
    const lag = samples.length === 0 ? 0 : start - timestamps[0];
    const offset = lag > SAME_CLOCK || lag < -SAME_CLOCK ? lag : 0;
    const kept = (index: number): boolean => timestamps[index] + offset < end;
    let count = 0;
    for (let index = 0; index < samples.length; index++) if (kept(index)) count++;

    const columns = new Integers(this.nodes.length + this.ticks.length + 2 * count);
    let place = copyColumns(this.ticks, columns, copyColumns(this.nodes, columns, 0));
    let before = start;
    for (let index = 0; index < samples.length; index++) {
      if (!kept(index)) continue;
      // The sample that opens a slice is taken a moment before its start is known.
      const time = timestamps[index] + offset < start ? start : timestamps[index] + offset;
      columns[place] = samples[index];
      columns[count + place++] = time - before;
      before = time;
    }
    const header: SliceHeader = {
      kind: "slice",
      seq,
      start: start - zero,
      end: end - zero,
      frames: this.frames,
      nodes: this.nodes.length / 3,
      ticks: this.ticks.length / 3,
      samples: count,
    };
    return { header, body: new Bytes(columns.buffer) };
  }

  private frameOf(name: string, url: string, line: number, column: number): number {
    const byPlace = (this.framesByUrl[url] ??= table());
    const place = (line * 4099 + column) & 0x3fffffff;
    for (let known = byPlace[place]; known !== undefined; known = known.next) {
      if (known.line === line && known.column === column && known.name === name) return known.index;
    }
    const index = this.frames.length;
    const frame = list<string | number>();
    frame[0] = name;
    addRow(frame, url, line, column);
    this.frames[index] = frame as SpooledFrame;
    byPlace[place] = { name, line, column, index, next: byPlace[place] };
    return index;
  }
}

interface NamedFrame {
  name: string;
  line: number;
  column: number;
  index: number;
  next: NamedFrame | undefined;
}

function addRow<Value>(rows: Value[], first: Value, second: Value, third: Value): void {
  rows[rows.length] = first;
  rows[rows.length] = second;
  rows[rows.length] = third;
}

function copyColumns(rows: number[], columns: Int32Array, from: number): number {
  let place = from;
  for (let column = 0; column < 3; column++) {
    for (let index = column; index < rows.length; index += 3) columns[place++] = rows[index];
  }
  return place;
}
