import { expect, test } from "vitest";
import { project } from "../support/project";
import { rowsOf } from "./support";

const FILES = {
  "data.txt": "hello",
  "main.cjs": `const fs = require("fs");
const { promisify } = require("node:util");
function load(name) { return fs.readFileSync(name, "utf8"); }
console.log(load("data.txt"), fs.readFileSync.name, fs.readFileSync.length, typeof fs.realpathSync.native);
try { load("missing.txt"); } catch (error) { console.log(error.code); }
for (let i = 0; i < 10000; i++) fs.statSync(".");
promisify(fs.exists)("data.txt").then(console.log).then(() => import("./other.mjs"));`,
  "other.mjs": `import fs, { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
console.log(readFileSync === fs.readFileSync, String(readFileSync(join(".", "data.txt"))), String(await readFile("data.txt")));`,
};

test("--include-builtin counts and traces the program's calls into Node, through require and import", async () => {
  const app = project(FILES);
  const flags = ["--include-builtin", "fs", "--include-builtin", "node:path"];
  const { stdout, stderr } = await app.smiley("run", "--quiet", ...flags, "main.cjs");
  expect(stdout, stderr).toBe("hello readFileSync 2 function\nENOENT\ntrue\ntrue hello hello\n");

  const rows = await rowsOf(app);
  const called = Object.values<any>(rows).filter(({ origin, calls }) => origin === "node" && calls > 0);
  expect(Object.fromEntries(called.map(({ name, calls }) => [name, calls]))).toEqual({
    "fs.readFileSync": 3,
    "fs.statSync": 10000,
    "fs.exists": 1,
    "fs.promises.readFile": 1,
    "path.join": 1,
  });
  expect(rows["fs.statSync"]).toMatchObject({
    file: "node:fs",
    totalSamples: expect.toSatisfy((samples) => samples > 0),
    line: expect.toSatisfy((line) => line > 100),
  });
  expect(rows.statSync?.file).not.toBe("node:fs");

  const replay = await app.smiley("replay", "--json", "--function", "fs.readFileSync", "--limit", "4");
  expect(
    replay.stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { event: "call", depth: 2, values: { path: "'data.txt'", options: "'utf8'" } },
    { event: "return", value: "'hello'" },
    { event: "call", values: { path: "'missing.txt'" } },
    { event: "exception", phase: "unwound", value: expect.stringContaining("ENOENT") },
  ]);
});

test.each([
  [["--include-builtin", "express"], `one of Node's modules, such as fs, not "express"`],
  [["--include-builtin", "fs", "--mode", "sample"], "--mode count"],
])("run %j is refused", async (flags, reason) => {
  expect(await project(FILES).smiley("run", ...flags, "main.cjs")).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(reason),
  });
});
