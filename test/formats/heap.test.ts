import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { Profile, StringTable } from "pprof-format";
import { describe, expect, test } from "vitest";
import { inMeasure, measuresOf } from "../../lib/analysis/measures";
import { exportRun } from "../../lib/api/export";
import type { StoredRun } from "../../lib/model/stored-run";
import { statsOf } from "../../lib/query/stats";
import { expectAccessible, openPage, serve, settled } from "../support/browser";
import { launchBrowser } from "../support/chromium.mjs";
import { project } from "../support/project";
import { heapProfile, importer, smallProfile } from "./support";

const SPEEDSCOPE = join(dirname(require.resolve("speedscope/package.json")), "dist", "release", "index.html");
const ROWS = ["parse 700000/700000", "render 200000/200000", "main 100000/1000000"];

function bytesOf(stored: StoredRun) {
  return statsOf(stored).functions.map((row) => `${row.name} ${row.self}/${row.total}`);
}

/** One function with these values of these types. */
function pprof(types: string[], values: number[]) {
  const stringTable = new StringTable();
  const sampleType = types.map((each) => {
    const [type, unit] = each.split("/").map((text) => stringTable.dedup(text));
    return { type, unit };
  });
  return new Profile({
    sampleType,
    function: [{ id: 1, name: stringTable.dedup("grow"), filename: stringTable.dedup("a.js") }],
    location: [{ id: 1, line: [{ functionId: 1, line: 3 }] }],
    sample: [{ locationId: [1], value: values }],
    stringTable,
  }).encode();
}
const GO_TYPES = ["alloc_objects/count", "alloc_space/bytes", "inuse_objects/count", "inuse_space/bytes"];

test("Node's own heap profile keeps its total exactly, through every export that can be read back", async () => {
  const { app, database, read } = importer();
  app.write(
    "app.js",
    "function keep() { return Array.from({ length: 1e5 }, (_, i) => ({ i })); }\nglobalThis.kept = [keep, keep()];",
  );
  await app.node("--heap-prof", "--heap-prof-interval=4096", "--heap-prof-name=a.heapprofile", "app.js");
  const text = readFileSync(app.path("a.heapprofile"), "utf8");
  const total = [...text.matchAll(/"selfSize":(\d+)/g)].reduce((sum, [, size]) => sum + Number(size), 0);
  const stored = await read(text);
  const stats = statsOf(inMeasure(stored));
  expect(stats).toMatchObject({ measure: { name: "live", unit: "bytes" }, total });
  // A few samples name nodes that the tree does not hold.
  expect(stats.totalSamples / JSON.parse(text).samples.length).toBeCloseTo(1, 1);
  expect(stats.functions.find(({ name }) => name === "keep")).toMatchObject({ file: "app.js", line: 1 });
  expect(JSON.stringify(stats)).not.toMatch(/"(self|total|busy|perCall)Ms"/);

  for (const file of ["b.heapprofile", "b.pb.gz", "b.speedscope.json"]) {
    await exportRun(database, stored.run.id, app.path(file));
    const back = inMeasure(await read(readFileSync(app.path(file))));
    expect(bytesOf(back).toSorted(), file).toEqual(bytesOf(inMeasure(stored)).toSorted());
  }
  await exportRun(database, stored.run.id, app.path("b.db"));
  const copy = await importer().read(readFileSync(app.path("b.db")));
  expect(statsOf(inMeasure(copy))).toEqual(stats);
});

test("pprof's heap profiles give each measure that they hold", async () => {
  const { read } = importer();
  const go = await read(pprof(GO_TYPES, [9, 5e9 + 1, 2, 64]));
  expect(measuresOf(go)).toEqual(["live", "alloc"]);
  expect([bytesOf(inMeasure(go)), bytesOf(inMeasure(go, "alloc"))]).toEqual([
    ["grow 64/64"],
    ["grow 5000000001/5000000001"],
  ]);
  const node = await read(pprof(["objects/count", "space/bytes"], [1, 48]));
  expect(bytesOf(inMeasure(node))).toEqual(["grow 48/48"]);
  expect(() => inMeasure(node, "alloc")).toThrow(/no measure "alloc", only: live.*--allocations/);
  await expect(read(pprof(GO_TYPES, [1, 1, -1, -64]))).rejects.toThrow(/negative weight/);
});

test("speedscope's bytes keep their measure through an export, and a stranger's are said to be taken as live", async () => {
  const { app, database, read } = importer();
  await read(pprof(GO_TYPES, [9, 5e6 + 1, 2, 64]));
  await exportRun(database, "last", app.path("a.speedscope.json"), { measure: "alloc" });
  const { smiley: _, ...unmarked } = JSON.parse(readFileSync(app.path("a.speedscope.json"), "utf8"));
  const own = await read(readFileSync(app.path("a.speedscope.json")));
  expect([measuresOf(own), bytesOf(inMeasure(own)), own.notes()]).toEqual([
    ["alloc"],
    ["grow 5000001/5000001"],
    [],
  ]);

  unmarked.profiles.push({ ...unmarked.profiles[0], unit: "microseconds" });
  const mixed = await read(JSON.stringify(unmarked));
  expect(measuresOf(mixed)).toEqual(["busy", "live"]);
  expect(bytesOf(inMeasure(mixed, "live"))).toEqual(["grow 5000001/5000001"]);
  expect(mixed.notes()).toMatchObject([{ code: "assumed-live" }]);
});

test.each([
  ['"selfSize":200000', '"selfSize":-1', /selfSize is missing, negative/],
  ['"selfSize":200000', '"selfSize":"much"', /selfSize is missing/],
  ['"selfSize":200000', '"selfSize":1e300', /selfSize is missing/],
  ['"selfSize":200000,', "", /selfSize is missing/],
  ['"children":[]', '"children":{}', /children are not a list/],
  ['"children":[]', '"children":[7]', /no callFrame/],
  ['"samples":[]', '"head":{"callFrame":{},"selfSize":1}', /more than one tree/],
  ['"samples":[]}', '"samples":[', /cut off/],
])("a heap profile with %s as %s is refused", async (sound, broken, cause) => {
  const { database, read } = importer();
  await expect(read(JSON.stringify(heapProfile()).replace(sound, broken))).rejects.toThrow(cause);
  expect(database.countRuns()).toBe(0);
});

test("the commands show bytes", async () => {
  const app = project({ cpu: JSON.stringify(smallProfile()) });
  for (const [label, size] of Object.entries({ before: 700_000, after: 2_100_000 })) {
    for (const run of [0, 1, 2])
      app.write(
        `${label}${run}`,
        JSON.stringify({ ...heapProfile(size + run * 100), samples: Array(size / 1e4).fill({ nodeId: 3 }) }),
      );
    const { stdout } = await app.smiley("import", "--label", label, ...[2, 1, 0].map((run) => label + run));
    expect(stdout).toMatch(/\(heapprofile\): [12]\.[04]0 MB live/);
  }
  const said = async (...args: string[]) => Object.values(await app.smiley(...args)).join("\n");
  expect(await said("stats", "before")).toMatch(/1\.00 MB live[^]*700 kB +70\.0% +700 kB +70\.0% +parse/);
  expect(await said("stats", "before", "--callees", "main")).toMatch(/700 kB +70\.0% +70 +parse/);
  expect(await said("show", "before")).toContain("1 thread, live memory, 0 source files");
  expect(await said("history", "parse")).toContain("700 kB to 2.10 MB");
  expect(await said("compare", "before", "after")).toMatch(
    /Larger: \+140% \(2\.40× the memory\)[^]*parse.*: 3× larger/,
  );
  expect(await app.json("compare", "before", "after")).toMatchObject({
    measure: { name: "live", unit: "bytes" },
    overall: { verdict: "slower" },
    functions: [{ name: "parse", base: { self: 700_100 }, head: { total: 2_100_100 } }, {}, {}],
  });
  expect(await said("export", "before", "--format", "csv")).toMatch(
    /selfBytes,totalBytes.*\s+parse,.*,700000,700000,/,
  );
  await app.smiley("flame", "before", "-o", "a.svg");
  expect(readFileSync(app.path("a.svg"), "utf8")).toContain("Total: 700 kB (70.0%)");

  await app.smiley("import", "cpu");
  expect(await said("compare", "before", "last")).toMatch(/differ in measure.*holds live.*holds busy/);
  expect(await said("stats", "--measure", "live")).toContain("Record it with: smiley run --memory");
  expect(await said("export", "before", "-o", "a.cpuprofile")).toContain('has no measure "busy"');
  expect((await app.json("history", "parse")).runs).toHaveLength(1);
  expect((await app.json("history", "parse", "--measure", "live")).runs).toHaveLength(6);
});

describe("exports in bytes open in", () => {
  test.skipIf(spawnSync("go", ["version"]).status !== 0)("go tool pprof", async () => {
    const { app, database, read } = importer();
    expect(bytesOf(inMeasure(await read(heapProfile())))).toEqual(ROWS);
    await exportRun(database, "last", app.path("a.pb.gz"));
    const { stdout } = await app.start("go", ["tool", "pprof", "-top", "-unit=B", "a.pb.gz"]).finished;
    expect(stdout).toMatch(/Type: inuse_space[^]*of 1000000B total[^]*700000B.* 700000B .*parse/);
  });

  test("speedscope", async ({ onTestFinished }) => {
    const { app, database, read } = importer();
    await read(heapProfile(2 ** 20));
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    for (const file of ["a.speedscope.json", "a.heapprofile"]) {
      await exportRun(database, "last", app.path(file));
      const page = await browser.newPage();
      page.setDefaultTimeout(90_000);
      await page.goto(pathToFileURL(SPEEDSCOPE).href);
      await page.locator("input[type=file]").first().setInputFiles(app.path(file));
      await page.getByText("Sandwich").click();
      expect(await page.locator("tr", { hasText: "parse" }).innerText(), file).toMatch(/1\.00 MB.*1\.00 MB/s);
      await page.close();
    }
  });
});

test("the web app and the report switch between measures", async () => {
  const { app, read } = importer();
  await read(pprof(GO_TYPES, [9, 5e6, 2, 64_000]));
  await app.smiley("report", "-o", "report.html");
  for (const url of [await serve(app), pathToFileURL(app.path("report.html")).href]) {
    const page = await openPage(`${url}#/run/last/overview`);
    expect(await page.locator("main").innerText()).toMatch(/Where the memory went\s+64\.0 kB/);
    await page.getByRole("button", { name: "Allocated memory" }).click();
    for (const link of ["Call graph", "Functions", "grow"]) {
      await page.getByRole("link", { name: link, exact: true }).first().click();
      await settled(page);
      const text = await page.locator("main").innerText();
      expect(text, link).not.toMatch(/64\.0 kB|NaN|\d m?s\b/);
      if (link !== "Call graph") expect(text, link).toContain("5.00 MB");
    }
    await expectAccessible(page);
  }
});
