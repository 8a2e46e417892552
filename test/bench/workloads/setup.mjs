// Lays out real programs as project code, outside node_modules, so that smiley counts and traces all of it.
import { cpSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { REPOSITORY } from "../measure.mjs";

const MODULES = join(REPOSITORY, "node_modules");

/** Each takes an amount of work as its argument. `unit` is an amount that is quick, yet past start-up. */
export const WORKLOADS = {
  acorn: { script: "acorn.cjs", unit: 2 },
  marked: { script: "marked.cjs", unit: 40 },
  tsc: { script: "tsc.cjs", unit: 1 },
  express: { script: "express.cjs", unit: 4000 },
  eslint: { script: "eslint.cjs", unit: 40 },
  vitest: { script: "vitest.mjs", unit: 8 },
  fib: { script: "fib.cjs", unit: 200 },
};

export function layOutWorkloads(folder) {
  writeFileSync(join(folder, "package.json"), "{}");
  symlinkSync(MODULES, join(folder, "node_modules"));
  cpSync(import.meta.dirname, folder, { recursive: true });
  cpSync(join(MODULES, "acorn/dist/acorn.js"), join(folder, "vendor/acorn.js"));
  cpSync(join(MODULES, "marked/lib/marked.cjs"), join(folder, "vendor/marked.js"));
  cpSync(join(MODULES, "typescript-5/lib"), join(folder, "vendor/typescript"), { recursive: true });
  cpSync(join(MODULES, "eslint/lib/rules"), join(folder, "linted"), { recursive: true });
  cpSync(join(MODULES, "zod/src/v3"), join(folder, "zod"), { recursive: true });
}
