import { readdirSync, statSync } from "node:fs";
import { Readable } from "node:stream";
import { setTimeout } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { progressBar } from "../../cli/terminal/progress-bar";
import { type ImportProgress, importProfile } from "../../lib/api/import";
import { project } from "../support/project";
import { SMALL_COUNTS, fixture, frame, importer, sampleCounts, smallProfile } from "./support";

const SMALL = JSON.stringify(smallProfile());

describe("refusals", () => {
  test.each<[string, string | Uint8Array | object, RegExp]>([
    ["nothing", " \r\n", /It is empty/],
    ["a cut-off profile", fixture("truncated-json.cpuprofile"), /cut off/],
    ["a cut-off gzip file", gzipSync(SMALL).subarray(0, -20), /cut off/],
    ["a cut-off trace event", '[{"ph":"X"},{"ph":', /cut off/],
    ["cut-off folded stacks", "a;b 1\na;", /line 2 .* cut off/],
    ["broken JSON", SMALL.replace('"samples":', '"samples" '), /expected : at byte/],
    ["two profiles in one file", SMALL + SMALL, /expected nothing more/],
    ["a heap snapshot with sorted keys", { edges: [], nodes: [1, 2], strings: [] }, /a heap snapshot/],
    ["unrelated JSON", { name: "app", version: "1.0.0" }, /unrelated JSON \(with "name", "version"\)/],
    ["a graph", { nodes: [{ id: 1 }], links: [] }, /unrelated JSON/],
    ["a list", [1, 2], /unrelated JSON/],
    ["a trace without samples", [{ ph: "X", name: "Task" }], /Chrome trace with no CPU profile/],
    ["a Hermes trace", { traceEvents: [], samples: [{ sf: 1 }], stackFrames: {} }, /such as Hermes/],
    ["perf script", "node 12 3.5: cycles:\n\t  7f3a main+0x1 (/usr/bin/node)\n", /stackcollapse-perf/],
    ["a web page", "<!doctype html><p>404", /an HTML page/],
    ["a zip file", "PK\x03\x04rest", /an archive/],
    ["a V8 log", "v8-version,11,3,244,8\n", /node --prof/],
    ["zeros", new Uint8Array(999), /binary data/],
    ["times that are words", smallProfile({ timeDeltas: [1, "soon", 1, 1] }), /not numbers/],
    ["absurd times", smallProfile({ timeDeltas: [1, 1e300, 1, 1] }), /ten years/],
    ["an endless stack", `${"a;".repeat(5e6)}a 1`, /5,000,000 frames in one stack/],
    ["endless nesting", `{"a":${"[".repeat(100_000)}`, /nested more than 1000 levels/],
  ])("name %s and store nothing", async (_what, content, message) => {
    const { read, database } = importer();
    await expect(read(content)).rejects.toThrow(message);
    expect(database.runs()).toEqual([]);
  });

  test("call every cut of a profile cut off", async () => {
    const { read } = importer();
    const text = JSON.stringify(smallProfile({ flag: true, endTime: -1.5e300, other: null }));
    for (let length = 1; length < text.length; length++)
      await expect(read(text.slice(0, length)), text.slice(0, length)).rejects.toThrow(/cut off/);
  });

  test("name Node's real heap snapshots", async () => {
    const app = project();
    await app.node("-e", "v8.writeHeapSnapshot('a')");
    const { status, stderr } = await app.smiley("import", "a");
    expect(stderr).toMatch(/a\. It is a heap snapshot/);
    expect(status).toBe(1);
  });

  test("stop a gzip bomb, and an endless stream, long before their end", async () => {
    const { database } = importer();
    let sent = 0;
    async function* endless(first: Buffer, rest: Buffer) {
      for (yield first, sent = 0; ; sent++) yield rest;
    }
    const bomb = endless(gzipSync("{"), gzipSync(Buffer.alloc(16e6, " ")));
    await expect(importProfile(database, bomb)).rejects.toThrow(/expands more than 300 times/);
    expect(sent).toBeLessThan(40);
    const spaces = endless(Buffer.from("{"), Buffer.alloc(1e5, " "));
    await expect(importProfile(database, spaces, { maxBytes: 1e6 })).rejects.toThrow(/larger than 1.00 MB/);
    await expect(
      importProfile(database, endless(Buffer.from("y\n"), Buffer.alloc(1e5, "y\n"))),
    ).rejects.toThrow(/neither JSON nor/);
    expect(sent).toBeLessThan(2);
  });
});

test("a stream may come a byte at a time, and reports its progress", async () => {
  const { database } = importer();
  const bytes = gzipSync(Buffer.from(`\ufeff${SMALL}`, "utf16le"));
  const stages = new Set<string>();
  const onProgress = ({ stage }: ImportProgress) => void stages.add(stage);
  const [{ id }] = await importProfile(
    database,
    Readable.from(Array.from(bytes, (byte) => Buffer.of(byte))),
    { onProgress },
  );
  expect(sampleCounts(database.open(id))).toEqual(SMALL_COUNTS);
  expect([...stages]).toEqual(["unpacking", "reading", "storing"]);
});

test("the progress bar is drawn on a terminal, and cleared", async () => {
  const written: string[] = [];
  const bar = progressBar(
    { env: {}, stderr: { isTTY: true, columns: 80, write: (text: string) => written.push(text) } } as any,
    "big.json",
  );
  await setTimeout(250);
  bar.update({ stage: "reading", done: 5e7, total: 1e8 });
  bar.clear();
  expect(written).toEqual([
    `\r\x1b[K${"█".repeat(12)}${"░".repeat(12)}  50% of 100 MB  reading big.json`,
    "\r\x1b[K",
  ]);
});

describe("smiley import", () => {
  test("reads what node --cpu-prof wrote", async () => {
    const app = project({
      "app.js": "function spin() { for (const end = Date.now() + 200; Date.now() < end; ); }\nspin();",
    });
    await app.node("--cpu-prof", "--cpu-prof-name=app.txt", "app.js");
    const [run] = await app.json("import", "app.txt", "--label", "first");
    expect(run).toMatchObject({ status: "imported", label: "first", mode: "sample" });
    const { functions } = await app.json("stats", "first");
    expect(functions).toContainEqual(
      expect.objectContaining({ name: "spin", file: "app.js", line: 1, column: 14, calls: null }),
    );
  });

  test("keeps the good files and names the bad", async () => {
    const app = project({ a: SMALL, b: SMALL.slice(0, 99), "c/d": SMALL });
    const { status, stdout, stderr } = await app.smiley("import", "a", "b", "c", "missing", "c/d");
    expect(stdout).toMatch(/^\w{8} {2}a \(cpuprofile\): 4 samples, 4.00 ms\n\w{8} {2}c\/d /);
    expect(stderr).toMatch(
      /import b\. It is cut off.*\n.*import c\. It is a folder.*\n.*import missing\. There is no such file\.\n$/,
    );
    expect(status).toBe(1);
    expect(await app.json("list")).toHaveLength(2);
  });

  test("reads standard input", async () => {
    const app = project();
    expect((await app.startSmiley(["import", "-"], { input: gzipSync(SMALL) }).finished).status).toBe(0);
    expect((await app.json("stats")).totalSamples).toBe(4);
  });

  test("leaves no part of a run, and no file, when it is killed while storing", async () => {
    const nodes = Array.from({ length: 60_000 }, (_, id) => ({
      id,
      callFrame: frame(`${"f".repeat(300)}${id}`),
    }));
    const app = project({
      small: SMALL,
      big: gzipSync(JSON.stringify({ nodes, samples: nodes.map(({ id }) => id) }), { level: 1 }),
      "tmp/.keep": "",
    });
    await app.smiley("import", "small");
    const { child, finished } = app.startSmiley(["import", "big"], { env: { TMPDIR: app.path("tmp") } });
    // The transaction is larger than SQLite's cache, so its pages reach the log well before it commits.
    while (
      child.exitCode === null &&
      (statSync(`${app.database}-wal`, { throwIfNoEntry: false })?.size ?? 0) < 1e6
    )
      await setTimeout(5);
    child.kill("SIGKILL");
    expect((await finished).signal).toBe("SIGKILL");
    expect((await app.json("list")).map((run: any) => run.command)).toEqual([["import", "small"]]);
    expect(readdirSync(app.path("tmp"))).toEqual([".keep"]);
  });
});
