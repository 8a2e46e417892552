import { readFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { type Project, project } from "../support/project";
import { NODE, nodeHas, projectFrom, recorded } from "./support";

const BASKET = `// Prices a basket.

interface Item {
  price: number;
}

export function total(item: Item): number {
  for (const end = Date.now() + 300; Date.now() < end; );
  if (item.price < 0) throw new Error("No price.");
  return item.price;
}
`;

async function sample(app: Project, ...args: string[]) {
  const result = await app.smiley("run", "--quiet", "--mode", "sample", "--", NODE, ...args);
  expect(result).toMatchObject({ status: 0, stderr: "" });
  return recorded(app);
}

function compiled(changes: object) {
  const { code, map } = transformSync(BASKET, { loader: "ts", format: "cjs", sourcemap: "external" });
  const json = JSON.stringify({ ...JSON.parse(map), sources: ["../src/basket.ts"], ...changes });
  return `${code}//# sourceMappingURL=data:application/json;base64,${btoa(json)}\n`;
}

test.each(["eval-source-map", "windows-map-paths"])("%s is shown in its source", async (name) => {
  const app = projectFrom(`cases/${name}`);
  const { calls, notes } = await sample(app, "built/main.js");
  expect(Object.keys(calls)).toContain("total src/basket.ts:7");
  expect(notes).toEqual([]);
});

test("a bundle does not take the map of the last module that it evaluates for its own", async () => {
  const app = projectFrom("cases/eval-source-map");
  await app.smiley("run", "--mode", "count", "--", NODE, "built/main.js");
  const counted = Object.entries(recorded(app).calls).filter(([, calls]) => calls !== null);
  expect(counted).toEqual([["(top level) built/main.js:1", 1]]);
});

test("a loader that moves lines without a map is said to have done so", async () => {
  const app = project({
    "hook.cjs": `require.extensions[".js"] = (module, file) =>
      module._compile("\\n\\n" + require("node:fs").readFileSync(file, "utf8"), file);`,
    "main.cjs": 'require("./hook.cjs");\nrequire("./moved.js");',
    "moved.js": "function work() {}\nwork();\n",
  });
  await app.smiley("run", "--", NODE, "main.cjs");
  expect(recorded(app)).toMatchObject({
    calls: { "work moved.js:3": 1 },
    notes: [{ code: "unmapped", message: expect.stringContaining("such as moved.js") }],
  });
});

test("a development bundle without maps says so, and webpack's runtime is not own code", async () => {
  const module = `function total() { for (const end = Date.now() + 200; Date.now() < end; ); }\ntotal();\n//# sourceURL=webpack://shop/./src/basket.js?`;
  const app = project({
    "main.js": `const run = () => eval(${JSON.stringify(module)});\n/******/ function __webpack_require__() { run(); }\n__webpack_require__();`,
  });
  const { functions, notes } = await sample(app, "main.js");
  expect(notes).toMatchObject([{ code: "unmapped" }]);
  expect(functions.find(({ name }) => name === "__webpack_require__")).toMatchObject({ origin: "package" });
  expect(functions.find(({ name }) => name === "run")).toMatchObject({ origin: "own" });
});

test("a script of vm, and one of new Function, follow their maps", async () => {
  const source = (name: string) => ({ sources: [`src/${name}.ts`], sourcesContent: [BASKET] });
  const app = project({
    "main.cjs": `const use = (run) => { const module = {}; run(module); module.exports.total({ price: 1 }); };
      use(require("node:vm").compileFunction(${JSON.stringify(compiled(source("in-vm")))}, ["module"], { filename: __dirname + "/none.js" }));
      globalThis.kept = (0, eval)(${JSON.stringify(`(module) => {${compiled(source("evaluated"))}}\n//# sourceURL=made.js`)});
      use(kept);`,
  });
  const { calls, notes } = await sample(app, "main.cjs");
  expect(Object.keys(calls)).toEqual(
    expect.arrayContaining(["total src/in-vm.ts:7", "total src/evaluated.ts:7"]),
  );
  expect(notes).toEqual([]);
});

test("what Vite runs on the server is shown in its source", async () => {
  const app = projectFrom("cases/windows-map-paths", {
    "basket.ts": BASKET,
    "main.mjs": `import { createServer } from "vite";
      const options = { middlewareMode: true, ws: false, watch: null };
      const server = await createServer({ server: options, appType: "custom", cacheDir: ".vite", logLevel: "silent" });
      (await server.ssrLoadModule("/basket.ts")).total({ price: 1 });
      await server.close();`,
  });
  const { calls, notes } = await sample(app, "main.mjs");
  expect(Object.keys(calls)).toContain("total basket.ts:7");
  expect(notes).toEqual([]);
});

test.runIf(nodeHas("process.allowedNodeEnvironmentFlags.has('--experimental-transform-types')"))(
  "so is what Node's own type transform made",
  async () => {
    const app = projectFrom("cases/strip-types-lines");
    const { calls, notes } = await sample(app, "--no-warnings", "--experimental-transform-types", "main.ts");
    expect(Object.keys(calls)).toContain("inMetres main.ts:11");
    expect(notes).toEqual([]);
  },
);

test("a source that its map says to ignore is not own code", async () => {
  const app = project({
    "dist/basket.js": compiled({ ignoreList: [0] }),
    "main.cjs": 'require("./dist/basket.js").total({ price: 1 });',
  });
  const total = (await sample(app, "main.cjs")).functions.find(({ name }) => name === "total");
  expect(total).toMatchObject({ file: "src/basket.ts", line: 7, origin: "package" });
});

test.each(["sample", "trace"])(
  "the stack of a built program's crash is stored mapped, in %s mode",
  async (mode) => {
    const app = project({
      "dist/basket.js": compiled({}),
      "main.cjs": 'require("./dist/basket.js").total({ price: -1 });',
    });
    await app.smiley("run", "--mode", mode, "--", NODE, "main.cjs");
    const { error } = await app.json("show", "last");
    expect(error.stack).toContain(`total (${app.path("src/basket.ts")}:9:29)\n`);
    expect(error.stack).toContain(`(${app.path("main.cjs")}:1:29)\n`);
  },
);

test("a text that is not the one on disk is said to be so", async () => {
  const app = project({
    "main.cjs": `require("node:vm").runInThisContext("(function moved() { for (const end = Date.now() + 200; Date.now() < end; ); })()",
      { filename: __filename, lineOffset: 40 });`,
  });
  expect((await sample(app, "main.cjs")).notes).toMatchObject([{ code: "unmapped" }]);
});

test("a file that is loaded again after an edit keeps both texts", async () => {
  const app = projectFrom("cases/edited-while-running");
  await app.smiley("run", "--", NODE, "main.cjs");
  const calls = { "first step.cjs:1": 1, "second step.cjs (v2):3": 1 };
  expect(recorded(app)).toMatchObject({ calls, notes: [{ code: "reloaded" }] });
  const { stdout } = await app.smiley("replay", "--file", "step.cjs");
  expect(stdout).toMatch(/step\.cjs:2 .*return n \+ 1;[^]*step\.cjs \(v2\):4 .*return n \+ 2;/);

  const spinning = "for (const end = Date.now() + 200; Date.now() < end; ); return";
  app.write("main.cjs", readFileSync(app.path("main.cjs"), "utf8").replaceAll("return", spinning));
  expect(Object.keys((await sample(app, "main.cjs")).calls)).toEqual(
    expect.arrayContaining(Object.keys(calls)),
  );
});
