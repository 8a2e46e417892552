// What an attached run holds.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { lastRun, rowsOf, spinner } from "../record/support";
import { type Project, REPOSITORY, project } from "../support/project";
import { OWN_PORT, SERVICE, attachTo, lineOf, recorded, serve, serviceProject, until } from "./support";

const smiley = createRequire(__filename)(join(REPOSITORY, "dist", "index.js"));
const LISTEN = `require("node:http").createServer().listen(0, "127.0.0.1", function () { console.log("port " + this.address().port); });`;

describe.runIf(process.platform === "linux")("attach", () => {
  test("ps and attach name the regular expression that hangs a server", async () => {
    const service = await serve();
    await service.enter("email");
    const listed = (await project().json("ps")).find(({ pid }) => pid === service.child.pid);
    expect(listed).toMatchObject({ cwd: service.app.folder, command: service.child.spawnargs });
    expect(listed.cpuPercent).toBeGreaterThan(0);
    expect(listed.rssBytes).toBeGreaterThan(10e6);

    const visit = await attachTo(service);
    const [told] = await visit.printed(/^stuck: .*\n/m);
    const place = `in Users.validate (service.cjs:${lineOf("EMAIL.test")}), called from `;
    expect(told).toContain(String.raw`the regular expression /^([a-z0-9]+)*@example\.com$/, ${place}`);
    await visit.sampled("Users.validate");
    await visit.detach();
    service.child.kill("SIGKILL");
    expect(JSON.stringify(await visit.home.json("diagnose"))).toContain("/^([a-z0-9]+)*@example");
  });

  test.each([
    [
      "tag",
      "parseTag",
      `the regular expression /^(a+)+$/, in parseTag (service.cjs:${lineOf("text.match")})`,
    ],
    ["spin", "spin", `stuck in spin (service.cjs:${lineOf("Math.sqrt")})`],
  ])("what /%s is stuck in is named, and gets the samples", async (route, name, words) => {
    const service = await serve();
    await service.enter(route);
    const visit = await attachTo(service);
    expect((await visit.printed(/^stuck: .*\n/m))[0]).toContain(words);
    await visit.sampled(name);
    await visit.detach();
    service.child.kill("SIGKILL");
    const { functions } = await visit.home.json("stats");
    expect(functions.find((row) => row.origin === "own").name).toBe(name);
  });

  test("even the shortest visit to a thread that is mostly inside Node's own code has samples", async () => {
    const program = `const { format } = require("node:util"), shown = Array.from({ length: 50 }, (_, id) => ({ id }));
      (function again() { format("%o", shown); setImmediate(again); })(); ${LISTEN}`;
    const service = await serve({ app: serviceProject({ "service.cjs": program }) });
    for (let visit = 0; visit < 4; visit++) {
      const kinds: string[] = [];
      const write = (_id, records) => void kinds.push(...records.map(({ kind }) => kind));
      await smiley.attach(Number(service.pid), { for: 10, sink: { write } });
      expect(kinds).toContain("slice");
    }
  });

  test("code that was optimised before smiley came keeps its own time", async () => {
    // V8 inlines `mix`, and compiles the loop while it runs. `round` itself is called too seldom for that.
    const program = `function mix(sum) { return Math.sin(sum) + Math.cos(sum) + Math.tan(sum); }
      function round() { let sum = 0; for (let i = 0; i < 3e5; i++) sum = mix(sum); return sum; }
      for (let count = 0; count < 5; count++) round();
      setInterval(round, 50); ${LISTEN}`;
    const service = await serve({ app: serviceProject({ "service.cjs": program }) });
    const visit = await attachTo(service);
    await visit.untilRun(({ threads }) => threads[0].samples > 500);
    await visit.detach();
    const { mix, round, listOnTimeout } = await rowsOf(visit.home);
    expect(round.totalSamples).toBeGreaterThan(0.8 * listOnTimeout.totalSamples);
    expect(mix.totalSamples).toBeGreaterThan(0.2 * round.totalSamples);
  });

  test("time that smiley takes to start is not taken for being stuck", async () => {
    // Stands in for a large heap, which V8's profiler walks as it starts.
    const slowStart = `const { console: inner } = require("node:inspector"), { profile } = inner;
      inner.profile = (title) => { inner.profile = profile; if (!slept) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, slept = 2500); profile(title); };
      let slept = 0;
      ${spinner("crunch")}
      require("node:worker_threads").parentPort.postMessage(1);
      setImmediate(function again() { crunch(30); setImmediate(again); });`;
    const service = await serve({ app: serviceProject({ "worker.cjs": slowStart }) });
    await service.ask("worker");
    const visit = await attachTo(service);
    await visit.sampled("crunch");
    await visit.detach();
    // On a crowded machine a callback can really last some tenths of a second.
    const stalls = recorded(visit.home).notes.filter(({ code }) => code === "stuck");
    expect(stalls.filter(({ message }) => !/ ms or more/.test(message))).toEqual([]);
  });

  test("the run is an ordinary one: workers old and new, memory, sources, a label, and a report", async () => {
    const service = await serve();
    await Promise.all([service.ask("worker"), service.ask("busy")]);
    const visit = await attachTo(service, "--label", "live one");
    await service.ask("worker");
    await visit.untilRun(({ threads }) => threads.filter(({ samples }) => samples > 50).length === 3);
    await Promise.all([visit.sampled("work"), visit.sampled("crunch")]);
    const { stderr } = await visit.detach();
    expect(stderr).toContain("there are no counts or waits");

    const { home } = visit;
    const run = lastRun(home);
    expect(run.run).toMatchObject({ status: "ok", label: "live one", cwd: service.app.folder });
    expect(run.threads().map(({ name }) => name)).toEqual(["service.cjs", "worker.cjs", "worker.cjs"]);
    expect(run.notes().map(({ code }) => code)).not.toContain("cut-short");
    expect(run.source("service.cjs")).toBe(SERVICE);
    expect((await rowsOf(home)).work).toMatchObject({ line: lineOf("function work"), calls: null });
    expect((await home.json("memory")).peak.heapBytes).toBeGreaterThan(1e6);
    expect((await home.smiley("waits")).stderr).toContain("has no waits");
    expect((await home.smiley("report", "-o", "run.html")).status).toBe(0);
    const [, packed] = /id="run">([^<]*)</.exec(readFileSync(home.path("run.html"), "utf8"))!;
    expect(gunzipSync(Buffer.from(packed, "base64")).includes("no counts or waits")).toBe(true);
  });

  test.each([
    ["--memory", "live"],
    ["--allocations", "alloc"],
  ])("%s finds who allocates", async (flag, measure) => {
    const service = await serve();
    const visit = await attachTo(service, flag);
    for (let count = 0; count < 30; count++) await service.ask("remember");
    const { stderr } = await visit.detach();
    expect(stderr.includes("only what was allocated after smiley attached")).toBe(measure === "live");
    // Each is 100,000 slots of eight bytes.
    const { total } = (await rowsOf(visit.home, "--measure", measure)).remember;
    expect(total / (30 * 800_000)).toBeCloseTo(1, 0);
  });

  test.each([
    [
      "Express",
      `const app = require("express")(); app.get("/orders/:name", async (_, response) => response.json(await handle()));
       app.listen(0, "127.0.0.1", function () { console.log("port " + this.address().port); });`,
    ],
    [
      "Fastify",
      `const app = require("fastify")(); app.get("/orders/:name", handle);
       app.listen({ port: 0, host: "127.0.0.1" }, () => console.log("port " + app.server.address().port));`,
    ],
  ])("--requests splits those of %s, at each visit", async (_name, program) => {
    const handle = `${spinner("price")} async function handle() { await new Promise((go) => setTimeout(go, 60)); return price(20); }`;
    const app = serviceProject({ "shop.cjs": `${handle}\n${program}` });
    const service = await serve({ app, args: [OWN_PORT, "shop.cjs"] });
    await service.ask("orders/before");
    for (const count of [3, 4]) {
      const visit = await attachTo(service, "--requests");
      for (let index = 0; index < count; index++) await service.ask(`orders/${"abcd"[index]}`);
      await visit.detach();
      const { routes } = await visit.home.json("requests");
      expect(routes).toMatchObject([{ route: "GET /orders/:name", count, errors: 0 }]);
      const [{ runningMs, waitingMs, blockedMs, meanMs }] = routes;
      expect(runningMs).toBeGreaterThan(18);
      expect(waitingMs + blockedMs).toBeGreaterThan(50);
      expect(runningMs + waitingMs + blockedMs).toBeCloseTo(meanMs, 1);
    }
  });

  test("--rotate closes runs under one label", async () => {
    const service = await serve();
    const visit = await attachTo(service, "--rotate", "1s", "--label", "api");
    const database = await smiley.openDatabase(visit.home.database);
    await until(() => database.runs().length >= 2).finally(() => database.close());
    expect((await visit.detach()).stderr).toMatch(/Stored \d+ runs under the label api/);
    for (const run of await visit.home.json("list"))
      expect(run).toMatchObject({ label: "api", status: "ok" });
  });

  describe("built code", () => {
    const source = (name: string, padding = "") =>
      `${padding}type Count = number;\n\nclass Shop {\n  ${spinner(name).replace("function ", "").replace("(ms)", "(ms: Count)")}\n}\nsetInterval(new Shop().${name}, 30, 10);\n${LISTEN}`;
    const build = (app: Project, text: string) => {
      app.write("src/main.ts", text);
      const files = { entryPoints: [app.path("src/main.ts")], outfile: app.path("built/main.js") };
      buildSync({ ...files, sourcemap: true, minify: true, format: "cjs" });
    };
    const startBuilt = (app: Project) => serve({ app, args: [OWN_PORT, "built/main.js"] });

    test("is shown through its source map", async () => {
      const app = serviceProject();
      build(app, source("total"));
      const visit = await attachTo(await startBuilt(app));
      await visit.sampled("Shop.total");
      await visit.detach();
      expect((await rowsOf(visit.home))["Shop.total"]).toMatchObject({ file: "src/main.ts", line: 4 });
    });

    test("that was deployed over keeps its text and commit, and is not read through the new map", async () => {
      const app = serviceProject({ ".gitignore": "node_modules\ntmp\n" });
      const git = (...args: string[]) =>
        execFileSync("git", ["-c", "user.name=a", "-c", "user.email=a@example.com", ...args], {
          cwd: app.folder,
          encoding: "utf8",
        }).trim();
      const deploy = (text: string) => {
        build(app, text);
        git("add", ".");
        git("commit", "-qm", "Deploy");
        return { commit: git("rev-parse", "HEAD"), text: readFileSync(app.path("built/main.js"), "utf8") };
      };
      git("init", "-q");
      const old = deploy(source("total"));
      const service = await startBuilt(app);
      // Git's log of HEAD counts in whole seconds.
      const later = Date.now() + 1100;
      await until(() => Date.now() > later);
      deploy(source("other", "\n\n\n"));
      const visit = await attachTo(service);
      await visit.untilRun(({ functions }) => functions.some(({ name }) => name.endsWith(".total")));
      expect((await visit.detach()).stderr).toContain("may be another build's");
      const run = lastRun(visit.home);
      expect(run.source("built/main.js")).toBe(old.text);
      expect(run.run).toMatchObject({ gitCommit: old.commit, gitDirty: null });
      expect(run.functions().filter(({ file }) => file === "src/main.ts")).toEqual([]);
    });
  });

  test("the library lists, attaches, and rejects with the cause", async () => {
    const service = await serve();
    const { database } = project();
    const pid = Number(service.pid);
    expect((await smiley.ps()).map((found) => found.pid)).toContain(pid);
    const stop = new AbortController();
    const onAttached = () => void service.ask("work").then(() => stop.abort());
    const { id, outcome } = await smiley.attach(pid, { database, signal: stop.signal, onAttached });
    expect(outcome).toMatchObject({ status: "ok", exitCode: null });
    const opened = await smiley.openDatabase(database);
    expect(opened.stats(id).functions.map(({ name }) => name)).toContain("work");
    opened.close();
    await expect(smiley.attach(process.pid, { database })).rejects.toThrow("it is this process");
    await expect(smiley.attach(pid, { database, memory: true, allocations: true })).rejects.toThrow(
      "not both",
    );
  });
});
