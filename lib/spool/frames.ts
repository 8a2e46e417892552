import {
  type FrameHeader,
  PREFIX_BYTES,
  type SliceHeader,
  type SpooledPlace,
  type SpooledScript,
  type StallHeader,
} from "./layout";
import type { RawProfile, V8Frame } from "../formats/v8/raw-profile";
import { type Batch, type Topic, isBatch } from "../model/batch";
import { SmileyError } from "../model/errors";
import { READ_MEASURES } from "../model/measure";

/** Above the longest string that V8 can hold, so no thread wrote such a frame. */
const LARGEST_FRAME = 2 ** 30;

export interface Frame {
  header: FrameHeader;
  body: Uint8Array;
}

type Check = (value: unknown) => boolean;

const isText: Check = (value) => typeof value === "string";
const isCount: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const isTime: Check = (value) => Number.isSafeInteger(value);
const isKey: Check = (value) => typeof value === "string" && /^\w{1,64}$/.test(value);
const orNull =
  (check: Check): Check =>
  (value) =>
    value === null || check(value);
const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);
const shaped = (fields: Record<string, Check> | Check[]): Check => {
  const checks = Object.entries(fields);
  return (value) =>
    typeof value === "object" &&
    value !== null &&
    Array.isArray(value) === Array.isArray(fields) &&
    checks.every(([name, check]) => check((value as Record<string, unknown>)[name]));
};

const isFrame = shaped([isText, isText, isTime, isTime]);

// By hand, since a schema library would take longer to load than a short run takes to record.
const HEADERS: Record<FrameHeader["kind"], Check> = {
  thread: shaped({
    thread: shaped({
      id: isText,
      name: isText,
      kind: (kind) => kind === "main" || kind === "process" || kind === "worker",
      pid: isCount,
      engine: isText,
      nodeVersion: isText,
    }),
  }),
  slice: shaped({
    seq: isCount,
    start: isTime,
    end: isTime,
    frames: listOf(isFrame),
    nodes: isCount,
    ticks: isCount,
    samples: isCount,
  }),
  reading: shaped({
    measure: (name) => READ_MEASURES.some((measure) => measure === name),
    seq: isCount,
    start: isCount,
    end: isCount,
    frames: listOf(isFrame),
    nodes: isCount,
  }),
  "heap-taken": shaped({ at: isTime }),
  source: shaped({ path: isText }),
  loaded: shaped({ key: isKey, firstSite: isCount }),
  counts: shaped({ seq: isCount, scripts: listOf(shaped([isKey, listOf(isCount)])) }),
  trace: shaped({ firstSeq: isCount, events: isCount, start: isTime, end: isTime, summaryBytes: isCount }),
  batch: shaped({ topic: isText, seq: isCount, places: listOf((place) => isCount(place) || isFrame(place)) }),
  stall: (header) =>
    shaped({
      frames: listOf(isFrame),
      positions: listOf(shaped([isCount, isCount])),
      regExp: orNull(isText),
    })(header) && (header as StallHeader).frames.length === (header as StallHeader).positions.length,
  "trace-limit": shaped({ limit: isCount }),
  "late-samples": shaped({}),
  end: shaped({ ended: (ended) => typeof ended === "boolean" }),
  error: shaped({ error: shaped({ message: isText, stack: orNull(isText) }) }),
};

const isPlace = { line: isCount, column: isCount, endLine: isCount };
const isScript = shaped({
  path: isText,
  text: isText,
  indent: isTime,
  probes: orNull(
    shaped({
      functions: listOf(shaped({ ...isPlace, name: isText, textHash: isText })),
      sites: listOf(shaped({ ...isPlace, fn: isCount, variables: listOf(isText) })),
      columns: listOf(isCount),
    }),
  ),
});

export function damaged(reason: string): SmileyError {
  return new SmileyError(`The spool is damaged: ${reason}.`);
}

/** The size of the whole frame that starts with this prefix. */
export function frameSize(prefix: Buffer): number {
  const size = PREFIX_BYTES + prefix.readUInt32LE(0) + prefix.readUInt32LE(4);
  if (size > LARGEST_FRAME) throw damaged("a frame is too long");
  return size;
}

export function decodeFrame(bytes: Buffer): Frame {
  const bodyStart = PREFIX_BYTES + bytes.readUInt32LE(0);
  let header: FrameHeader;
  try {
    header = JSON.parse(bytes.toString("utf8", PREFIX_BYTES, bodyStart)) as FrameHeader;
  } catch {
    throw damaged("a header is not JSON");
  }
  if (!isText(header?.kind) || !Object.hasOwn(HEADERS, header.kind) || !HEADERS[header.kind](header))
    throw damaged("a header has the wrong shape");
  return { header, body: bytes.subarray(bodyStart) };
}

export function decodeScript(json: string): SpooledScript {
  const script: unknown = JSON.parse(json);
  if (!isScript(script)) throw damaged("the description of a script has the wrong shape");
  return script as SpooledScript;
}

export function decodeBatch(
  topic: string,
  places: SpooledPlace[],
  body: Uint8Array,
): Batch<Topic, SpooledPlace> {
  try {
    const batch = { topic, places, columns: JSON.parse(new TextDecoder().decode(body)) as unknown };
    if (isBatch(batch)) return batch;
  } catch {
    // As below.
  }
  throw damaged(`rows of ${topic} have the wrong shape`);
}

export function decodeFrameName([name, url, line, column]: Exclude<SpooledPlace, number>): V8Frame {
  return { name, url, line: line > 0 ? line : null, column: column > 0 ? column : null };
}

/** Its times are measured from the start of the run. */
export function decodeSlice(header: SliceHeader, body: Uint8Array): RawProfile {
  if (body.length !== 4 * (3 * header.nodes + 3 * header.ticks + 2 * header.samples))
    throw damaged("a slice has the wrong length");
  const integers = new Int32Array(new Uint8Array(body).buffer);
  let taken = 0;
  const column = (length: number): Int32Array => integers.subarray(taken, (taken += length));
  const nodes = { id: column(header.nodes), parent: column(header.nodes), frame: column(header.nodes) };
  const ticks = { node: column(header.ticks), line: column(header.ticks), count: column(header.ticks) };
  if (nodes.frame.some((frame) => frame < 0 || frame >= header.frames.length))
    throw damaged("a slice names a function that it does not list");
  const samples = column(header.samples);
  let time = header.start;
  return {
    frames: header.frames.map(decodeFrameName),
    nodes,
    ticks,
    samples,
    timestamps: Float64Array.from(column(header.samples), (gap) => (time += gap)),
    startTime: header.start,
    endTime: header.end,
  };
}
