// Runs so many files of zod 3's own test suite, each in a process of its own, as vitest does by default.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { startVitest } from "vitest/node";

const NEEDS_MORE_PACKAGES = /^language-server/;
const include = readdirSync("zod/tests")
  .filter((name) => name.endsWith(".test.ts") && !NEEDS_MORE_PACKAGES.test(name))
  .slice(0, Number(process.argv[2]))
  .map((name) => `zod/tests/${name}`);
const vitest = await startVitest("test", [], {
  config: false,
  watch: false,
  cache: false,
  include,
  reporters: [{}],
  silent: true,
  alias: { "zod/v3": join(import.meta.dirname, "zod/index.ts") },
  // The peer must profile the tests too.
  execArgv: process.execArgv.includes("--cpu-prof") ? ["--cpu-prof", "--cpu-prof-dir=profiles"] : [],
});
const tests = vitest.state.getTestModules().flatMap((module) => [...module.children.allTests("passed")]);
console.log(tests.length);
