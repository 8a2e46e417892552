import { expect, onTestFinished, test } from "vitest";
import { openDatabase } from "../../lib/api/run-database";
import { storeRuns } from "../compare/support";
import { project } from "../support/project";

const named = (stats, name: string) => stats.functions.find((row) => row.name === name);

test("--all adds up a rotated service's periods, to the call", async () => {
  const app = project({
    "service.js": `function handle() { for (const end = Date.now() + 5; Date.now() < end; ); }
      let left = 300;
      const timer = setInterval(() => (left-- > 0 ? handle() : clearInterval(timer)), 10);`,
  });
  await app.smiley("run", "--rotate", "1s", "--label", "api", "service.js");
  const database = await openDatabase(app.database);
  onTestFinished(() => database.close());
  const periods = database.runs().map(({ id }) => database.stats(id));
  expect(periods.length).toBeGreaterThan(1);

  const sum = await app.json("stats", "api", "--all");
  expect(named(sum, "handle").calls).toBe(300);
  expect(sum.totalSamples).toBe(periods.reduce((total, { totalSamples }) => total + totalSamples, 0));
  expect(sum.warnings).toContainEqual({
    code: "summed",
    message: `This is the sum of ${periods.length} periods.`,
  });
  expect(database.stats("api", { all: true })).toEqual(sum);
  expect(database.stats(sum.run.id)).toEqual(sum);
  const calls = [...database.trace(sum.run.id, { function: "handle" })].filter(
    ({ event }) => event === "call",
  );
  expect(calls.length).toBeGreaterThan(0);

  for (const command of [
    ["stats"],
    ["threads"],
    ["export", "-o", "a.folded"],
    ["flame", "-o", "a.svg"],
    ["report", "-o", "a.html"],
  ]) {
    expect((await app.smiley(...command, "api")).stderr).toContain("only the newest");
    const all = await app.smiley(...command, "api", "--all");
    expect([all.status, all.stderr.includes("only the newest")], all.stderr).toEqual([0, false]);
  }
}, 120_000);

test("separate runs follow each other, and a run without a label has nothing to add", async () => {
  const app = storeRuns(project(), [
    { label: "job", stacks: "main > parse 100", calls: { parse: 2 } },
    { label: "job", stacks: "main > parse 30\nmain > render 20", calls: { parse: 5 } },
    { stacks: "main 1" },
  ]);
  expect(named(await app.json("stats", "job", "--all"), "parse")).toMatchObject({ calls: 7, selfMs: 130 });
  expect((await app.json("threads", "job", "--all")).map(({ id }) => id)).toEqual(["main", "main.2"]);
  const late = await app.json("stats", "job", "--all", "--since", "100ms");
  expect([named(late, "parse").selfMs, late.run.durationMs]).toEqual([30, 150]);
  expect(await app.smiley("stats", "--all")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("has none"),
  });
  expect((await app.smiley("delete", "all:job")).status).toBe(1);
  expect(await app.json("list")).toHaveLength(3);
});
