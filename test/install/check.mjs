// `node check.mjs MANAGER PACKAGE [FLAGS…]`: installs a tarball or git URL in an empty folder with the npm, pnpm,
// yarn or bun on the PATH, and does the main job there. If smiley first asks for a command, that is run, once.
import assert from "node:assert/strict";
import { execFileSync, execSync, spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const [manager, source, ...flags] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), "smiley-install-"));
const options = { cwd: folder, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] };
const run = (command, ...args) => execFileSync(command, args, options);

try {
  writeFileSync(join(folder, "package.json"), '{ "private": true }');
  const version = run(manager, "--version").trim();
  // Plug'n'Play has no node_modules, so everything starts through Yarn.
  const isPnp = manager === "yarn" && !version.startsWith("1.");
  const start = isPnp ? ["yarn", "smiley"] : [join(folder, "node_modules", ".bin", "smiley")];
  const smiley = (...args) => run(...start, ...args);
  const node = (...args) => run(...(isPnp ? ["yarn", "node"] : ["node"]), ...args);
  const statsRow = (name) => JSON.parse(smiley("stats", "--json")).functions.find((row) => row.name === name);

  // From version 11 on, pnpm fails until it is told which packages may run scripts. None has to.
  if (manager === "pnpm") writeFileSync(join(folder, "pnpm-workspace.yaml"), "strictDepBuilds: false\n");
  run(manager, "add", "-D", isPnp ? `smiley-profiler@${source}` : source, ...flags);
  cpSync(join(import.meta.dirname, "..", "..", "samples", "orders"), folder, {
    recursive: true,
    filter: (file) => !file.endsWith("package.json"),
  });

  const first = spawnSync(start[0], [...start.slice(1), "run", "app.js", "10"], {
    cwd: folder,
    encoding: "utf8",
  });
  const remedy = /To mend that, run:\s+(.+)\n/.exec(first.stderr)?.[1];
  assert.equal(first.status, remedy === undefined ? 0 : 1, first.stderr);
  if (remedy !== undefined) execSync(remedy, options);

  assert.equal(smiley("run", "--quiet", "app.js", "8000"), node("app.js", "8000"));
  assert.equal(statsRow("Report.add").calls, 8000);
  assert.ok(statsRow("attachCustomers").totalSamples > 0);
  assert.match(smiley("replay", "--function", "makeItem", "--limit", "5"), /cents/);
  smiley("flame", "-o", "flame.svg");
  assert.match(readFileSync(join(folder, "flame.svg"), "utf8"), /attachCustomers/);
  smiley("report", "-o", "report.html");

  writeFileSync(
    join(folder, "typed.ts"),
    "enum Size { Big = 7 }\nfunction twice(n: Size) { return n * 2; }\nconsole.log(twice(Size.Big));",
  );
  assert.equal(smiley("run", "--quiet", "typed.ts"), "14\n");
  assert.equal(statsRow("twice").calls, 1);

  const fromLibrary = 'import { record } from "smiley-profiler"; console.log(typeof record)';
  assert.equal(node("--input-type=module", "-e", fromLibrary), "function\n");
  const after = remedy === undefined ? "" : `, after: ${remedy}`;
  console.log(`The package works with ${manager} ${version} on Node ${process.version}${after}.`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
