import { encodeText, list, setPrototypeOf, stringify, table } from "../host/originals";
import { type Row, type Topic, columnTypes } from "../model/batch";
import type { SpooledPlace } from "./layout";
import type { SpoolWriter } from "./writer";

/** Bounds the memory of a thread that is never asked to flush, and the size of a message. */
const MOST_ROWS = 20_000;

/** Gathers one thread's rows of a topic. Make one for each topic, before the program runs. */
export class BatchWriter<Name extends Topic> {
  private readonly types;
  private columns = table<unknown[]>();
  private places = list<SpooledPlace>();
  private placeIndexes = table<number>();
  private rows = 0;
  private seq = 0;
  /** A flush from an interrupt must not find half a row. */
  private busy = false;

  constructor(
    private readonly spool: SpoolWriter,
    private readonly topic: Name,
  ) {
    this.types = columnTypes(topic);
  }

  /** Times are those of `monotonicTime`. Numbers must be finite, and lists must not change afterwards. */
  add(row: Row<Name, SpooledPlace>): void {
    if (this.busy) return;
    this.busy = true;
    try {
      for (let index = 0; index < this.types.length; index++) {
        const name = this.types[index][0];
        const type = this.types[index][1];
        let cell = (row as Record<string, unknown>)[name];
        if (type === "numbers") setPrototypeOf(cell, null);
        else if (type === "place" && cell !== null) cell = this.indexOf(cell as SpooledPlace);
        (this.columns[name] ??= list())[this.rows] = cell;
      }
      this.rows++;
    } finally {
      this.busy = false;
    }
    if (this.rows >= MOST_ROWS) this.flush();
  }

  flush(): void {
    if (this.busy || this.rows === 0) return;
    this.busy = true;
    try {
      const { topic, columns, places } = this;
      // A row that a full stack cut short may have left cells.
      for (let index = 0; index < this.types.length; index++)
        columns[this.types[index][0]]!.length = this.rows;
      this.spool.write({ kind: "batch", topic, seq: this.seq++, places }, encodeText(stringify(columns)));
      this.columns = table();
      this.places = list();
      this.placeIndexes = table();
      this.rows = 0;
    } finally {
      this.busy = false;
    }
  }

  private indexOf(place: SpooledPlace): number {
    const key = typeof place === "number" ? place : stringify(setPrototypeOf(place, null));
    const index = (this.placeIndexes[key] ??= this.places.length);
    this.places[index] = place;
    return index;
  }
}
