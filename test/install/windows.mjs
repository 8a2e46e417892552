// `node windows.mjs NODE_FOLDER PACKAGE`: does the main jobs with the Windows Node in that folder, under Wine.
// `micromamba create --platform win-64 -p NODE_FOLDER -c conda-forge nodejs=22` gives such a Node. This system's npm
// installs the tarball. esbuild does not start under Wine 8, so no TypeScript is compiled.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { transformSync } from "esbuild";

const inWine = (path) => `Z:${resolve(path).replaceAll("/", "\\")}`;
const [nodeFolder, tarball] = [inWine(process.argv[2]), resolve(process.argv[3])];
const scratch = mkdtempSync(join(tmpdir(), "smiley-wine-"));
const folder = join(scratch, "my shop");
const env = { WINEPREFIX: join(scratch, "wine"), ...process.env, WINEDEBUG: "-all", WINEPATH: nodeFolder };

/** Output goes through files, since Node under Wine cannot write to a pipe of Linux's. */
function wine(...args) {
  const files = ["out", "err"].map((name) => join(scratch, name));
  const outputs = files.map((file) => openSync(file, "w"));
  const { status } = spawnSync("wine", args, { cwd: folder, env, stdio: ["ignore", ...outputs] });
  outputs.forEach((output) => closeSync(output));
  const [stdout, stderr] = files.map((file) => readFileSync(file, "utf8"));
  assert.equal(status, 0, `${args.join(" ")}\n${stdout}${stderr}`);
  return { stdout, stderr };
}
const smiley = (...args) => wine("node.exe", "node_modules\\smiley-profiler\\dist\\smiley.js", ...args);
const json = (...args) => JSON.parse(smiley(...args, "--json").stdout);

function total() {
  const { file, line, calls } = json("stats").functions.find(({ name }) => name === "total");
  return `${file}:${line} ${calls}`;
}

const TYPED = `type Sum = number;\n\n\nfunction total(n: number): Sum {
  let sum = 0;
  for (let i = 0; i < n; i++) sum += Math.sqrt(i);
  return sum;
}
total(3e7), total(1);
require("node:fs").writeFileSync("args.json", JSON.stringify(process.argv.slice(2)));`;
const built = (sourcefile) => transformSync(TYPED, { loader: "ts", sourcemap: "inline", sourcefile }).code;
const givenArguments = () => JSON.parse(readFileSync(join(folder, "args.json"), "utf8"));
const FILES = {
  "package.json": '{ "scripts": { "test": "node dist/sum.js" } }',
  "src/sum.ts": TYPED,
  "dist/sum.js": built("../src/sum.ts"),
  // As a test runner does: the text that runs is not the file's.
  "hook.js": `require.extensions[".ts"] = (module, file) => module._compile(${JSON.stringify(built("sum.ts"))}, file);`,
  "hooked.js": 'require("./hook.js"); require("./src/sum.ts");',
  "a.folded": "main;a 1\n",
  "b.folded": "main;b 1\n",
};

try {
  for (const [name, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  wine("winecfg", "-v", "win10");
  const forWindows = ["--os=win32", "--cpu=x64", "--ignore-scripts", "--loglevel=error"];
  execFileSync("npm", ["install", ...forWindows, tarball, "better-sqlite3@13"], { cwd: folder });

  smiley("run", "--", "npm", "test", "--", "a b");
  assert.deepEqual([total(), givenArguments()], ["src/sum.ts:4 2", ["a b"]]);
  assert.deepEqual(
    json("threads").map(({ name }) => name),
    ["dist/sum.js"],
  );
  assert.match(smiley("replay", "--function", "total", "--limit", "5").stdout, /sum\.ts:\d/);
  smiley("flame", "-o", "flame.svg");
  smiley("report", "-o", "report.html");
  smiley("export", "-o", "run.db");
  assert.match(smiley("import", "run.db").stdout, /already stored/);

  smiley("run", "--mode", "sample", "hooked.js");
  assert.equal(total(), "src/sum.ts:4 null");
  smiley("run", "--mode", "count", "--include", "dist\\*.js", "dist\\sum.js");
  assert.equal(total(), "src/sum.ts:4 2");
  assert.match(
    smiley("run", "--database", "my runs.db", "dist/sum.js").stderr,
    /--database "Z:\\.*my runs\.db"/,
  );
  assert.equal(json("import", "*.folded").length, 2);

  smiley("bench", "--runs", "2", "--base", "dist\\sum.js", "--head", 'node "dist\\sum.js" "a b" c');
  smiley(
    "bench",
    "--runs",
    "2",
    "--head",
    'node "dist\\sum.js" "a b" c',
    "--base",
    'node dist/sum.js "a b" c',
  );
  assert.deepEqual(givenArguments(), ["a b", "c"]);
  console.log(`The package works under Wine on Node ${wine("node.exe", "--version").stdout.trim()}.`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
