import { execFileSync } from "node:child_process";
import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { Database } from "../../lib/store/database";
import { type Project, REPOSITORY, project } from "../support/project";

/** The Node that programs run on. smiley itself stays on the one that its SQLite was built for. */
export const NODE = process.env.SMILEY_TEST_NODE ?? process.execPath;

export function nodeHas(expression: string): boolean {
  return execFileSync(NODE, ["-p", `Boolean(${expression})`], { encoding: "utf8" }).trim() === "true";
}

/** A copy of a folder of test/fixtures, which can use the repository's packages. */
export function projectFrom(fixture: string, files?: Record<string, string>): Project {
  const app = project(files);
  cpSync(join(REPOSITORY, "test", "fixtures", fixture), app.folder, { recursive: true });
  symlinkSync(join(REPOSITORY, "node_modules"), app.path("node_modules"));
  return app;
}

/** The last run, read without starting a command. `calls` is by `NAME FILE:LINE`, and null if only sampled. */
export function recorded(app: Project) {
  const database = Database.open(app.database, { create: false });
  try {
    const run = database.open("last");
    const functions = run.functions();
    const calls: Record<string, number | null> = {};
    for (const total of run.totals()) {
      const { name, file, line, counted } = functions[total.fn];
      const key = `${name} ${file}:${line}`;
      calls[key] = counted ? (calls[key] ?? 0) + total.calls : null;
    }
    return { status: run.run.status, calls, functions, notes: run.notes(), threads: run.threads() };
  } finally {
    database.close();
  }
}
