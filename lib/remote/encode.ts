import { ByteWriter } from "../model/bytes";
import type { RunRecord } from "../model/sink";

export const LENGTH_BYTES = 4;

/** One entry of a stream: its length, the record as JSON, and then a trace chunk's summary and data. */
export function encodeRecord(record: RunRecord): Buffer {
  const writer = new ByteWriter();
  writer.bytes(Buffer.from(JSON.stringify(plain(record))));
  if (record.kind === "trace") {
    writer.bytes(record.chunk.summary);
    writer.bytes(record.chunk.data);
  }
  const body = writer.finish();
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(body.length);
  return Buffer.concat([length, body]);
}

function plain(record: RunRecord): unknown {
  if (record.kind === "trace")
    return { ...record, chunk: { ...record.chunk, summary: undefined, data: undefined } };
  if (record.kind !== "slice") return record;
  const { profile } = record;
  return { ...record, profile: { ...profile, tree: lists(profile.tree), samples: lists(profile.samples) } };
}

function lists(columns: object): Record<string, number[]> {
  return Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, Array.from(column)]));
}
