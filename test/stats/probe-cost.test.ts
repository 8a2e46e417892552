import { expect, test } from "vitest";
import { openDatabase } from "../support/database";
import { recordsFromText, runStart } from "../support/profiles";
import { project } from "../support/project";

function recorded(mode: "count" | "trace", calls: Record<string, number>) {
  const app = project();
  const run = runStart({ mode, command: ["node", "my app.js"] });
  openDatabase(app).write(run.id, recordsFromText(run, "main > tiny 200\n main > heavy 300", calls));
  return app;
}

test("a row that is largely probes is marked, and the run names the command for truer times", async () => {
  const app = recorded("trace", { tiny: 80_000_000, heavy: 1_000_000 });
  const { functions, warnings } = await app.json("stats");
  expect(functions.map(({ name, probeMs }) => [name, probeMs])).toEqual([
    ["heavy", undefined],
    ["tiny", 120],
    ["main", undefined],
  ]);
  expect(warnings).toEqual([
    {
      code: "probe-overhead",
      message: expect.stringMatching(
        /81,000,000 calls.*122 ms.*to tiny\..*smiley run --mode sample 'my app.js'$/,
      ),
    },
  ]);
  expect((await app.smiley("stats")).stdout).toMatch(/ 300 ms .*heavy[^]* ~200 ms .*tiny/);
  // Calls are for the whole run.
  expect(JSON.stringify(await app.json("stats", "--until", "400ms"))).not.toContain("probe");
});

test("few calls get no mark and no note", async () => {
  const app = recorded("count", { tiny: 2_000_000, heavy: 10 });
  expect(JSON.stringify(await app.json("stats"))).not.toContain("probe");
});
