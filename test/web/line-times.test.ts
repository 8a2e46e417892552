import { expect, test } from "vitest";
import { runView } from "../../lib/query/views";
import { Database } from "../../lib/store/database";
import { profileFromText, runStart, threadInfo } from "../support/profiles";
import { project } from "../support/project";

test("a line of inlined code is shown only where its file is certain", () => {
  const profile = profileFromText(`
    outer@app.js:1                       15
    outer@app.js:1 > near@app.js:10      1
    outer@app.js:1 > twin@app.js:20      1
    outer@app.js:1 > far@other.js:20     1
    outer@app.js:1 > away@other.js:30    1
  `);
  for (const fn of profile.functions) fn.endLine = fn.line! + 2;
  const ticks = { 2: 1, 11: 2, 21: 4, 31: 8 };
  profile.lines = Object.entries(ticks).map(([line, ms]) => ({
    fn: 0,
    line: Number(line),
    samples: ms,
    duration: ms * 1000,
  }));
  const run = runStart();
  const database = Database.open(project().database, { create: true });
  const text = "code\r\n".repeat(40);
  database.write(run.id, [
    { kind: "start", run },
    { kind: "thread", thread: threadInfo() },
    { kind: "source", file: { path: "app.js", hash: "0".repeat(64), origin: "own", package: null, text } },
    { kind: "slice", thread: "main", seq: 0, profile },
  ]);
  expect(runView(database, "source", { run: "last", file: "app.js", fn: "0" })).toMatchObject({
    lineCount: 40,
    hottest: [
      { line: 11, self: 2 },
      { line: 2, self: 1 },
    ],
    self: 15,
    placed: 3,
  });
  // The inlined function's page and the file's show the same time on its line, and say who was charged.
  for (const only of [{ fn: "1" }, {}])
    expect(
      runView(database, "source", { run: "last", file: "app.js", from: "10", to: "12", ...only } as any),
    ).toMatchObject({
      lines: [{ self: 0 }, { self: 2 }, { self: 0 }],
      inlinedInto: [{ name: "outer", self: 2 }],
    });
  database.close();
});
