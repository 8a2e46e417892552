import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { rowsOf } from "../record/support";
import { pyroscopeStandIn } from "../remote/pyroscope-stand-in";
import { project } from "../support/project";
import { SPARING } from "./support";

/** `make` allocates 100 MB in arrays of 8 kB, times the first argument, and keeps half. */
const HUNDRED = `globalThis.kept = [];
function make() {
  for (let at = 0; at < 12500 * (process.argv[2] ?? 1); at++) {
    globalThis.last = new Array(994);
    if (at % 2) kept.push(last);
  }
}
make();`;

function expectNear(bytes, truth, share = 0.2) {
  expect(Math.abs(bytes / truth - 1), `${bytes} for ${truth}`).toBeLessThan(share);
}

test.each(["sample", "count", "trace", "full"])(
  "allocated and live bytes are true in %s mode",
  async (mode) => {
    const place = project({ "app.js": HUNDRED });
    await place.smiley("run", "--allocations", "--mode", mode, "app.js");
    expectNear((await rowsOf(place, "--measure", "alloc")).make.total, 100e6);
    await place.smiley("run", "--memory", "--mode", mode, "app.js");
    expectNear((await rowsOf(place, "--measure", "live")).make.total, 50e6);
  },
);

test("workers and children are sampled, and smiley's own bytes are no function's", async () => {
  const place = project({
    "app.js": `new (require("node:worker_threads").Worker)("./make.js");
      require("node:child_process").fork("./make.js");
      function nothing(text) { return text; }
      for (let at = 0; at < 30000; at++) nothing("a text that is traced");`,
    "make.js": HUNDRED,
  });
  await place.smiley("run", "--allocations", ...SPARING, "app.js");
  const rows = await rowsOf(place, "--measure", "alloc", "--limit", "500");
  expectNear(rows.make.total, 200e6);
  expect(rows.make.calls).toBe(2);
  expect(rows.nothing?.total ?? 0).toBeLessThan(1e6);
});

test("a range holds what was allocated in it", async () => {
  const place = project({
    "app.js": `function early() { for (let at = 0; at < 12500; at++) globalThis.last = new Array(994); }
      function late() { for (let at = 0; at < 12500; at++) globalThis.last = new Array(994); }
      early();
      process.on("SIGUSR2", () => { late(); process.exit(); });
      setInterval(() => {}, 1000);
      console.log("pid", process.pid);`,
  });
  const run = place.startSmiley(["run", "--allocations", ...SPARING, "app.js"]);
  const [, pid] = await run.printed(/pid (\d+)/);
  const saved = async () => (await rowsOf(place, "--measure", "alloc").catch(() => ({}))).early?.total ?? 0;
  await expect.poll(saved, { timeout: 100_000, interval: 1000 }).toBeGreaterThan(80e6);
  const between = `${Date.now() - Date.parse((await place.json("stats")).run.startedAt)}ms`;
  // Times between two readings are estimates, so let one more pass.
  const readAgain = async () =>
    (await place.smiley("stats", "--measure", "alloc", "--since", between)).stdout;
  await expect.poll(readAgain, { timeout: 100_000, interval: 1000 }).toMatch(/\d [kM]B/);
  process.kill(Number(pid), "SIGUSR2");
  await run.finished;
  const [first, second] = [
    await rowsOf(place, "--measure", "alloc", "--until", between),
    await rowsOf(place, "--measure", "alloc", "--since", between),
  ];
  expectNear(first.early.total, 100e6);
  expectNear(second.late.total, 100e6);
  expect(first.late?.total ?? 0).toBe(0);
});

test("bytes go to a comparison, to exports and back, and to Pyroscope under their own types", async () => {
  const [place, server] = [project({ "app.js": HUNDRED }), await pyroscopeStandIn()];
  await place.smiley("run", "--allocations", "--label", "old", "--pyroscope", server.url, "app.js");
  await place.smiley("run", "--allocations", "--label", "new", "app.js", "3");
  await place.smiley("run", "--memory", "--pyroscope", server.url, "app.js");
  const sent = (type) =>
    server.taken
      .filter(({ types }) => types.includes(type))
      .flatMap(({ types, stacks }) =>
        stacks.filter(([stack]) => / > make\b/.test(stack)).map((stack) => stack[1 + types.indexOf(type)]),
      )
      .reduce((a, b) => a + b, 0);
  expectNear(sent("alloc_space/bytes"), 100e6);
  expectNear(sent("inuse_space/bytes"), 50e6);

  const { stdout } = await place.smiley("compare", "old", "new", "--measure", "alloc");
  expect(stdout).toMatch(/\d MB.*\d MB.*make/);

  const { total } = (await rowsOf(place, "--measure", "live")).make;
  for (const file of ["live.heapprofile", "live.pb.gz"]) {
    await place.smiley("export", "--measure", "live", "-o", file);
    await place.smiley("import", file, "--database", "copy.db");
    expect((await rowsOf(place, "--database", "copy.db")).make.total).toBe(total);
  }
});

test("inlining is pointed out, and --no-inlining names the true allocator", async () => {
  const place = project({
    "app.js": `function point(at) { return { x: at, y: at, z: at }; }
      function fill(into) { for (let at = 0; at < into.length; at++) into[at] = point(at); }
      const into = Array(1000).fill(null);
      for (let round = 0; round < 3000; round++) fill(into);`,
  });
  // Compiling in the foreground makes it certain that V8 has inlined, however busy the machine.
  const program = ["--", process.execPath, "--no-concurrent-recompilation", "app.js"];
  await place.smiley("run", "--allocations", "--mode", "count", ...program);
  const { warnings } = await place.json("stats", "--measure", "alloc");
  expect(warnings).toContainEqual({
    code: "inlined-bytes",
    message: expect.stringMatching(/point.*--no-inlining/),
  });
  const run = await place.smiley(
    "run",
    "-q",
    "--allocations",
    "--no-inlining",
    "--mode",
    "count",
    ...program,
  );
  expect(run.stderr).toBe("");
  // Three words of header, and three fields.
  expectNear((await rowsOf(place, "--measure", "alloc")).point.self, 3e6 * 48);
});

test("a program that samples its own heap gets its own samples, and smiley says that it gave way", async () => {
  const place = project({
    "app.js": `const session = new (require("node:inspector").Session)();
      session.connect();
      session.post("HeapProfiler.startSampling", { samplingInterval: 16384 });
      ${HUNDRED}
      session.post("HeapProfiler.stopSampling", (error, { profile }) => console.log(profile.samples.length));`,
  });
  const { stdout, stderr } = await place.smiley("run", "--memory", "app.js");
  // At smiley's interval there would be about 400.
  expect(Number(stdout)).toBeGreaterThan(2000);
  expect(stderr).toMatch(/note: .*own heap/);
});

test("a program that writes a snapshot keeps working, and is still sampled", async () => {
  const place = project({ "app.js": `require("node:v8").writeHeapSnapshot();\n${HUNDRED}` });
  expect((await place.smiley("run", "--memory", ...SPARING, "app.js")).status).toBe(0);
  expect(readdirSync(place.folder).filter((name) => name.endsWith(".heapsnapshot"))).toHaveLength(1);
  expectNear((await rowsOf(place, "--measure", "live")).make.total, 50e6);
});

test("every run has peaks and its own collections, and asks for the flag that it lacks", async () => {
  const place = project({ "app.js": `${HUNDRED}\nglobalThis.buffer = Buffer.alloc(40e6, 1);` });
  await place.smiley("run", "--mode", "sample", "app.js");
  const { peak, collections, forced, growth } = await place.json("memory");
  expect([peak.heapBytes > 50e6, peak.externalBytes > 40e6, peak.rssBytes > 90e6]).toEqual([
    true,
    true,
    true,
  ]);
  expect([collections.count > 3, collections.maxMs > 0, forced.count]).toEqual([true, true, 0]);
  expect(growth.sites).toEqual([]);
  expect(await place.smiley("stats", "--measure", "live")).toMatchObject({
    stderr: expect.stringContaining("--memory"),
  });
  expect(await place.smiley("run", "--memory", "--allocations", "app.js")).toMatchObject({ status: 2 });
});
