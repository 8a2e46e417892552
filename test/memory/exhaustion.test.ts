import { expect, test } from "vitest";
import { project } from "../support/project";
import { SPARING } from "./support";

const HOARD = `const kept = [];
function hoard(id) {
  kept.push(Array(2000).fill(id));
}
setInterval(() => { for (let id = 0; id < 15; id++) hoard(id); }, 10);`;
const SMALL = ["--", process.execPath, "--max-old-space-size=64"];

test("a full heap is named, with the command to try next", async () => {
  const place = project({ "app.js": HOARD });
  const { signal, stderr } = await place.smiley("run", ...SPARING, ...SMALL, "app.js");
  expect(signal).toBe("SIGABRT");
  expect(stderr).toMatch(/ran out of heap memory.*smiley run --memory -- .*app\.js/);
});

test("with --memory, the last reading holds the culprit", async () => {
  const place = project({ "app.js": HOARD });
  await place.smiley("run", "--memory", ...SPARING, ...SMALL, "app.js");
  const { growth, warnings } = await place.json("memory");
  expect(warnings.map(({ code }) => code)).toContain("out-of-memory");
  expect(growth).toMatchObject({
    verdict: "growing",
    sites: { 0: { function: "hoard", keeps: [{ line: 3 }] } },
  });
});

test("a worker's full heap is named, and its parent hears of it as it would alone", async () => {
  const start = `new (require("node:worker_threads").Worker)("./hoard.js", { resourceLimits: { maxOldGenerationSizeMb: 64 } })`;
  const place = project({
    "hoard.js": HOARD,
    "handled.js": `${start}.on("error", (error) => console.log(error.code));`,
    "unhandled.js": start,
  });
  const handled = await place.smiley("run", "--memory", ...SPARING, "handled.js");
  expect(handled).toMatchObject({ status: 0, stdout: "ERR_WORKER_OUT_OF_MEMORY\n" });
  expect(handled.stderr).toMatch(/The worker \S+ ran out of heap memory/);
  expect((await place.json("memory")).growth.sites[0].function).toBe("hoard");
  expect((await place.smiley("run", ...SPARING, "unhandled.js")).status).toBe(1);
});

test("an abort is not taken for a full heap", async () => {
  const place = project({ "app.js": "setTimeout(process.abort, 300);" });
  const { signal, stderr } = await place.smiley("run", ...SMALL, "app.js");
  expect([signal, /heap memory/.test(stderr)]).toEqual(["SIGABRT", false]);
});
