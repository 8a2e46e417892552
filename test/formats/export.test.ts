import { readFileSync, readdirSync, statSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import Sqlite from "better-sqlite3";
import { Profile } from "pprof-format";
import { describe, expect, test } from "vitest";
import { type ExportOptions, exportRun } from "../../lib/api/export";
import { importProfile } from "../../lib/api/import";
import { recordsOf } from "../../lib/analysis/copy-run";
import { csvText } from "../../lib/formats/csv/write";
import { sourceHash } from "../../lib/host/identity";
import type { RunRecord } from "../../lib/model/sink";
import { statsOf } from "../../lib/query/stats";
import { profileFromText, recordsFromText, runStart, threadInfo } from "../support/profiles";
import { project } from "../support/project";
import { importer, rowsOf, sampleCounts } from "./support";

/** A stored run of two threads, with a source, a line, a trace chunk and uneven times. */
function exporter() {
  const { app, database } = importer();
  const run = runStart({ label: "it" });
  const records = recordsFromText(
    run,
    `main > parse@util.js:3 > parse@util.js:3   3
     main > @app.js:9 > read@node:fs:100        2
     main > @app.js:12 > walk@node_modules/tree/a b.js:1  1
     (garbage collector)   1
     (idle)   4`,
    { main: 1 },
  );
  const worker = profileFromText("work > parse@util.js:3   2", 500);
  worker.samples.duration.set([1000, 77_777]);
  worker.lines = [{ fn: 1, line: 4, samples: 2, duration: 78_777 }];
  const chunk = { firstSeq: 0, events: 2, start: 0, end: 5, summary: Buffer.of(1), data: Buffer.of(2, 3) };
  const more: RunRecord[] = [
    { kind: "thread", thread: threadInfo("w1") },
    { kind: "slice", thread: "w1", seq: 0, profile: worker },
    {
      kind: "source",
      file: { path: "app.js", text: "main()", hash: sourceHash("main()"), origin: "own", package: null },
    },
    { kind: "module", thread: "main", module: { firstSite: 0, functions: worker.functions, sites: [] } },
    { kind: "trace", thread: "main", chunk },
  ];
  database.write(run.id, records.toSpliced(-1, 0, ...more));
  const write = async (name: string, options?: ExportOptions) => {
    await exportRun(database, "it", app.path(name), options);
    return readFileSync(app.path(name));
  };
  return { app, database, stored: database.open(run.id), write };
}

describe("a round trip", () => {
  test.each(["a.cpuprofile", "a.pb.gz", "a.speedscope.json", "a.cpuprofile.gz"])(
    "through %s keeps every function's figures",
    async (name) => {
      const { stored, write } = exporter();
      const back = await importer().read(await write(name));
      expect(rowsOf(back)).toEqual(
        rowsOf(stored).map((row) => ({ ...row, calls: null, perCall: null, perCallMs: null })),
      );
    },
  );

  test("through folded stacks keeps the samples", async () => {
    const { stored, write } = exporter();
    const places = (rows: ReturnType<typeof rowsOf>) =>
      rows.map((row) => [row.name, row.file, row.line, row.origin, row.selfSamples, row.totalSamples]);
    expect(places(rowsOf(await importer().read(await write("a.folded"))))).toEqual(places(rowsOf(stored)));
  });

  test("keeps threads in pprof and speedscope, and lines in a .cpuprofile", async () => {
    const { write } = exporter();
    const { read } = importer();
    for (const name of ["a.pprof", "a.json"])
      expect((await read(await write(name))).threads().map(({ samples }) => samples)).toEqual([11, 2]);
    expect((await read(await write("a.cpuprofile"))).lines()).toMatchObject([{ line: 4, samples: 2 }]);
  });

  test("of sums lists each sample", async () => {
    const { app, database, read } = importer();
    await read("a;b 3\na 2\n", { intervalUs: 333 });
    for (const format of ["cpuprofile", "speedscope"] as const) {
      await exportRun(database, "last", app.path("out"), { format });
      const back = await importer().read(readFileSync(app.path("out")));
      expect([...sampleCounts(back), statsOf(back).totalMs]).toEqual(["a 2/5", "b 3/3", 1.665]);
    }
  });
});

test("pprof has leaf-first stacks and the run's date", async () => {
  const { stored, write } = exporter();
  const profile = Profile.decode(gunzipSync(await write("a.pb.gz", { thread: "w1" })));
  const nameOf = (id: unknown) => profile.stringTable.strings[Number(profile.function[Number(id) - 1].name)];
  expect(profile.sample.map((sample) => [sample.locationId.map(nameOf), sample.value.map(Number)])).toEqual([
    [
      ["parse", "work"],
      [2, 78_777_000],
    ],
  ]);
  expect(BigInt(profile.timeNanos)).toBe(BigInt(Date.parse(stored.run.startedAt)) * 1_000_000n);
});

test("a selection narrows the export", async () => {
  const text = await exporter().write("a.folded", { thread: "main", since: 6, until: 8 });
  expect(text.toString()).toBe("(garbage collector) 1\n(idle) 1\n");
});

test("no name can break a folded line", async () => {
  const { app, database, read } = importer();
  const frames = ["RegExp: a;b\nc", "wasm 12"].map((name) => ({ name }));
  await read({ shared: { frames }, profiles: [{ unit: "seconds", samples: [[0, 1]], weights: [1] }] });
  await exportRun(database, "last", app.path("a.folded"));
  expect(readFileSync(app.path("a.folded"), "utf8")).toBe("RegExp: a:b c;wasm_12 1\n");
});

describe("CSV", () => {
  test("is the table of stats, with uncounted calls empty", async () => {
    const lines = (await exporter().write("a.csv")).toString().split("\r\n");
    expect(lines[0]).toBe(
      "name,file,line,column,calls,selfMs,totalMs,selfSamples,totalSamples,origin,package",
    );
    expect(lines).toEqual(
      expect.arrayContaining(["parse,util.js,3,1,,81.777,81.777,5,5,own,", "main,app.js,1,1,1,0,6,0,6,own,"]),
    );
  });

  test.each([
    ["=1+1", "'=1+1"],
    ["@scope/name", "'@scope/name"],
    ["  -2", "'  -2"],
    ["＋1", "'＋1"],
    ["\t=1", `"'\t'=1"`],
    ['a;=SUM("x")', `"a;'=SUM(""x"")"`],
    ["a,b-c", '"a,b-c"'],
  ])("keeps %j from being a formula", (name, cell) => {
    expect([...csvText(["name"], [{ name }])][1]).toBe(`${cell}\r\n`);
  });
});

describe("db", () => {
  test("carries a whole run, once", async () => {
    const { app, stored, write } = exporter();
    await write("run.db");
    const { database } = importer();
    const added = async () => (await importProfile(database, app.path("run.db"))).map((run) => run.added);
    expect([await added(), await added()]).toEqual([[true], [false]]);
    expect(database.runs()).toHaveLength(1);
    expect([...recordsOf(database.open(stored.run.id))]).toEqual([...recordsOf(stored)]);
    expect(statSync(app.path("run.db")).mode & 0o077).toBe(0);
    expect(readdirSync(app.folder).filter((name) => name.startsWith("run.db"))).toEqual(["run.db"]);
  });

  test("can leave out the trace and the sources", async () => {
    const back = await importer().read(await exporter().write("run.db.gz", { trace: false, sources: false }));
    expect([back.files(), back.traceIndex("main"), statsOf(back).totalSamples]).toEqual([[], [], 13]);
  });

  test("a database in use gives what is still in its log", async () => {
    const { app, stored } = exporter();
    const { database } = importer();
    await importProfile(database, app.database, { label: "theirs" });
    expect(rowsOf(database.open("theirs"))).toEqual(rowsOf(stored));
  });

  async function tampered(sql: string) {
    const { app, write } = exporter();
    await write("run.db");
    new Sqlite(app.path("run.db")).exec(sql).close();
    return readFileSync(app.path("run.db"));
  }

  test.each([
    ["PRAGMA application_id = 1", /not smiley's/],
    ["PRAGMA user_version = 999", /newer smiley/],
    [
      "DROP TABLE notes; CREATE VIEW notes AS WITH RECURSIVE n(run) AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT run, '' code, '' message FROM n",
      /tables are not those/,
    ],
    ["UPDATE runs SET command = '{'", /damaged/],
    ["UPDATE runs SET id = '../../x'", /invalid "run.id"/],
    ["UPDATE functions SET line = 'x'", /invalid/],
    ["DELETE FROM functions WHERE fn = 1", /damaged/],
    ["UPDATE sample_chunks SET data = x'01ff7f000001'", /damaged/],
    ["UPDATE trace_chunks SET data = x'00'", /damaged/],
  ])("is refused after %s", async (sql, message) => {
    const { read, database } = importer();
    await expect(read(await tampered(sql))).rejects.toThrow(message);
    expect(database.runs()).toEqual([]);
  });

  test("cannot pass off a text under another's hash, nor forge totals", async () => {
    const back = await importer().read(
      await tampered("UPDATE sources SET text = 'evil()'; UPDATE function_stats SET self_samples = 999"),
    );
    expect(back.files()[0].hash).toBe(sourceHash("evil()"));
    expect(statsOf(back).totalSamples).toBe(13);
  });

  test("is refused when cut off", async () => {
    await expect(importer().read((await exporter().write("run.db")).subarray(0, 50_000))).rejects.toThrow(
      /cut off/,
    );
  });
});

describe("smiley export", () => {
  test("never replaces a database whose runs would be lost", async () => {
    const app = project({ "a.folded": "a 1\n" });
    await app.smiley("import", "a.folded");
    await app.smiley("import", "a.folded", "--database", "other.db");
    expect((await app.smiley("export", "-o", "smiley.db")).stderr).toContain(
      "is the database that the run is in",
    );
    expect((await app.smiley("export", "-o", "other.db", "--format", "csv")).stderr).toContain(
      "holds 1 run that would be lost",
    );
    for (let time = 0; time < 2; time++)
      expect((await app.smiley("export", "last", "-o", "run.db")).status).toBe(0);
    expect(await app.json("list", "--database", "other.db")).toHaveLength(1);
  });

  test("writes to standard output, and asks for a format that it cannot tell", async () => {
    const app = project({ "a.folded": "a;b 2\n" });
    await app.smiley("import", "a.folded");
    expect(await app.smiley("export", "--format", "folded")).toMatchObject({
      status: 0,
      stdout: "a;b 2\n",
      stderr: "",
    });
    expect(await app.smiley("export", "-o", "a.xyz")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--format"),
    });
    expect((await app.smiley("export", "-o", "no/a.csv")).stderr).toContain("there is no folder");
  });
});
