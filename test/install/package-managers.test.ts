import { cpSync, lstatSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { shareDependencies } from "../../lib/experiment/dependencies";
import { addCommand, installationAt } from "../../lib/host/package-manager";
import { expandWildcards } from "../../lib/host/wildcards";
import { REPOSITORY, project } from "../support/project";

test.each([
  ["/app/node_modules/smiley", ["package.json"], "npm install -D x@1"],
  ["/usr/lib/node_modules/smiley", [], "npm install --global x@1"],
  [
    "C:\\app\\node_modules\\.pnpm\\s\\node_modules\\smiley",
    ["package.json", ".pnpm"],
    "pnpm add -D --allow-build=x x@1",
  ],
  ["/app/node_modules/smiley", ["package.json", ".yarn-integrity"], "yarn add -D x@1"],
  ["/me/yarn/global/node_modules/smiley", ["package.json", ".yarn-integrity"], "yarn global add x@1"],
  [
    "/me/.yarn/cache/s.zip/node_modules/smiley",
    [],
    "npm pkg set dependenciesMeta.x.built=true --json && yarn add -D x@1",
  ],
  ["/app/node_modules/smiley", ["package.json", "bun.lock"], "bun add --dev --trust x@1"],
])("smiley at %s beside %j advises: %s", (folder, files, command) => {
  const installation = installationAt(folder, (path) => files.some((file) => path.endsWith(`/${file}`)));
  expect(addCommand(installation, "x", 1)).toBe(command);
});

test("a SQLite that is missing, unfit or unbuilt is named, with its remedy, and the program is not run", async () => {
  const smiley = "node_modules/smiley-profiler";
  const sqlite = "node_modules/better-sqlite3";
  const app = project({
    "app.js": "console.log(1)",
    "old-node.js": 'Object.defineProperty(process.versions, "napi", { value: "9" })',
  });
  for (const name of ["dist", "package.json"])
    cpSync(`${REPOSITORY}/${name}`, app.path(`${smiley}/${name}`), { recursive: true });
  const complaint = async () => {
    const { status, stdout, stderr } = await app.node(
      "-r",
      "./old-node.js",
      `${smiley}/dist/smiley.js`,
      "run",
      "app.js",
    );
    expect([status, stdout]).toEqual([1, ""]);
    return stderr;
  };
  expect(await complaint()).toMatch(/is not installed.* run: npm install -D better-sqlite3@12\n$/);
  app.write(`${sqlite}/package.json`, '{ "version": "13.0.0" }');
  app.write(`${sqlite}/index.js`, "process.abort()");
  expect(await complaint()).toMatch(/13 does not run on Node.* run: npm install -D better-sqlite3@12\n$/);
  app.write(`${sqlite}/package.json`, '{ "version": "12.0.0" }');
  app.write(
    `${sqlite}/index.js`,
    'module.exports = function () { throw new Error("Could not locate the bindings file"); }',
  );
  expect(await complaint()).toMatch(/was not built.* run: npm rebuild .*better-sqlite3\n$/);
});

test("wildcards are expanded where the shell does not", () => {
  const { folder } = project({ "a (1)/x.cpuprofile": "", "a (1)/Y.CPUPROFILE": "", "b/x.txt": "" });
  expect(expandWildcards("a (?)/*.cpuprofile", folder)).toEqual(["a (1)/Y.CPUPROFILE", "a (1)/x.cpuprofile"]);
  expect(expandWildcards("*/x.txt", folder)).toEqual(["b/x.txt"]);
  expect(expandWildcards("*.none", folder)).toEqual(["*.none"]);
});

test("on Windows a worktree gets copies of the shims, since only folders can be linked", () => {
  const app = project({
    "ours/node_modules/.bin/tool.cmd": "",
    "ours/node_modules/tool/index.js": "",
    "theirs/a": "",
  });
  const { platform } = process;
  onTestFinished(() => void Object.defineProperty(process, "platform", { value: platform }));
  Object.defineProperty(process, "platform", { value: "win32" });
  shareDependencies({
    original: app.path("ours"),
    root: app.path("theirs"),
    packageFolders: () => [],
  } as never);
  const isLink = (name: string) => lstatSync(app.path(`theirs/node_modules/${name}`)).isSymbolicLink();
  expect([isLink(".bin/tool.cmd"), isLink("tool")]).toEqual([false, true]);
});
