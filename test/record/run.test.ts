import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { record } from "../../lib/api/record";
import { REPOSITORY, project } from "../support/project";
import { expectNoSpool, lastRun, rowsOf, spinner } from "./support";

const SHAPES = `
class Parser { constructor() { this.n = 0; } get size() { return this.n; } parse() { return spin(150); } }
${spinner("spin")}
function never() {}
const parser = new Parser();
for (let i = 0; i < 3; i++) parser.parse(parser.size);
`;

describe("samples and counts", () => {
  test.for([
    ["auto", "v8-profiler-next"],
    ["inspector", "inspector"],
  ])(
    "--engine %s samples with %s, and finds a planted 3:1 split across slices",
    async ([engine, expected], { skip }) => {
      const build = `node-v${process.versions.modules}-${process.platform}-${process.arch}`;
      const isBuilt = existsSync(
        join(REPOSITORY, "node_modules/v8-profiler-next/build/binding/Release", build),
      );
      skip(engine === "auto" && !isBuilt, "The optional v8-profiler-next is not built for this Node.");
      const app = project({ "app.js": `${spinner("three")}\n${spinner("one")}\nthree(1500); one(500);` });
      await app.smiley("run", "--mode", "sample", "--engine", engine, "app.js");
      const { three, one } = await rowsOf(app);
      // The spinners watch the clock, and samples are wall time, so a busy machine moves these little.
      expect(three.totalMs / one.totalMs).toBeGreaterThan(2);
      expect(three.totalMs / one.totalMs).toBeLessThan(4.5);
      expect(three).toMatchObject({ file: "app.js", line: 1, calls: null });
      expect(lastRun(app).run.engine).toBe(expected);
      expectNoSpool(app);
    },
  );

  test.each(["app.cjs", "app.mjs"])("%s has its counts on the rows of its samples", async (name) => {
    const app = project({ [name]: SHAPES });
    for (const mode of ["count", "trace", "full"]) {
      await app.smiley("run", "--mode", mode, name);
      const rows = await rowsOf(app);
      expect(rows["Parser.parse"]).toMatchObject({ calls: 3, line: 2 });
      expect(rows["Parser.parse"].totalSamples).toBeGreaterThan(0);
      expect([rows["get Parser.size"].calls, rows["(top level)"].calls, rows.never?.calls ?? 0]).toEqual([
        3, 1, 0,
      ]);
    }
  });

  test("names and positions do not depend on the mode", async () => {
    const app = project({ "app.js": SHAPES });
    const places = [];
    for (const mode of ["sample", "count"]) {
      await app.smiley("run", "--mode", mode, "app.js");
      const { file, line, column } = (await rowsOf(app))["Parser.parse"];
      places.push({ file, line, column });
    }
    expect(places[0]).toEqual(places[1]);
  });

  test("a file that CommonJS imports, or that Node finds to be a module, is counted", async () => {
    const app = project({
      "app.cjs": `import("./lib.js").then(({ twice }) => twice(twice(1)));`,
      "lib.js": `export function twice(n) { return 2 * n; }`,
    });
    await app.smiley("run", "--mode", "count", "app.cjs");
    expect((await rowsOf(app)).twice.calls).toBe(2);
    app.write("entry.js", `import { twice } from "./lib.js"; twice(1);`);
    await app.smiley("run", "--mode", "count", "entry.js");
    expect((await rowsOf(app)).twice.calls).toBe(1);
  });

  test("a program's own dist/agent.js is its own code", async () => {
    const app = project({ "dist/agent.js": `${spinner("think")} think(200);` });
    await app.smiley("run", "--mode", "sample", "dist/agent.js");
    expect((await rowsOf(app)).think.file).toBe("dist/agent.js");
  });

  test("the cache never serves an edited file's old code", async () => {
    const app = project({ "app.js": "console.log(1)" });
    expect((await app.smiley("run", "app.js")).stdout).toBe("1\n");
    app.write("app.js", "console.log(2)");
    expect((await app.smiley("run", "app.js")).stdout).toBe("2\n");
  });
});

describe("what is counted", () => {
  const files = {
    "app.js": `require("./src/a")(); require("./test/b")(); require("dep")(); require("@s/other")();`,
    "src/a.js": "module.exports = function a() {};",
    "test/b.js": "module.exports = function b() {};",
    "node_modules/dep/index.js": "module.exports = function dep() {};",
    "node_modules/@s/other/index.js": "module.exports = function other() {};",
  };
  test.each([
    ["", "app.js src/a.js test/b.js"],
    ["--exclude test", "app.js src/a.js"],
    ["--include src/**", "src/a.js"],
    ["--include *.js --exclude ./app.js", "src/a.js test/b.js"],
    ["--include src --include-package @s/other", "node_modules/@s/other/index.js src/a.js"],
    [
      "--include-dependencies --exclude test --exclude src --exclude other",
      "app.js node_modules/dep/index.js",
    ],
  ])("with [%s]: %s", async (flags, expected) => {
    const app = project(files);
    await app.smiley("run", "--mode", "count", ...flags.split(" ").filter(Boolean), "app.js");
    const { functions } = await app.json("stats");
    const counted = new Set(functions.filter((row) => row.calls !== null).map((row) => row.file));
    expect([...counted].sort().join(" ")).toBe(expected);
  });

  test("a glob may start at the working folder", async () => {
    const app = project({
      "package.json": "{}",
      ".git/HEAD": "",
      "[id]/app.js": "require('./src/a.js'); require('./src/b.js');",
      "[id]/src/a.js": "",
      "[id]/src/b.js": "",
    });
    const [cwd, database] = [app.path("[id]"), app.database];
    await record({ script: ["app.js"], cwd, database, include: ["src/*"], exclude: ["./src/b.js"] });
    const { functions } = await app.json("stats");
    expect(functions.filter((row) => row.calls !== null).map((row) => row.file)).toEqual(["[id]/src/a.js"]);
  });

  test("never the agent, which `node --test` preloads twice", async () => {
    const app = project({ "app.js": "" });
    const agent = join(REPOSITORY, "dist/agent.js");
    await app.smiley("run", "--", process.execPath, "--require", agent, "app.js");
    const { functions } = await app.json("stats");
    expect(functions.filter((row) => row.calls !== null).map((row) => row.file)).toEqual(["app.js"]);
  });

  test("a module that is sampled as it is linked, long before it runs", async () => {
    const hoisted = Array.from({ length: 5000 }, (_, index) => `export function f${index}() {}`).join("\n");
    const app = project({
      "slow.mjs": "await new Promise((done) => setTimeout(done, 1500));",
      "app.mjs": `import "./slow.mjs";\n${hoisted}`,
    });
    await app.smiley("run", "--mode", "count", "--interval", "50", "app.mjs");
    const { functions } = await app.json("stats", "--own", "--filter", "top level");
    expect(functions.map((row) => row.calls)).toEqual([1, 1]);
  });
});

describe("the program", () => {
  test("gets its stdin and arguments, and gives its output and status", async () => {
    const app = project({
      "app.js":
        `console.log(process.argv.slice(2), process.execArgv, fs.readFileSync(0, "utf8")); console.error("e"); process.exitCode = 7;`.replace(
          "fs.",
          'require("fs").',
        ),
    });
    const args = ["run", "--quiet", "app.js", "--mode", "x", "--", "--help"];
    expect(await app.startSmiley(args, { input: "in" }).finished).toEqual({
      status: 7,
      signal: null,
      stdout: "[ '--mode', 'x', '--', '--help' ] [] in\n",
      stderr: "e\n",
    });
  });

  test.each([
    ["a syntax error", "const x = ;"],
    ["an uncaught error", "throw new Error('boom');"],
  ])("reports %s as under node", async (_what, text) => {
    const app = project({ "app.js": `\n${text}` });
    const plain = await app.node("app.js");
    const withoutColumns = (stderr: string) => stderr.replace(/app\.js:2:\d+/, "");
    expect(await app.smiley("run", "--quiet", "--mode", "sample", "app.js")).toEqual(plain);
    const traced = await app.smiley("run", "--quiet", "app.js");
    expect(withoutColumns(traced.stderr)).toBe(withoutColumns(plain.stderr));
  });

  test("keeps its own NODE_OPTIONS, and hears of no worker", async () => {
    const app = project({
      "first.js": "console.log('first')",
      "app.js":
        "process.on('worker', () => console.log('worker')); console.log(Object.keys(require.cache).length, process.profiler);",
    });
    const { stdout } = await app.startSmiley(["run", "app.js"], { env: { NODE_OPTIONS: "-r ./first.js" } })
      .finished;
    // smiley is a Node program too, and prints the first line.
    expect(stdout).toBe("first\nfirst\n2 undefined\n");
  });
});

test("the program's preloads run once, though its ES modules are hooked", async () => {
  const app = project({
    "first.js": "require('fs').writeSync(1, 'first ')",
    "app.mjs": "console.log('app')",
  });
  const { stdout } = await app.smiley("run", "--", process.execPath, "--require", "./first.js", "app.mjs");
  expect(stdout).toBe("first app\n");
});

describe("a run", () => {
  test.each(["sample", "count"])("keeps its sources as they were loaded, in %s mode", async (mode) => {
    const text = `require("fs").writeFileSync(__filename, "edited"); ${spinner("spin")} spin(50);`;
    const app = project({ "app.js": text });
    await app.smiley("run", "--mode", mode, "app.js");
    expect(lastRun(app).source("app.js")).toBe(text);
  });

  test("keeps no environment variable", async () => {
    const app = project({ "app.js": "" });
    await app.startSmiley(["run", "app.js"], { env: { PLANTED: "a-planted-value" } }).finished;
    expect(readFileSync(app.database, "latin1")).not.toContain("a-planted-value");
  });

  test("keeps the commit, and only the project's own changes make it dirty", async () => {
    const app = project({ "app.js": "" });
    const git = (...args: string[]) =>
      execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args], {
        cwd: app.folder,
        encoding: "utf8",
      });
    git("init", "--quiet");
    git("add", ".");
    git("commit", "--quiet", "--no-gpg-sign", "--message", "Start");
    await app.smiley("run", "--database", "other.db", "app.js");
    expect((await app.json("show", "last", "--database", "other.db")).gitDirty).toBe(false);
    git("clean", "--force", "--quiet");
    await app.smiley("run", "--repeat", "2", "app.js");
    expect(lastRun(app).run).toMatchObject({ gitCommit: git("rev-parse", "HEAD").trim(), gitDirty: false });
    app.write("new.js", "");
    await app.smiley("run", "app.js");
    expect(lastRun(app).run.gitDirty).toBe(true);
  });

  test("--repeat stops at a run that fails", async () => {
    const app = project({
      "app.js": `const fs = require("fs"); fs.appendFileSync("n", "."); if (fs.statSync("n").size === 2) process.exit(5);`,
    });
    expect((await app.smiley("run", "--repeat", "4", "--label", "x", "app.js")).status).toBe(5);
    expect((await app.json("list")).map((run) => `${run.label} ${run.status}`)).toEqual(["x failed", "x ok"]);
  });

  test("full mode stops tracing at its limit, says so, and counts on", async () => {
    const app = project({
      "app.js": "function f(i) { return i; } for (let i = 0; i < 5000; i++) f(i); console.log('done');",
    });
    const { stdout, stderr } = await app.smiley("run", "--mode", "full", "--trace-limit", "1000", "app.js");
    expect(stdout).toBe("done\n");
    expect(stderr).toContain("1,000 events");
    expect((await rowsOf(app)).f.calls).toBe(5000);
  });

  test("says so when a rule matched nothing, or an option went to the program", async () => {
    const app = project({ "app.js": "require('dep');", "node_modules/dep/index.js": "" });
    const rules = (glob, name) => ["--include", glob, "--include-package", name];
    const wrong = await app.smiley("run", ...rules("src", "dpe"), "app.js", "--mode", "count");
    expect(wrong.stderr).toContain("--include src left none of your files counted");
    expect(wrong.stderr).toContain("--include-package dpe matched no file");
    expect(wrong.stderr).toContain("--mode count went to the program");
    const right = await app.smiley("run", ...rules("app.js", "dep"), "app.js", "--mode", "production");
    expect(right.stderr).not.toMatch(/--include|went to the program/);
  });

  test("is whole under --frozen-intrinsics", async () => {
    const app = project({ "app.mjs": "function f() {} f();" });
    const node = [process.execPath, "--no-warnings", "--frozen-intrinsics"];
    expect((await app.smiley("run", "--quiet", "--", ...node, "app.mjs")).stderr).toBe("");
    expect((await rowsOf(app)).f.calls).toBe(1);
  });

  test("says so when a command started no Node", async () => {
    expect((await project().smiley("run", "--", "sh", "-c", "true")).stderr).toContain(
      "No Node process was recorded",
    );
  });
});

test.each([
  [["missing.js"], 1, 'There is no script "missing.js"'],
  [["npm", "test"], 1, "smiley run -- npm test"],
  [["--mode", "fast", "app.js"], 2, "sample, count, trace, full"],
  [["--max-old-space-size=99", "app.js"], 2, "smiley run -- node --max-old-space-size=99 app.js"],
  [["--label", "last", "app.js"], 2, "other than last"],
  [["--interval", "0", "app.js"], 2, "--interval"],
])("run %j is refused before a database is made", async (args, status, message) => {
  const app = project({ "app.js": "" });
  expect(await app.smiley("run", ...args)).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  });
  expect(existsSync(app.database)).toBe(false);
});

test("a missing command leaves no run and no spool", async () => {
  const app = project();
  const { status, stderr } = await app.smiley("run", "--", "no-such-command");
  expect([status, stderr]).toEqual([
    1,
    'smiley: There is no command "no-such-command". Check its name and your PATH.\n',
  ]);
  expect(await app.json("list")).toEqual([]);
  expectNoSpool(app);
});
