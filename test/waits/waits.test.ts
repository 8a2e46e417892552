import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { Profile } from "pprof-format";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Histogram, bucketOf, bucketStart } from "../../lib/model/histogram";
import { Project, project } from "../support/project";

const APP = `import { setTimeout as sleep } from "node:timers/promises";
async function one() {
  await sleep(300);
}
async function many() {
  await Promise.all(Array.from({ length: 20 }, one));
}
async function* numbers() { for (let n = 0; n < 3; n++) yield n; }
async function quick() {
  for await (const n of numbers()) if (n === 0) continue;
  for (let n = 0; n < 30000; n++) await n;
}
async function fails() {
  await Promise.reject(new Error("no"));
}
async function heartbeat() {
  for (;;) await sleep(20);
}
await quick();
heartbeat();
await fails().catch(() => {});
await many();
await sleep(400);
process.exit();
`;

const app = new Project({ "app.mjs": APP });
let summary: string;
beforeAll(
  async () => void ({ stderr: summary } = await app.smiley("run", "--trace-budget", "100", "app.mjs")),
);
afterAll(() => app.remove());

test("every await is counted exactly, past the trace's budget", async () => {
  const { waits } = await app.json("waits");
  const counts = Object.fromEntries(waits.map((row: any) => [row.line, row.count]));
  expect(counts).toMatchObject({ 3: 20, 6: 1, 10: 4, 11: 30000, 14: 1, 19: 1, 21: 1, 22: 1, 23: 1 });
});

test("parallel waits add up in the sum, but share their wall time, and leave none to their callers", async () => {
  const { waits, idleMs, unattributedMs } = await app.json("waits");
  const at = (line: number) => waits.find((row: any) => row.line === line);
  expect(at(3)).toMatchObject({ function: "one", file: "app.mjs", source: "await sleep(300);" });
  expect(at(3).summedMs).toBeGreaterThan(20 * 290);
  expect(at(3).p50Ms).toBeGreaterThan(290);
  expect(at(3).wallMs).toBeLessThanOrEqual(at(6).summedMs + 50);
  expect(at(3).wallMs).toBeGreaterThan(150);
  expect(at(6).wallMs).toBe(0);
  expect(at(17)).toMatchObject({ background: true, unfinished: 1 });
  expect(at(17).wallMs).toBeLessThan(at(23).wallMs / 4);
  const attributed = waits.reduce((sum: number, row: any) => sum + row.wallMs, 0);
  expect(attributed + unattributedMs).toBeCloseTo(idleMs, 1);
});

test("waiting stands beside the time per call, and leads the summary", async () => {
  const { functions } = await app.json("stats", "--own");
  expect(functions.find((row: any) => row.name === "one").waitPerCallMs).toBeGreaterThan(290);
  expect(functions.find((row: any) => row.name === "numbers")).not.toHaveProperty("waitMs");
  expect((await app.smiley("stats", "--own")).stdout).toMatch(/Per call +Wait\/call/);
  expect((await app.json("history", "one")).runs[0].waitMs).toBeGreaterThan(20 * 290);
  const idle = project({ "app.mjs": "await new Promise((done) => setTimeout(done, 1500));" });
  expect((await idle.smiley("run", "app.mjs")).stderr).toMatch(
    /Run .*\n +Waits +Wall .*\n +1 .* app\.mjs:1\n/,
  );
  expect(summary).toContain("app.mjs");
});

test("an export keeps the waits, and pprof gives wall time a type of its own", async () => {
  await app.smiley("export", "-o", "copy.db");
  expect((await app.json("waits", "--database", "copy.db")).waits).toEqual((await app.json("waits")).waits);
  await app.smiley("export", "--measure", "wall", "-o", "wall.pprof");
  const { sampleType, stringTable } = Profile.decode(gunzipSync(readFileSync(app.path("wall.pprof"))));
  expect(stringTable.strings[Number(sampleType.at(-1)!.type)]).toBe("elapsed");
});

test("a killed program names the await that it hung on", async () => {
  const hung = project({
    "app.cjs": `setInterval(() => {}, 1000);
      (async function main() { await new Promise(() => console.log("pid", process.pid)); })();`,
  });
  const run = hung.startSmiley(["run", "--mode", "count", "app.cjs"]);
  const [, pid] = await run.printed(/pid (\d+)/);
  await expect
    .poll(async () => (await hung.smiley("waits", "--json")).stdout, { timeout: 60_000 })
    .toContain('"main"');
  process.kill(Number(pid), "SIGKILL");
  await run.finished;
  const { waits, warnings } = await hung.json("waits");
  expect(waits).toMatchObject([{ function: "main", line: 2, count: 1, unfinished: 1, background: false }]);
  expect(waits[0].maxMs).toBe(waits[0].summedMs);
  expect(warnings.map(({ code }: any) => code)).toContain("killed");
});

test("idle time at no await stays idle, and a run without probes says how to get waits", async () => {
  const plain = project({ "app.cjs": "setTimeout(() => {}, 600);" });
  await plain.smiley("run", "--mode", "count", "app.cjs");
  const { functions, warnings } = await plain.json("stats", "--measure", "wall");
  expect(functions[0].name).toBe("(idle)");
  expect(warnings.map(({ code }: any) => code)).toContain("unattributed-idle");
  await plain.smiley("run", "--mode", "sample", "--for", "50ms", "app.cjs");
  for (const args of [["waits"], ["stats", "--measure", "wall"]])
    expect(await plain.smiley(...args)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("smiley run app.js"),
    });
});

test("a histogram's quantiles are within 1.6%, from a microsecond to a week", () => {
  for (let duration = 1; duration < 6e11; duration = Math.ceil(duration * 1.37)) {
    const bucket = bucketOf(duration);
    expect(bucketStart(bucket)).toBeLessThanOrEqual(duration);
    expect(bucketStart(bucket + 1)).toBeGreaterThan(duration);
    const histogram = new Histogram();
    histogram.addPacked([bucket, 9, bucketOf(1e12), 1]);
    expect(Math.abs(histogram.quantile(0.5, 1e12) / duration - 1)).toBeLessThan(0.016);
    expect(histogram.quantile(0.99, 1e12)).toBe(1e12);
  }
});
