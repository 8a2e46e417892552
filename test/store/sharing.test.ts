import { readFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { REPOSITORY, project } from "../support/project";

test("eight runs at once into a new database lose nothing, while the server reads it", async () => {
  const app = project({
    "app.js": `function step() { for (const end = Date.now() + 5; Date.now() < end; ); }
      for (let n = 0; n < Number(process.argv[2]); n++) step();`,
  });
  const amounts = [300, 301, 302, 303, 304, 305, 306, 307].map(String);
  let recording = true;
  const recorded = Promise.all(
    amounts.map((amount) => app.smiley("run", "--quiet", "--label", amount, "app.js", amount)),
  );
  void recorded.finally(() => (recording = false));

  await expect.poll(async () => (await app.smiley("list")).status, { timeout: 60_000 }).toBe(0);
  const [url] = await app.startSmiley(["server", "--port", "0"]).printed(/http:\/\/[\d.:]+/);
  do {
    const response = await fetch(`${url}/api/runs`);
    expect(response.status, await response.text()).toBe(200);
  } while (recording);

  expect((await recorded).map(({ status, stderr }) => [status, stderr])).toEqual(amounts.map(() => [0, ""]));
  for (const amount of amounts) {
    const { run, functions } = await app.json("stats", amount, "--filter", "step");
    expect([run.status, functions[0].calls]).toEqual(["ok", Number(amount)]);
  }
});

test("the documented queries find the sample's quadratic", async () => {
  const app = project(
    Object.fromEntries(
      ["app.js", "data.js", "report.js"].map((name) => [
        name,
        readFileSync(join(REPOSITORY, "samples/orders", name)),
      ]),
    ),
  );
  await app.smiley("run", "--mode", "count", "app.js", "20000");
  const manual = readFileSync(join(REPOSITORY, "docs/schema.md"), "utf8");
  const sqlite = new Sqlite(app.database);
  const [hottest, lines] = [...manual.matchAll(/```sql\n([^`]+)```/g)].map(([, sql]) =>
    sqlite.prepare(sql).all(),
  );
  sqlite.close();
  expect(hottest).toContainEqual(expect.objectContaining({ name: "attachCustomers", calls: 1 }));
  expect(lines).toContainEqual(expect.objectContaining({ file: "report.js", line: 3 }));
});
