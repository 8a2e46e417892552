import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { REPOSITORY, project } from "../support/project";
import { lastRun, rowsOf, spinner } from "./support";

const CART = `// Prices.

function total(prices) { spin(100); return prices.reduce((sum, price) => sum + price, 0); }
${spinner("spin")}
`;
const CASES = `it("adds", () => assert.equal(total([1, 2]), 3));\nit("fails", () => assert.equal(total([]), 1));`;
const COMMONJS = `const assert = require("node:assert");\nconst { total } = require("./cart.js");\n${CASES}`;

test.each([
  [
    "node --test",
    `${CART}exports.total = total;`,
    `const { it } = require("node:test");\n${COMMONJS}`,
    /pass 1\n. fail 1/,
  ],
  [
    "vitest run --globals",
    `${CART}export { total };`,
    `import assert from "node:assert";\nimport { total } from "./cart.js";\n${CASES}`,
    /1 failed \| 1 passed/,
  ],
  ["mocha cart.test.js", `${CART}exports.total = total;`, COMMONJS, /1 passing.*\n +1 failing/],
  ["jest --cacheDirectory .jest", `${CART}exports.total = total;`, COMMONJS, /1 failed, 1 passed/],
])(
  "npm test with %s is sampled, counted and traced",
  async (script, cart, cases, results) => {
    const app = project({
      "package.json": JSON.stringify({ scripts: { test: script } }),
      "cart.js": cart,
      "cart.test.js": cases,
    });
    symlinkSync(join(REPOSITORY, "node_modules"), app.path("node_modules"));
    for (const [mode, calls] of [
      ["sample", null],
      ["trace", 2],
    ] as const) {
      const running = app.startSmiley(["run", "--quiet", "--mode", mode, "--", "npm", "test"], {
        env: { NO_COLOR: "1" },
      });
      const { status, stdout, stderr } = await running.finished;
      expect(stdout + stderr).toMatch(results);
      expect(status).toBe(1);
      const rows = await rowsOf(app);
      expect(rows.total).toMatchObject({ file: "cart.js", line: 3, calls });
      expect(rows.total.totalSamples).toBeGreaterThan(0);
      const run = lastRun(app);
      expect(run.source("cart.js")).toBe(cart);
      expect(run.threads().filter(({ name }) => /npm(-cli\.js)?$/.test(name))).toEqual([]);
    }
    expect((await app.json("threads")).flatMap(({ testFiles }) => testFiles)).toEqual(["cart.test.js"]);
    expect((await app.smiley("replay", "--function", "total")).stdout).toContain("[ 1, 2 ]");
  },
  300_000,
);

test("a file that is wrapped as jest does it, and run in a context of its own, is counted", async () => {
  const app = project({
    "cart.js": `function total() { return spin(100); } ${spinner("spin")} module.exports = total;`,
    "node_modules/runner/index.js": `const vm = require("vm");
      const filename = require("path").resolve("cart.js");
      const wrapped = '({"Object.<anonymous>":function(module,exports){' + require("fs").readFileSync(filename, "utf8") + "\\n}});";
      const loaded = {};
      new vm.Script(wrapped, { filename }).runInNewContext()["Object.<anonymous>"](loaded);
      loaded.exports();
      console.log(String(loaded.exports));`,
  });
  expect((await app.smiley("run", "node_modules/runner")).stdout).toBe(
    "function total() { return spin(100); }\n",
  );
  const { total } = await rowsOf(app);
  expect(total).toMatchObject({ file: "cart.js", line: 1, column: 15, calls: 1 });
  expect(total.totalSamples).toBeGreaterThan(0);
});

test("a file that vm runs in a new context is counted, and leaves that context only its own globals", async () => {
  const app = project({
    "config.js": "function port() { return 80; } var chosen = port();",
    "app.js": `const filename = require.resolve("./config.js"), box = {};
      require("vm").runInNewContext(require("fs").readFileSync(filename, "utf8"), box, { filename });
      console.log(box);`,
  });
  expect(await app.smiley("run", "--quiet", "app.js")).toEqual(await app.node("app.js"));
  expect((await rowsOf(app)).port.calls).toBe(1);
});
