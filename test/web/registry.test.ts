import { expect, onTestFinished, test, vi } from "vitest";
import { openDatabase } from "../../lib/api/run-database";
import { runView } from "../../lib/query/views";
import { Database } from "../../lib/store/database";
import { RunReader } from "../../lib/store/run-reader";
import { Connection } from "../../web/server/connection";
import { beforeAndAfter, storeRuns } from "../compare/support";
import { profileFromText, recordsFromText, runStart } from "../support/profiles";
import { type Project, project } from "../support/project";

function pageOf(app: Project) {
  const connection = new Connection(app.database, () => false);
  onTestFinished(() => connection.close());
  return (name: string, params: Record<string, string>): any =>
    connection.read((library) => runView(library, name, params));
}

test("zooming and comparing again decode no samples", () => {
  const ask = pageOf(beforeAndAfter());
  const decodes = vi.spyOn(RunReader.prototype, "samples");
  onTestFinished(() => decodes.mockRestore());
  const sides = { base: "before", head: "after" };
  ask("flame", { run: "last" });
  ask("compare-flame", sides);
  expect(decodes).toHaveBeenCalled();
  decodes.mockClear();
  ask("flame", { run: "last", window: "0-1000", search: "parse" });
  ask("compare-flame", { ...sides, window: "0-1000" });
  ask("compare", { ...sides, filter: "parse" });
  expect(decodes).not.toHaveBeenCalled();
});

test("a run that grows, and a label that gains a run, are read again", () => {
  const app = beforeAndAfter();
  const ask = pageOf(app);
  const database = Database.open(app.database);
  onTestFinished(() => database.close());
  const headRuns = () => ask("compare", { base: "before", head: "after" }).head.runs.length;
  expect(headRuns()).toBe(5);
  const run = runStart({ label: "after" });
  database.write(run.id, recordsFromText(run, "main > parse 10").slice(0, -1));
  expect(headRuns()).toBe(6);
  expect(JSON.stringify(ask("flame", { run: run.id }))).not.toContain("later");
  const profile = profileFromText("main > later 10", 10_000);
  database.write(run.id, [{ kind: "slice", thread: "main", seq: 1, profile }]);
  expect(JSON.stringify(ask("flame", { run: run.id }))).toContain("later");
});

test("every surface refuses a name that fits two functions, and takes the place that it offers", async () => {
  const app = storeRuns(project(), [{ stacks: "main > parse@a.js:3 30\nmain > parse@b.js:5 10" }]);
  const ask = pageOf(app);
  const library = await openDatabase(app.database);
  onTestFinished(() => library.close());
  const refusal = "fits 2 functions";
  expect((await app.smiley("stats", "--callers", "parse")).stderr).toContain(refusal);
  expect(() => library.callers("last", { function: "parse" })).toThrow(refusal);
  expect(() => ask("function", { name: "parse" })).toThrow(refusal);

  expect(library.callers("last", { function: "b.js:5" })).toEqual(
    await app.json("stats", "--callers", "b.js:5"),
  );
  expect(ask("function", { name: "b.js:5" }).function.selfMs).toBe(10);
  expect(ask("function", { name: "parse", file: "b.js", line: "99" }).function.selfMs).toBe(10);
});
