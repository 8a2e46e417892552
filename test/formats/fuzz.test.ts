import { readFileSync, readdirSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import fc from "fast-check";
import { expect, test } from "vitest";
import { exportRun } from "../../lib/api/export";
import { JsonReader } from "../../lib/formats/json/reader";
import { statsOf } from "../../lib/query/stats";
import { REPOSITORY } from "../support/project";
import { FIXTURES, fixture, heapProfile, importer } from "./support";

const SEED = Number(process.env.FUZZ_SEED ?? 5);
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 4000);

test("the JSON reader agrees with JSON.parse, wherever its window ends", () => {
  const check = (value: unknown, indent: number, beforeEdge: number) => {
    const text = JSON.stringify([value, value], null, indent);
    const bytes = Buffer.concat([Buffer.alloc(2 ** 18 - beforeEdge, " "), Buffer.from(text)]);
    let position = 0;
    const read = (buffer: Uint8Array, offset: number, end: number) => {
      const copied = bytes.copy(buffer, offset, position, position + end - offset);
      position += copied;
      return copied;
    };
    const json = new JsonReader({ size: bytes.length, read });
    // It reads true and false, which no format needs, as null.
    expect(JSON.stringify(json.value())).toBe(
      JSON.stringify(JSON.parse(text), (_key, each) => (typeof each === "boolean" ? null : each)),
    );
    json.finish();
  };
  const nearEdge = fc.oneof(fc.nat(200), fc.integer({ min: 4000, max: 4300 }));
  fc.assert(fc.property(fc.jsonValue({ stringUnit: "binary", maxDepth: 3 }), fc.nat(2), nearEdge, check), {
    seed: SEED,
    numRuns: 300,
  });
});

test("damaged files are read soundly or refused, within a small heap", async () => {
  const { app, database, read } = importer();
  for (const name of readdirSync(FIXTURES)) app.write(`seeds/${name}`, fixture(name));
  await read(fixture("recursion.cpuprofile"));
  for (const name of ["a.json", "a.folded", "a.pb.gz"])
    await exportRun(database, "last", app.path(`seeds/${name}`));
  app.write("seeds/a.pb.gz", gunzipSync(readFileSync(app.path("seeds/a.pb.gz"))));
  app.write("seeds/heap", JSON.stringify(heapProfile()));
  const events = ["O", "O", "C", "C"].map((type, at) => ({ type, at, frame: 0 }));
  app.write(
    "seeds/evented",
    JSON.stringify({
      shared: { frames: [{ name: "a" }] },
      profiles: [{ type: "evented", unit: "none", events }],
    }),
  );
  buildSync({
    entryPoints: [`${REPOSITORY}/test/formats/fuzzer.ts`],
    bundle: true,
    platform: "node",
    outfile: app.path("fuzzer.cjs"),
  });

  // A hang ends at the test's time limit, and a runaway allocation at the heap's.
  const { status, stdout, stderr } = await app.node(
    "--max-old-space-size=96",
    "fuzzer.cjs",
    "seeds",
    `${SEED}`,
    `${ROUNDS}`,
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  const { read: accepted, refused, peakBytes } = JSON.parse(stdout);
  expect(Math.min(accepted, refused)).toBeGreaterThan(ROUNDS / 10);
  expect(peakBytes).toBeLessThan(400e6);
});

test("a damaged database is read whole or refused", async () => {
  const source = importer();
  await source.read(fixture("position-ticks.cpuprofile"));
  await exportRun(source.database, "last", source.app.path("run.db"));
  const sound = readFileSync(source.app.path("run.db"));
  const written = [...sound.keys()].filter((offset) => sound[offset] !== 0);
  // The schema is most of the file, and any change to that is refused alike.
  const offsets = written.filter(
    (offset) => offset < 100 || !/^[ -~\n]+$/.test(sound.toString("latin1", offset - 20, offset + 20)),
  );
  const { database, read } = importer();
  const check = async (offset: number, byte: number) => {
    const outcome = await read(Buffer.from(sound).fill(byte, offset, offset + 1)).catch((error) => error);
    if (outcome instanceof Error)
      expect([outcome.name, database.countRuns()], outcome.stack).toEqual(["SmileyError", 0]);
    else {
      expect(statsOf(outcome).totalSamples).toBe(outcome.threads()[0]?.samples ?? 0);
      database.delete(outcome.run.id);
    }
  };
  const offset = fc.nat(offsets.length - 1).map((index) => offsets[index]);
  await fc.assert(fc.asyncProperty(fc.noBias(offset), fc.nat(255), check), {
    seed: SEED,
    numRuns: ROUNDS / 50,
    endOnFailure: true,
  });
});
