// Each folder of fixtures holds what one released format version wrote, and what was read from it then.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { describe, expect, test } from "vitest";
import { SCHEMA_VERSION } from "../../lib/store/schema";
import { type Project, REPOSITORY, project } from "../support/project";

const RELEASED = join(REPOSITORY, "test", "fixtures", "released");

async function answer(app: Project, command: string) {
  const { stdout, stderr, status } = await app.smiley(...command.split(" "), "--json");
  expect(status, stderr).toBe(0);
  return stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

test("each earlier format has fixtures", () => {
  const earlier = Array.from({ length: SCHEMA_VERSION - 1 }, (_, index) => `v${index + 1}`);
  expect(readdirSync(RELEASED)).toEqual(expect.arrayContaining(earlier));
});

/** Kills the process just after the statement that `KILL_AFTER` matches. */
const KILLER = `const { prototype } = require(${JSON.stringify(require.resolve("better-sqlite3"))});
const { exec } = prototype;
prototype.exec = function (sql) {
  // With no cache, the unfinished changes reach the disk.
  exec.call(this, "PRAGMA cache_size = 0");
  exec.call(this, sql);
  if (new RegExp(process.env.KILL_AFTER).test(sql)) process.kill(process.pid, "SIGKILL");
};`;

describe.each(readdirSync(RELEASED))("what %s wrote", (version) => {
  const read = (name: string) => readFileSync(join(RELEASED, version, name));
  const answers = Object.entries<object>(JSON.parse(read("answers.json").toString()));

  test("opens whole, and takes new runs", async () => {
    const app = project({ "smiley.db": read("runs.db"), "app.js": "" });
    for (const [command, expected] of answers)
      expect(await answer(app, command), command).toMatchObject(expected);
    expect((await app.smiley("replay", "traced")).stdout).toContain("this.quantities.set(sku, after);");
    expect((await app.smiley("run", "app.js")).status).toBe(0);
    expect(await app.json("list")).toHaveLength(4);
  });

  test("stays whole, and in its format, if the upgrade is killed", async () => {
    const app = project({ "smiley.db": read("runs.db"), "killer.cjs": KILLER });
    for (const KILL_AFTER of ["CREATE TABLE", "user_version ="]) {
      const env = { KILL_AFTER, NODE_OPTIONS: "--require ./killer.cjs" };
      expect((await app.startSmiley(["list"], { env }).finished).signal).toBe("SIGKILL");
      const sqlite = new Sqlite(app.database);
      expect(`v${sqlite.pragma("user_version", { simple: true })}`).toBe(version);
      expect(sqlite.pragma("integrity_check", { simple: true })).toBe("ok");
      sqlite.close();
    }
    for (const [command, expected] of answers)
      expect(await answer(app, command), command).toMatchObject(expected);
  });

  test("imports whole from an export", async () => {
    const app = project({ "export.db": read("export.db") });
    expect((await app.smiley("import", "export.db")).status).toBe(0);
    const ofExported = answers.filter(([command]) => command.includes("traced"));
    expect(ofExported.length).toBeGreaterThan(0);
    for (const [command, expected] of ofExported)
      expect(await answer(app, command), command).toMatchObject(expected);
  });
});
