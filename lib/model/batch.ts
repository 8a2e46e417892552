import { type FunctionInfo, functionKey } from "./function";
import { MEMORY_TOPICS } from "./memory-topics";
import { REQUEST_TOPICS } from "./request-topics";
import type { Microseconds, ThreadId } from "./units";
import { WAIT_TOPICS } from "./wait-topics";

/**
 * The tables that collectors fill, a batch of rows at a time. A line here is all that a topic needs in order to
 * be spooled, stored, exported, rotated, sent and put in a report. `since` is the `RECORDS_VERSION` that added it,
 * and the columns of a released topic never change.
 */
export const TOPICS = {
  ...WAIT_TOPICS,
  ...REQUEST_TOPICS,
  ...MEMORY_TOPICS,
  /** Each `Turn`. One that is under way at a flush has several rows with the same start. */
  turns: { since: 2, columns: { start: "time", end: "time", idle: "number", state: "text" } },
} as const satisfies Record<string, { since: number; columns: Record<string, keyof Cells> }>;

export type Topic = keyof typeof TOPICS;
export const TOPIC_NAMES = Object.keys(TOPICS) as Topic[];

/** A line of a function's file. */
export interface Place {
  fn: FunctionInfo;
  line: number | null;
}

export function placeKey({ fn, line }: Place): string {
  return `${line}:${functionKey(fn)}`;
}

/** What a column of each type holds. */
export interface Cells {
  number: number;
  numbers: number[];
  text: string | null;
  /** From the start of the run. In a rotated run, what began in an earlier period is below 0. */
  time: Microseconds;
  /** An index into the batch's `places`. */
  place: number | null;
}

type TypesOf<Name extends Topic> = (typeof TOPICS)[Name]["columns"];

/** One row, with `Where` for its places. */
export type Row<Name extends Topic, Where = Place> = {
  -readonly [Column in keyof TypesOf<Name>]: (Omit<Cells, "place"> & {
    place: Where | null;
  })[TypesOf<Name>[Column] & keyof Cells];
};

/** Columns of equal length. */
export interface Batch<Name extends Topic = Topic, Where = Place> {
  topic: Name;
  columns: Name extends Topic ? { [Column in keyof Row<Name, number>]: Row<Name, number>[Column][] } : never;
  places: Where[];
}

type AnyColumns = Record<string, unknown[]>;

export function columnTypes(topic: Topic): [name: string, type: keyof Cells][] {
  return Object.entries(TOPICS[topic].columns);
}

const IS_CELL: Record<keyof Cells, (cell: unknown, places: number) => boolean> = {
  number: Number.isFinite,
  numbers: (cell) => Array.isArray(cell) && cell.every(Number.isFinite),
  text: (cell) => cell === null || typeof cell === "string",
  time: Number.isFinite,
  place: (cell, places) =>
    cell === null || (Number.isInteger(cell) && Number(cell) >= 0 && Number(cell) < places),
};

/** Checks all but what the places hold. */
export function isBatch<Where>(value: {
  topic: string;
  columns: unknown;
  places: Where[];
}): value is Batch<Topic, Where> {
  if (!Object.hasOwn(TOPICS, value.topic)) return false;
  const types = columnTypes(value.topic as Topic);
  const columns = (value.columns ?? {}) as AnyColumns;
  return types.every(
    ([name, type]) =>
      Array.isArray(columns[name]) &&
      columns[name].length === columns[types[0][0]].length &&
      columns[name].every((cell) => IS_CELL[type](cell, value.places.length)),
  );
}

/** The batch with its times measured from `zero`. */
export function shiftBatch<Where>(batch: Batch<Topic, Where>, zero: Microseconds): Batch<Topic, Where> {
  const columns: AnyColumns = { ...batch.columns };
  for (const [name, type] of columnTypes(batch.topic))
    if (type === "time") columns[name] = columns[name].map((time) => (time as number) - zero);
  return { ...batch, columns: columns as Batch["columns"] };
}

/** A thread's rows, in the order in which they were added. For millions, read the columns of `batches` instead. */
export function* rowsOf<Name extends Topic>(
  stored: { batches(topic: NoInfer<Name>, thread: ThreadId): Iterable<Batch> },
  topic: Name,
  thread: ThreadId,
): Generator<Row<Name>> {
  const types = columnTypes(topic);
  for (const { columns, places } of stored.batches(topic, thread)) {
    const cells = types.map(([name]) => (columns as AnyColumns)[name]);
    for (let index = 0; index < cells[0].length; index++) {
      const row: Record<string, unknown> = {};
      types.forEach(([name, type], column) => {
        const cell = cells[column][index];
        row[name] = type === "place" && cell !== null ? places[cell as number] : cell;
      });
      yield row as Row<Name>;
    }
  }
}
