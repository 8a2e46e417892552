import { spawnSync } from "node:child_process";
import { chmodSync, copyFileSync, linkSync, readFileSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { exportRun } from "../../lib/api/export";
import { importProfile } from "../../lib/api/import";
import { Connection } from "../../lib/store/connection";
import { Database } from "../../lib/store/database";
import { storeRun } from "../support/database";
import { SMILEY, project } from "../support/project";

/** A database in use, with one run in its file and a newer one only in its log. */
function inUse() {
  const app = project();
  const first = Database.open(app.path("live.db"), { create: true });
  storeRun(first, "main > old 3");
  first.close();
  const live = Database.open(app.path("live.db"));
  onTestFinished(() => live.close());
  storeRun(live, "main > new 3");
  const shell = (line: string) =>
    app.start("sh", ["-c", `smiley() { "${process.execPath}" "${SMILEY}" "$@"; }; ${line}`]).finished;
  return { app, live, shell };
}

const locksOn = (file: string) =>
  readFileSync("/proc/locks", "latin1")
    .split("\n")
    .filter((line) => line.includes(` ${process.pid} `) && line.includes(`:${statSync(file).ino} `)).length;

test.runIf(process.platform === "linux")(
  "a database's own files keep their locks, under any name",
  async () => {
    const { app, live } = inUse();
    const other = Database.open(app.database, { create: true });
    onTestFinished(() => other.close());
    linkSync(live.file, app.path("hard"));
    linkSync(`${live.file}-shm`, app.path("index"));
    for (const file of [live.file, app.path("hard")])
      expect((await importProfile(live, file)).map(({ added }) => added)).toEqual([false, false]);
    for (const file of [`${live.file}-shm`, `${live.file}-wal`, app.path("index")]) {
      await expect(importProfile(live, file)).rejects.toThrow(/a part of the database .*live.db/);
      await expect(exportRun(live, "last", file, { format: "csv" })).rejects.toThrow(
        /a part of the database/,
      );
    }
    expect(await importProfile(other, live.file)).toHaveLength(2);
    await expect(exportRun(other, "last", live.file)).rejects.toThrow(/in use/);
    expect([locksOn(live.file), locksOn(`${live.file}-shm`)]).toEqual([1, 1]);
  },
);

test.each([
  "smiley import live.db*",
  "smiley import link.db",
  ...(process.platform === "linux" ? ["smiley import < live.db"] : []),
])("%s brings the runs that are still in the log", async (line) => {
  const { app, shell } = inUse();
  symlinkSync("live.db", app.path("link.db"));
  const { status, stdout, stderr } = await shell(line);
  expect([status, stdout.match(/3 samples/g)?.length, stderr]).toEqual([0, 2, ""]);
});

test("bytes that may lack their log say so, and an export does not", async () => {
  const { app, live, shell } = inUse();
  await exportRun(live, "last", app.path("run.db"));
  expect((await shell("cat live.db | smiley import")).stderr).toContain("its newest runs are missing");
  expect(await shell("cat run.db | smiley import")).toMatchObject({ status: 0, stderr: "" });
  const [{ warning }] = await importProfile(live, app.database, { uploaded: true });
  expect(warning).toContain("its newest runs are missing");
});

test("a read-only database is read, log and all, and nothing is left beside it", async () => {
  const { app, live, shell } = inUse();
  await shell("cp live.db closed.db; cp live.db crashed.db");
  copyFileSync(`${live.file}-wal`, app.path("crashed.db-wal"));
  // Root may write to anything, unless it gives that up.
  const asUser = process.getuid?.() === 0 ? ["setpriv", "--bounding-set", "-dac_override"] : [];
  const before = readdirSync(app.folder);
  const counts = ["closed.db", "crashed.db"].map((name) => {
    chmodSync(app.path(name), 0o444);
    const [command, ...args] = [...asUser, process.execPath, SMILEY, "list", "--json", "--database", name];
    return JSON.parse(spawnSync(command, args, { cwd: app.folder, encoding: "utf8" }).stdout).length;
  });
  expect(counts).toEqual([1, 2]);
  expect(readdirSync(app.folder)).toEqual(before);
});

test("commits reach the disk, also in an export that is recorded into", async () => {
  const { app, live } = inUse();
  await exportRun(live, "last", app.path("run.db"));
  const connection = Connection.open(app.path("run.db"), true);
  const settings = ["synchronous", "fullfsync", "journal_mode"].map((name) => connection.pragma(name));
  connection.close();
  expect(settings).toEqual([2, 1, "wal"]);
});

test("importing a recorded run says once how many samples it has", async () => {
  const app = project({ "app.js": "for (const end = Date.now() + 50; Date.now() < end; );" });
  await app.smiley("run", "--mode", "count", "app.js");
  const { stdout } = await app.smiley("import", "smiley.db", "--database", "other.db");
  expect(stdout).toMatch(/^\w{8} {2}smiley\.db \(db\): [\d,]+ samples?, [\d.]+ \S+\n$/);
});
