import { deflateRawSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseAddress } from "../../lib/remote/address";
import { decodeRecords, inflateEntries } from "../../lib/remote/decode";
import { encodeRecord } from "../../lib/remote/encode";
import { MAX_MESSAGE_BYTES, Malformed } from "../../lib/remote/protocol";
import { Database } from "../../lib/store/database";
import { runStart } from "../support/profiles";
import { project } from "../support/project";
import { contentOf, opening, second, wholeRun } from "./support";

const encode = (records) => Buffer.concat(records.map(encodeRecord));

function refusal(entries: Buffer) {
  try {
    decodeRecords(entries);
    return null;
  } catch (error) {
    if (error instanceof Malformed) return error.message;
    throw error;
  }
}

test("every kind of record comes back as it was", () => {
  const records = wholeRun(runStart({ label: 'a "label"\n\ud800' }), 2);
  const decoded = decodeRecords(encode(records));
  for (const record of decoded)
    if (record.kind === "trace")
      Object.assign(record.chunk, {
        summary: Uint8Array.from(record.chunk.summary),
        data: Uint8Array.from(record.chunk.data),
      });
  expect(decoded).toEqual(records);
});

test.each([
  ["a sample names no frame", (profile) => (profile.samples.node[0] = 2)],
  ["a frame names no function", (profile) => (profile.tree.fn[0] = 2)],
  ["a frame comes before its caller", (profile) => (profile.tree.parent[0] = 0)],
  ["its samples are out of order", (profile) => (profile.samples.time[0] = 5000)],
  ["a line names no function", (profile) => (profile.lines[0].fn = 2)],
  ["the columns of its samples differ in length", (profile) => (profile.samples.count = [1])],
  [
    'a record has an invalid "profile.samples.duration"',
    (profile) => (profile.samples.duration[0] = Number.NaN),
  ],
])("refuses a slice where %s", (reason, damage) => {
  const [slice] = second(0);
  damage(slice.profile);
  expect(refusal(encode([slice]))).toBe(reason);
});

test("a source's hash is worked out, not believed", () => {
  const source = opening(runStart())[2];
  const [decoded] = decodeRecords(encode([{ ...source, file: { ...source.file, hash: "0".repeat(64) } }]));
  expect(decoded).toEqual(source);
});

test("data that inflates past the limit is refused", () => {
  expect(() => inflateEntries(deflateRawSync(Buffer.alloc(MAX_MESSAGE_BYTES + 1)))).toThrow(
    "larger than 64.0 MB",
  );
});

test("damaged bytes are refused as malformed, never with another error", () => {
  const entries = encode(wholeRun(runStart(), 1));
  let refused = 0;
  const change = fc.tuple(fc.nat(entries.length - 1), fc.nat(255));
  fc.assert(
    fc.property(
      fc.array(change, { minLength: 1, maxLength: 3 }),
      fc.option(fc.nat(entries.length)),
      (changes, cut) => {
        const damaged = Buffer.from(entries.subarray(0, cut ?? undefined));
        for (const [at, byte] of changes) damaged[at] = byte;
        if (refusal(damaged) !== null) refused++;
      },
    ),
    { seed: 7, numRuns: 2000 },
  );
  expect(refused).toBeGreaterThan(1000);
});

test("a run with any one field replaced is refused, or can be stored and read", () => {
  const database = Database.open(project().database, { create: true });
  const pathsOf = (value, path = []) =>
    typeof value === "object" && value !== null && !ArrayBuffer.isView(value)
      ? Object.keys(value).flatMap((key) => [[...path, key], ...pathsOf(value[key], [...path, key])])
      : [];
  // The listener's checks of order cover ids of runs and threads. The encoder needs its own containers.
  const paths = pathsOf(wholeRun(runStart(), 1)).filter(
    (path) =>
      path.length > 1 &&
      !/^(kind|id|thread|profile|tree|samples|chunk|summary|data|batch|topic)$/.test(path.at(-1)),
  );
  const values = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.constantFrom(-1, 0, 1, 0.5, 2 ** 31, 2 ** 53, "", [], null),
  );
  const outcomes = { stored: 0, refused: 0 };
  fc.assert(
    fc.property(fc.constantFrom(...paths), values, (path, value) => {
      const run = runStart();
      const records = structuredClone(wholeRun(run, 1));
      const owner = path.slice(0, -1).reduce((inner, key) => inner[key], records);
      fc.pre(value !== null || !ArrayBuffer.isView(owner[path.at(-1)]));
      owner[path.at(-1)] = value;
      const entries = encode(records);
      if (refusal(entries) !== null) return void outcomes.refused++;
      database.write(run.id, decodeRecords(entries));
      expect(contentOf(database, run.id).stats.run.id).toBe(run.id);
      outcomes.stored++;
    }),
    { seed: 11, numRuns: 600 },
  );
  database.close();
  expect(Math.min(outcomes.stored, outcomes.refused)).toBeGreaterThan(50);
});

test.each([
  ["tcp://127.0.0.1:5556", true],
  ["tcp://127.8.9.1:5556", true],
  ["tcp://LOCALHOST:5556", true],
  ["tcp://[::1]:5556", true],
  ["ipc://smiley.sock", true],
  ["tcp://0.0.0.0:5556", false],
  ["tcp://*:5556", false],
  ["tcp://[::]:5556", false],
  ["tcp://127.0.0.1.example:5556", false],
  ["tcp://localhost.example:5556", false],
])("%s is local: %s", (text, local) => {
  expect(parseAddress(text, "receiver").local).toBe(local);
});

test.each([
  "127.0.0.1:5556",
  "tcp://127.0.0.1",
  "tcp://127.0.0.1:70000",
  "tcp://127.0.0.1:1;192.0.2.1:5556",
  "udp://127.0.0.1:1",
])("%s is no address", (text) => expect(() => parseAddress(text, "sender")).toThrow("tcp://HOST:PORT"));
