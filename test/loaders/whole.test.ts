import { chmodSync, cpSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { record } from "../../lib/api/record";
import { isTooLarge } from "../../lib/instrument/size-limit";
import { type Project, project } from "../support/project";
import { NODE, projectFrom, recorded } from "./support";

function messages(app: Project, code: string): string[] {
  return recorded(app).notes.flatMap((note) => (note.code === code ? [note.message] : []));
}

test("the end is heard under a wrapper of process.emit that came first", async () => {
  const app = projectFrom("cases/emit-wrapped-first");
  const line = 'NODE_OPTIONS="--require ./preload.cjs $NODE_OPTIONS" "$0" main.cjs';
  await app.smiley("run", "--", "sh", "-c", line, NODE);
  expect(recorded(app)).toMatchObject({ status: "ok", notes: [], calls: { "spin main.cjs:1": 20 } });
});

test("a thread whose end is not heard is named, however that came about", async () => {
  const app = project({ "main.cjs": 'process.emit = require("node:events").prototype.emit;' });
  await app.smiley("run", "--", NODE, "main.cjs");
  expect(messages(app, "cut-short")).toEqual([
    expect.stringMatching(/not whole.* 1 thread .*: main \(main\.cjs, /),
  ]);
});

test("threads that end in the usual ways leave no note, and each of the others is named", async () => {
  const app = project({
    "main.cjs": `const { Worker } = require("node:worker_threads");
      const { execFileSync, execSync, fork, spawn } = require("node:child_process");
      new Worker("./ends.cjs");
      const terminated = new Worker("./waits.cjs").on("message", () => terminated.terminate());
      new Worker("./waits.cjs", { env: {} }).on("message", function () { this.terminate(); });
      const killed = fork("./waits.cjs").on("message", () => killed.kill("SIGKILL"));
      const shot = fork("./shot.cjs").on("message", () => execSync("kill -9 " + shot.pid));
      spawn(process.execPath, ["ends.cjs", "--password=HIDE"], { env: {} });
      execFileSync(process.execPath, ["also-ends.cjs"], { env: { PATH: process.env.PATH } });
      execSync("true", { env: {} });`,
    "ends.cjs": "",
    "also-ends.cjs": "",
    "waits.cjs": `setInterval(() => {}, 1000);
      process.send ? process.send(0) : require("node:worker_threads").parentPort.postMessage(0);`,
    "shot.cjs": 'require("./waits.cjs");',
  });
  const { stderr } = await app.smiley("run", "--mode", "sample", "--", NODE, "main.cjs");
  expect(stderr).toContain("This run is not whole.");
  expect(messages(app, "cut-short")).toEqual([
    expect.stringMatching(/ 1 thread .*: p\d+ \(shot\.cjs, [^)]+\)\.$/),
  ]);
  expect(messages(app, "not-recorded")).toEqual([
    expect.stringMatching(/^The child process "node ends\.cjs" is missing: its environment/),
    expect.stringMatching(/^The child process "node also-ends\.cjs" is missing/),
    expect.stringMatching(/ 1 worker .*: w\d+\.$/),
  ]);
});

describe.runIf(process.getuid?.() === 0)("as root", () => {
  const files = {
    "late.cjs": "exports.late = function late() {};",
    "later.mjs": "export function later() {}",
    "work.cjs": "function inWorker() {}\ninWorker();",
    "child.cjs": 'console.log("child");',
  };

  test.each(["setuid", "seteuid"])(
    "recording goes on after %s, and the spool stays private",
    async (call) => {
      const app = project({
        ...files,
        "main.cjs": `process.${call}(65534);
        require("./late.cjs").late();
        import("./later.mjs").then(({ later }) => later());
        new (require("node:worker_threads").Worker)("./work.cjs");
        try { require("node:fs").readdirSync(process.env.SMILEY_SPOOL); } catch ({ code }) { console.log(code); }`,
      });
      chmodSync(app.folder, 0o755);
      const result = await app.smiley("run", "--quiet", "--mode", "full", "--", NODE, "main.cjs");
      expect(result).toMatchObject({ status: 0, stdout: "EACCES\n", stderr: "" });
      const calls = { "late late.cjs:1": 1, "later later.mjs:1": 1, "inWorker work.cjs:1": 1 };
      expect(recorded(app)).toMatchObject({ notes: [], calls });
    },
  );

  test("a child of another user runs, and the run says that it lacks it", async () => {
    const app = project({
      ...files,
      "main.cjs":
        'require("node:child_process").spawnSync("./node", ["child.cjs"], { uid: 65534, stdio: "inherit" });',
    });
    chmodSync(app.folder, 0o755);
    // The folder that Node is in may be closed to that user.
    cpSync(process.execPath, app.path("node"));
    expect(await app.smiley("run", "--quiet", "--", NODE, "main.cjs")).toMatchObject({ stdout: "child\n" });
    expect(messages(app, "not-recorded")).toEqual([
      'The child process "node child.cjs" is missing: it runs as another user.',
    ]);
  });
});

test("a file too large to parse is sampled under V8's names", async () => {
  const app = project({
    "main.cjs": 'require("./big.cjs").spin();',
    "big.cjs": `exports.table = [${"0,".repeat(2_000_000)}];
      exports.spin = function spin() { for (const end = Date.now() + 300; Date.now() < end; ); };`,
  });
  await app.smiley("run", "--mode", "count", "--", NODE, "main.cjs");
  const note = { code: "not-counted", message: expect.stringContaining("2 million punctuation marks") };
  expect(recorded(app)).toMatchObject({ status: "ok", notes: [note], calls: { "spin big.cjs:2": null } });
  expect(isTooLarge(`// ${"word ".repeat(3_000_000)}`)).toBe(false);
});

test("a spool whose storing killed a command is set aside, until it is tried again or deleted", async () => {
  const app = project({ "app.js": "function work() {}\nwork();" });
  const home = `${app.database}-spool`;
  const leaveSpool = async () => {
    const refuse = () => ({ write: () => Promise.reject(new Error("Refused.")) });
    await expect(
      record({ script: ["app.js"], cwd: app.folder, database: app.database, wrapSink: refuse }),
    ).rejects.toThrow();
    writeFileSync(join(home, readdirSync(home)[0], "trying"), "");
  };

  await leaveSpool();
  expect((await app.smiley("list")).stderr).toMatch(
    /set aside in .*smiley recover, or remove it with smiley delete \w{8}\./s,
  );
  expect(recorded(app).status).toBe("incomplete");
  expect((await app.smiley("list")).stderr).toBe("");
  expect((await app.json("recover")).recovered).toHaveLength(1);
  expect(recorded(app)).toMatchObject({ status: "ok", calls: { "work app.js:1": 1 } });
  expect(existsSync(home)).toBe(false);

  await leaveSpool();
  await app.smiley("delete", "last");
  expect(existsSync(home)).toBe(false);
  expect(await app.json("list")).toHaveLength(1);
});
