import { inflateRawSync } from "node:zlib";
import type * as z from "zod/mini";
import { sourceHash } from "../host/identity";
import { isBatch } from "../model/batch";
import { ByteReader } from "../model/bytes";
import { codeOf } from "../model/errors";
import { formatBytes } from "../model/format";
import type { Profile } from "../model/profile";
import type { RunRecord } from "../model/sink";
import { LENGTH_BYTES } from "./encode";
import { MAX_MESSAGE_BYTES, Malformed, type Reply, type Request } from "./protocol";
import { type CheckedRecord, RECORD, REPLY, REQUEST } from "./schema";

const MAX_HEADER_BYTES = 4096;
export const TOO_LARGE = `it is larger than ${formatBytes(MAX_MESSAGE_BYTES)}`;

type PlainProfile = CheckedRecord<"slice">["profile"];

class EntryReader extends ByteReader {
  override refuse(reason: string): never {
    throw new Malformed(reason);
  }
}

function check(holds: boolean, problem: string): void {
  if (!holds) throw new Malformed(problem);
}

function parse<Value>(schema: z.ZodMiniType<Value>, bytes: Uint8Array, subject: string): Value {
  let json: unknown;
  try {
    json = JSON.parse(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString());
  } catch {
    throw new Malformed(`${subject} is not JSON`);
  }
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const field = result.error.issues[0].path.join(".");
  throw new Malformed(field === "" ? `${subject} is not an object` : `${subject} has an invalid "${field}"`);
}

function parseHeader<Value>(schema: z.ZodMiniType<Value>, frame: Buffer | undefined): Value {
  if (frame === undefined || frame.length > MAX_HEADER_BYTES)
    throw new Malformed("its header is missing or too long");
  return parse(schema, frame, "its header");
}

export function decodeRequest(frame: Buffer | undefined): Request {
  return parseHeader(REQUEST, frame);
}

export function decodeReply(frame: Buffer | undefined): Reply {
  return parseHeader(REPLY, frame);
}

export function inflateEntries(frame: Buffer): Buffer {
  try {
    return inflateRawSync(frame, { maxOutputLength: MAX_MESSAGE_BYTES });
  } catch (error) {
    throw new Malformed(
      codeOf(error) === "ERR_BUFFER_TOO_LARGE" ? TOO_LARGE : "its compressed data is damaged",
    );
  }
}

/** Every index in what this returns points into its table. Anything else throws `Malformed`. */
export function decodeRecords(entries: Buffer): RunRecord[] {
  const records: RunRecord[] = [];
  for (let offset = 0; offset < entries.length;) {
    const start = offset + LENGTH_BYTES;
    check(start <= entries.length, "it is cut off");
    offset = start + entries.readUInt32BE(offset);
    check(offset <= entries.length, "it is cut off");
    records.push(decodeRecord(new EntryReader(entries.subarray(start, offset), "A record")));
  }
  return records;
}

function decodeRecord(reader: ByteReader): RunRecord {
  const record = parse(RECORD, reader.bytes(), "a record");
  switch (record.kind) {
    case "source":
      // Sources are stored once by hash, so a wrong one would change the text of other runs.
      return { ...record, file: { ...record.file, hash: sourceHash(record.file.text) } };
    case "batch":
      if (!isBatch(record.batch)) throw new Malformed("its rows do not fit their topic");
      return { ...record, batch: record.batch };
    case "slice":
    case "reading":
      return { ...record, profile: checkedProfile(record.profile) };
    case "counts":
      check(
        record.delta.calls.length === record.delta.functions.length,
        "its counts do not match its functions",
      );
      return record;
    case "module":
      check(
        record.module.sites.every(({ fn }) => fn < record.module.functions.length),
        "a site names no function",
      );
      return record;
    case "trace":
      return { ...record, chunk: { ...record.chunk, summary: reader.bytes(), data: reader.bytes() } };
    default:
      return record;
  }
}

function checkedProfile({ functions, tree, samples, lines, cutSamples }: PlainProfile): Profile {
  const { node, time, duration, count, weight } = samples;
  check(tree.parent.length === tree.fn.length, "the columns of its call tree differ in length");
  check(
    tree.parent.every((parent, index) => parent < index),
    "a frame comes before its caller",
  );
  check(
    tree.fn.every((fn) => fn < functions.length),
    "a frame names no function",
  );
  check(
    [time, duration, count, weight ?? node].every(({ length }) => length === node.length),
    "the columns of its samples differ in length",
  );
  check(
    node.every((index) => index < tree.fn.length),
    "a sample names no frame",
  );
  check(
    time.every((each, index) => index === 0 || each >= time[index - 1]),
    "its samples are out of order",
  );
  check(
    lines.every(({ fn }) => fn < functions.length),
    "a line names no function",
  );
  return {
    functions,
    tree: { parent: Int32Array.from(tree.parent), fn: Int32Array.from(tree.fn) },
    samples: {
      node: Int32Array.from(node),
      time: Float64Array.from(time),
      duration: Float64Array.from(duration),
      count: Uint32Array.from(count),
      ...(weight && { weight: Float64Array.from(weight) }),
    },
    lines,
    cutSamples,
  };
}
