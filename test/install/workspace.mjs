// `node workspace.mjs MANAGER [NODE]`: installs a small workspace with the pnpm or Yarn 4 on the PATH, and records its
// scripts, one of them through tsx, on that Node. Counts must be whole and exact, and on the right lines.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";

const EXPECTED = {
  typed: {
    "main src/main.ts:7": 1,
    "price src/price.ts:5": 1000,
    "late src/late.ts:3": 1,
    "clamp packages/util/index.cjs:2": 1000,
  },
  plain: { "spin plain.mjs:4": 20, "clamp packages/util/index.cjs:2": 2_000_000 },
};

const [manager, node = process.execPath] = process.argv.slice(2);
const repository = join(import.meta.dirname, "..", "..");
const folder = realpathSync(mkdtempSync(join(tmpdir(), "smiley-workspace-")));
const env = {
  ...process.env,
  PATH: dirname(node) + delimiter + process.env.PATH,
  YARN_ENABLE_IMMUTABLE_INSTALLS: "0",
};
const options = {
  cwd: folder,
  env,
  encoding: "utf8",
  stdio: ["ignore", "pipe", "inherit"],
  timeout: 120_000,
};
const run = (command, ...args) => execFileSync(command, args, options);
const smiley = (...args) => run(process.execPath, join(repository, "dist", "smiley.js"), ...args);

try {
  cpSync(join(repository, "test", "fixtures", "workspace"), folder, { recursive: true });
  if (manager === "yarn") {
    // Yarn 4 does not read npm's settings.
    const registry = new URL(run("npm", "config", "get", "registry", "--no-workspaces").trim());
    writeFileSync(join(folder, "yarn.lock"), "");
    const settings = {
      npmRegistryServer: registry.href,
      unsafeHttpWhitelist: [registry.hostname],
      enableTelemetry: false,
    };
    writeFileSync(join(folder, ".yarnrc.yml"), JSON.stringify(settings));
  }
  run(manager, "install");
  for (const [script, expected] of Object.entries(EXPECTED)) {
    const command = [manager, ...(manager === "pnpm" ? ["--silent"] : []), "run", script];
    assert.equal(smiley("run", "--quiet", "--", ...command), run(...command));
    const own = JSON.parse(smiley("stats", "--json", "--own")).functions;
    const calls = Object.fromEntries(own.map((row) => [`${row.name} ${row.file}:${row.line}`, row.calls]));
    for (const [place, count] of Object.entries(expected)) assert.equal(calls[place], count, place);
    for (const { file } of own) assert.match(file, /^(?:src\/|packages\/|plain\.mjs$)/);
    const { status, notes } = JSON.parse(smiley("show", "last", "--json"));
    assert.deepEqual({ status, notes }, { status: "ok", notes: [] });
  }
  console.log(`A workspace of ${manager} is counted exactly on Node ${run("node", "--version").trim()}.`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
