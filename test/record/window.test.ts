import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { isAlive } from "../../lib/host/process-tree";
import { type Project, project } from "../support/project";

const SERVER = `
  const { Worker } = require("worker_threads");
  const spin = (ms) => { for (const end = Date.now() + ms; Date.now() < end; ); };
  function warmUp() { spin(60); }
  function handle() { spin(15); }
  function shutDown() { spin(60); }
  warmUp();
  const worker = new Worker("./worker.js");
  require("fs").writeFileSync("pid", String(process.pid));
  process.on("SIGTERM", () => { shutDown(); process.exit(9); });
  worker.once("message", () => require("http").createServer((request, response) => {
    if (request.url === "/crash") process.exit(4);
    handle();
    worker.once("message", () => response.end()).postMessage(0);
  }).listen(0, "127.0.0.1"));
`;
const FILES = {
  "server.js": SERVER,
  "worker.js": `
    const { parentPort } = require("worker_threads");
    function reply() { parentPort.postMessage(0); }
    parentPort.on("message", reply);
    reply();`,
  "client.mjs": `
    async function ask() { await fetch("http://127.0.0.1:" + process.env.PORT + (process.argv[2] ?? "/")); }
    for (let i = 0; i < 8; i++) await ask();
    console.log("loaded");`,
};

const isLeft = (folder: Project) => isAlive(Number(readFileSync(folder.path("pid"), "utf8")));
const busyRows = async (folder: Project) =>
  Object.fromEntries(
    (await folder.json("stats")).functions
      .filter((row: any) => row.origin === "own" && (row.calls > 0 || row.totalMs > 0))
      .map((row: any) => [row.name, row.calls]),
  );

describe("--load", () => {
  test("records the server's threads only while the command runs, and then ends it", async () => {
    const folder = project(FILES);
    const { status, stdout, stderr } = await folder.smiley("run", "--load", "node client.mjs", "server.js");
    expect({ status, stdout }, stderr).toEqual({ status: 0, stdout: "loaded\n" });
    expect(stderr).toMatch(/Recorded only from .* to .*, under load/);
    const rows = await busyRows(folder);
    expect(rows).toMatchObject({ handle: 8, reply: 8 });
    expect(Object.keys(rows).join()).not.toMatch(/warmUp|shutDown|ask/);
    expect(await folder.json("list")).toMatchObject([{ status: "ok", exitCode: 0, signal: null }]);
    expect(isLeft(folder)).toBe(false);
  });

  test.each([
    ["a load that fails", "exit 7", "server.js", 7, /^smiley: The load ended with exit code 7: exit 7\n$/],
    [
      "a server that crashes",
      "node client.mjs /crash",
      "server.js",
      4,
      /ended with exit code 4 while the load ran/,
    ],
    ["a program that ends first", "true", "brief.js", 1, /exit code 0 before it listened/],
    ["one that never listens", "true", "deaf.js", 1, /listened on no TCP port within 2.00 s/],
  ])("%s is named, and no process is left", async (_, load, script, status, message) => {
    const pid = `require("fs").writeFileSync("pid", String(process.pid));`;
    const folder = project({ ...FILES, "brief.js": pid, "deaf.js": `${pid} setInterval(() => {}, 100);` });
    folder.write("pid", "99999999");
    const patience = script === "deaf.js" ? ["--listen-timeout", "2s"] : [];
    expect(
      await folder.smiley("run", "-q", "--mode", "sample", ...patience, "--load", load, script),
    ).toMatchObject({
      status,
      stderr: expect.stringMatching(message),
    });
    expect(isLeft(folder)).toBe(false);
  });
});

describe("--after and --for", () => {
  // The program tells the edges from the spool, since a loaded machine may be late for any fixed time.
  const PHASES = `
    const fs = require("fs");
    const { zero, window } = JSON.parse(fs.readFileSync(process.env.SMILEY_SPOOL + "/settings.json"));
    const now = () => Number(process.hrtime.bigint() / 1000n) - zero;
    const until = (time) => new Promise((done) => setTimeout(done, (time - now()) / 1000));
    function early() {}
    function inside() {}
    function late() {}
    if (now() < window.opens) for (let i = 0; i < 500; i++) early();
    until(window.opens + 1.5e6).then(() => { inside(); inside(); return until(window.closes + 1.5e6); })
      .then(() => { late(); console.log("done"); });
  `;

  test("samples, counts and trace are of the window alone, and the program runs on", async () => {
    const folder = project({ "app.js": PHASES });
    const result = await folder.smiley(
      "run",
      "--after",
      "1s",
      "--for",
      "3s",
      "--trace-budget",
      "200",
      "app.js",
    );
    expect(result).toMatchObject({ status: 0, stdout: "done\n" });
    expect(result.stderr).toContain("Recorded only from 1.00 s to 4.00 s.");
    const rows = await busyRows(folder);
    expect([rows.early, rows.inside, rows.late]).toEqual([undefined, 2, undefined]);
    expect(
      (await folder.json("stats", "--until", "1s")).functions.filter((row: any) => row.selfMs > 0),
    ).toEqual([]);
  });

  test("a program that ends before the window says so", async () => {
    const result = await project({ "app.js": "" }).smiley("run", "-q", "--after", "1h", "app.js");
    expect(result).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("ended before --after was up"),
    });
  });
});
