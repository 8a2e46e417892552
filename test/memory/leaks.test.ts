// Real programs that must run for ten seconds or more. They mostly wait, so all are recorded at once.
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { expectAccessible, openPage, settled } from "../support/browser";
import { Project } from "../support/project";
import { PACE, SPARING, withPackages } from "./support";

const place = withPackages(
  new Project({
    "server.js": `const config = new (require("node:events"))().setMaxListeners(0);
const app = require("express")();
app.use(function watchConfig(request, response, next) {
  const onChange = () => (response.locals.stale = true);
  config.on("change", onChange);
  if (process.argv[2]) response.on("close", () => config.off("change", onChange));
  next();
});
app.get("/", function list(request, response) {
  response.locals.items = Array(2000).fill(1);
  response.json({ ok: true });
});
app.listen(0, "127.0.0.1");`,
    "load.js": `const { get } = require("node:http");
const ask = () => new Promise((done) => get("http://127.0.0.1:" + process.env.PORT, (answer) => answer.resume().on("end", done)));
(async () => {
  for (let warm = 0; warm < 200; warm++) await ask();
  const start = performance.now();
  for (let done = 0; performance.now() < Math.max(12000, 4 * start); done++) {
    await new Promise((resume) => setTimeout(resume, start + 25 * done - performance.now()));
    await ask();
  }
})();`,
    "jobs.js": `const kept = [];
function remember(id) {
  kept.push(Array(1000).fill(id));
}
${PACE}
pace(remember);`,
    "family.js": `const { Worker, isMainThread } = require("node:worker_threads");
${PACE}
const chunks = [];
if (process.argv[2]) pace(() => chunks.push(Buffer.alloc(20000, 1)));
else {
  new Worker("./jobs.js");
  require("node:child_process").fork(__filename, ["child"]);
}`,
    "inlined.js": `const kept = [];
function remember(id) {
  kept.push([id, id, id, id, id, id, id, id, id, id, id, id, id, id, id, id, id, id, id, id, id, id, id, id]);
}
function batch(id) {
  for (let each = 0; each < 100; each++) remember(id);
}
${PACE}
pace(batch);`,
  }),
);
afterAll(() => place.remove());

const LOAD = ["--load", `"${process.execPath}" load.js`];
const RUNS = {
  leaking: [...LOAD, "server.js"],
  mended: [...LOAD, "server.js", "mended"],
  rotated: ["--mode", "count", "--rotate", "4s", "--label", "jobs", "jobs.js"],
  family: ["--mode", "sample", "family.js"],
  inlined: ["--mode", "count", "inlined.js"],
};
const summaries = {};
const from = (name) => ["--database", `${name}.db`];
beforeAll(async () => {
  for (const group of [
    ["leaking", "mended"],
    ["rotated", "family", "inlined"],
  ])
    await Promise.all(
      group.map(async (name) => {
        summaries[name] = (
          await place.smiley("run", "--memory", ...SPARING, ...from(name), ...RUNS[name])
        ).stderr;
      }),
    );
}, 400_000);

test("one command names the line of an Express service that leaks a listener", async () => {
  expect(summaries.leaking).toMatch(/Memory keeps growing[^]*server\.js:5[^]*Next: smiley memory/);
  const { stdout } = await place.smiley("memory", ...from("leaking"));
  expect(stdout).toMatch(/Growing: \+[^]*Look first at list \(server\.js:9\)/);
  expect(stdout).toContain('server.js:5  config.on("change", onChange);');
});

test("the mended service is steady", async () => {
  expect(summaries.mended).toContain("Memory: steady");
  expect((await place.json("memory", ...from("mended"))).growth).toMatchObject({
    verdict: "steady",
    sites: [],
  });
});

test("the periods of a rotated service are judged as one, at the true rate", async () => {
  expect((await place.json("memory", ...from("rotated"))).growth.verdict).toBe("too-short");
  const { growth } = await place.json("memory", "jobs", "--all", ...from("rotated"));
  expect(growth).toMatchObject({ verdict: "growing", sites: { 0: { function: "remember", line: 2 } } });
  // 100 arrays of 8 kB each second, and the warm-up.
  expect(growth.bytesPerSecond / 805_000).toBeCloseTo(1.05, 0.5);
});

test("a worker's heap and a child's Buffers are told apart", async () => {
  const { growth, threads } = await place.json("memory", ...from("family"));
  const growing = threads.filter(({ verdict }) => verdict === "growing").map(({ name }) => name);
  expect(growing.toSorted()).toEqual(["family.js", "jobs.js"]);
  expect(threads[0].verdict).not.toBe("growing");
  expect(Object.keys(growth.regions).toSorted()).toEqual(["external", "heap"]);
  expect(growth.regions.external / 2e6).toBeCloseTo(1, 0.5);
  expect(growth.sites[0].file).toBe("jobs.js");
  expect((await place.smiley("memory", ...from("family"))).stdout).toMatch(/is in Buffers/);
});

test("the leaking line is named though V8 has inlined its function", async () => {
  const { sites } = (await place.json("memory", ...from("inlined"))).growth;
  expect(sites[0].keeps).toMatchObject([{ file: "inlined.js", line: 3 }]);
});

test("the verdict survives an export and an import", async () => {
  await place.smiley("export", ...from("leaking"), "-o", "copy.db");
  await place.smiley("import", "copy.db", ...from("other"));
  const [before, after] = [
    await place.json("memory", ...from("leaking")),
    await place.json("memory", ...from("other")),
  ];
  expect(after).toMatchObject({ peak: before.peak, collections: before.collections });
  expect(after.growth).toMatchObject({ verdict: "growing", bytesPerSecond: before.growth.bytesPerSecond });
  expect(after.growth.sites[0].liveBytes).toBe(before.growth.sites[0].liveBytes);
});

test("the report draws the timeline, and its Memory page follows a dragged range", async () => {
  await place.smiley("report", ...from("leaking"), "-o", "report.html");
  const page = await openPage(pathToFileURL(place.path("report.html")).href);
  expect(await page.getByRole("img", { name: "Memory over time" }).count()).toBe(1);
  await page.getByRole("link", { name: "Memory", exact: true }).first().click();
  const verdict = page.getByRole("region", { name: "Verdict" });
  expect(await verdict.innerText()).toMatch(/Growing[^]*server\.js:5/);
  await expectAccessible(page);

  const table = page.locator("section", { has: page.getByRole("heading", { name: "By function" }) }).last();
  const row = () => table.getByRole("row").filter({ hasText: "server.js:9" }).first().innerText();
  const whole = await row();
  const { x, y, width } = await page.getByRole("img", { name: "Memory over time" }).boundingBox();
  await page.mouse.move(x + 0.6 * width, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + 0.9 * width, y + 20, { steps: 3 });
  await page.mouse.up();
  await page.getByText("Allocated in this range and still alive").waitFor();
  await settled(page);
  expect(await row()).not.toBe(whole);

  await verdict.getByRole("link", { name: "server.js:5" }).click();
  await page.getByText("watchConfig").first().waitFor();
});
