import { ByteWriter } from "../model/bytes";
import { versionOf } from "../model/record-kinds";
import type { RunRecord } from "../model/sink";
import { PARTIAL_COPY } from "./protocol";

export const LENGTH_BYTES = 4;

const STAND_IN = encodeRecord({ kind: "note", note: PARTIAL_COPY }).subarray(LENGTH_BYTES);

/**
 * One entry of a stream: its length, the record as JSON, a trace chunk's summary and data, and as its last
 * byte the version that it needs. A receiver reads no further than the record goes.
 */
export function encodeRecord(record: RunRecord): Buffer {
  return encodeEntry(record, versionOf(record));
}

export function encodeEntry(record: RunRecord, version: number): Buffer {
  const writer = new ByteWriter();
  writer.bytes(Buffer.from(JSON.stringify(plain(record))));
  if (record.kind === "trace") {
    writer.bytes(record.chunk.summary);
    writer.bytes(record.chunk.data);
  }
  const body = writer.finish();
  const length = Math.max(body.length + 1, version > 1 ? STAND_IN.length : 0);
  const entry = Buffer.alloc(LENGTH_BYTES + length);
  entry.writeUInt32BE(length);
  entry.set(body, LENGTH_BYTES);
  entry[entry.length - 1] = version;
  return entry;
}

/** Overwrites the entries that need a later version. Offsets stay, so a receiver may be upgraded in mid-run. */
export function leaveOutNewer(entries: Buffer, version: number): Buffer {
  for (let start = LENGTH_BYTES, end; start <= entries.length; start = end + LENGTH_BYTES) {
    end = start + entries.readUInt32BE(start - LENGTH_BYTES);
    if (entries[end - 1] > version) entries.fill(0, start, end).set(STAND_IN, start);
  }
  return entries;
}

function plain(record: RunRecord): unknown {
  if (record.kind === "trace")
    return { ...record, chunk: { ...record.chunk, summary: undefined, data: undefined } };
  if (!("profile" in record)) return record;
  const { profile } = record;
  return { ...record, profile: { ...profile, tree: lists(profile.tree), samples: lists(profile.samples) } };
}

function lists(columns: object): Record<string, number[]> {
  return Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, Array.from(column)]));
}
