import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { REPOSITORY, project } from "../support/project";

const CASE = `it("passes", () => { if (one() !== 1) throw new Error("no"); });`;
const COMMONJS = `const one = require("./helper.cjs");\n${CASE}`;
const bin = (path: string) => join(REPOSITORY, "node_modules", path);

test.each([
  ["node", ["--test", "test/a.test.js", "test/b.js"], `const { it } = require("node:test");\n${COMMONJS}`],
  ["mocha", [bin("mocha/bin/mocha.js"), "--parallel", "--jobs", "2", "test/*.js"], COMMONJS],
])(
  "the workers of %s are named by their test files",
  async (_runner, args, source) => {
    const app = project({
      "test/a.test.js": source,
      "test/b.js": source,
      "test/helper.cjs": "module.exports = () => 1;",
    });
    symlinkSync(join(REPOSITORY, "node_modules"), app.path("node_modules"));
    const ran = await app.smiley("run", "--quiet", "--mode", "count", "--", "node", ...args);
    expect(ran.status, ran.stderr).toBe(0);
    const threads = await app.json("threads");
    expect(threads.flatMap(({ testFiles }) => testFiles).sort()).toEqual(["test/a.test.js", "test/b.js"]);
    expect((await app.smiley("threads")).stdout).toContain("test/a.test.js");
  },
  120_000,
);
