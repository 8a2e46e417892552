import { marked } from "marked";
import { describe, expect, test } from "vitest";
import { project } from "../support/project";
import { type MadeUpRun, group, storeRuns } from "./support";

const sides = (base: MadeUpRun, head: MadeUpRun) =>
  storeRuns(project(), [...group("a", base), ...group("b", head)]);
const ONCE = ["bench", "--runs", "1", "--warmup", "0", "--quiet"];

describe("the report leads with", () => {
  test("more waiting, on which only a gate of wall time fails", async () => {
    const folder = sides({ stacks: "render 200\n(idle) 20" }, { stacks: "render 200\n(idle) 1020" });
    const { status, stdout } = await folder.smiley("compare", "a", "b", "--fail-on-regression");
    expect(status).toBe(0);
    expect(stdout).toMatch(/^Slower: \+45\d% \(5.5\d× the wall time\), (1.00 s|99\d ms) more of waiting$/m);
    const { overall, measures } = await folder.json("compare", "a", "b");
    expect([overall.verdict, measures.busy.verdict, measures.wall.verdict]).toEqual([
      "unclear",
      "unclear",
      "slower",
    ]);

    const gated = await folder.smiley("compare", "a", "b", "--fail-on", "busy,wall", "--format", "markdown");
    expect(gated.status).toBe(3);
    expect(await marked(gated.stdout)).toMatch(
      /^<h3>Slower.*\n<p><strong>Check failed:<\/strong> Wall time: \+45\d% is over/,
    );
  });

  test("a new caller and its total, before the old functions that it calls", async () => {
    const steps = (caller: string) => [1, 2, 3].map((step) => `${caller} > lex > step${step} 100`).join("\n");
    const folder = sides(
      { stacks: steps("main"), calls: { lex: 1 } },
      { stacks: `${steps("main")}\n${steps("main > contents")}`, calls: { lex: 2, contents: 1 } },
    );
    expect((await folder.smiley("compare", "a", "b")).stdout).toContain(
      "What changed\n  contents (app.js:1): new, 298 ms in total\n",
    );
  });

  test("a real slowdown, before a larger shift by inlining", async () => {
    const folder = sides(
      { stacks: "outer 50\nouter > inner 300\nrender 100" },
      { stacks: "outer 340\nouter > inner 10\nrender 150" },
    );
    const { stdout } = await folder.smiley("compare", "a", "b");
    expect(stdout).toMatch(/What changed\n {2}render .*\n {2}(outer|inner) .*total [^]*inlining/);
    expect(stdout).toMatch(/Verdict.*\n.* slower +render/);
  });

  test("no comfort of fewer calls, where the time seems to have grown", async () => {
    const noisy = (label: string, times: number[], calls: number) =>
      times.map((ms) => ({ label, stacks: `load ${ms}`, calls: { load: calls } }));
    const folder = storeRuns(project(), [
      ...noisy("a", [100, 200, 400], 50),
      ...noisy("b", [200, 400, 800], 3),
    ]);
    const { status, stdout, stderr } = await folder.smiley(
      "compare",
      "a",
      "b",
      "--fail-on",
      "busy,calls",
      "--format",
      "markdown",
    );
    expect(status).toBe(0);
    expect(stdout).toMatch(/^### No clear change overall: \+100%/);
    expect(stdout).toMatch(/\*\*Inconclusive:\*\* Busy time.*\n\n\*\*Check passed:\*\* Calls/);
    expect(stdout).toContain("smiley bench --precision 1");
    expect(stderr).toMatch(/^warning: Busy time: .* is not ruled out\.$/m);
  });
});

test("a gate on what the runs lack is an error, and not a pass", async () => {
  const folder = sides({ stacks: "main 100" }, { stacks: "main 100" });
  expect(await folder.smiley("compare", "a", "b", "--fail-on", "alloc")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Cannot gate on alloc.*--allocations/),
  });
  expect((await folder.smiley("compare", "a", "b", "--fail-on", "speed")).status).toBe(2);
});

test("--since and --until compare a part of each run", async () => {
  const folder = sides({ stacks: "load 100\nserve 200" }, { stacks: "connect 100\nserve 200" });
  const { functions } = await folder.json("compare", "a", "b", "--since", "110ms", "--until", "210ms");
  expect(functions).toMatchObject([{ name: "serve", base: { self: 100 }, head: { self: 100 } }]);
});

describe("real programs", () => {
  test("calls fail a gate in one run a side, and a gate on bytes has them recorded", async () => {
    const folder = project({
      "app.js": `function lex() { return new Array(5e4).fill(1.5); }
        for (let n = 0; n < process.argv[2]; n++) globalThis.kept = lex();`,
    });
    const args = [
      ...ONCE,
      "--base",
      "app.js 50",
      "--head",
      "app.js 100",
      "--fail-on",
      "calls,alloc",
      "--json",
    ];
    const { status, stdout, stderr } = await folder.smiley(...args);
    expect(status).toBe(3);
    expect(stderr).toContain("Calls: +98.0% is over the threshold of 5%.");
    expect(stderr).toMatch(/check of allocated.* can never fail/);
    const { measures } = JSON.parse(stdout);
    expect(Object.keys(measures)).toEqual(["busy", "wall", "alloc", "calls"]);
    expect(measures.calls).toMatchObject({ verdict: "slower", base: 51, head: 101 });
    expect(measures.alloc.ratio).toBeGreaterThan(1.4);
  });

  test("a server that answers more requests is judged for each one, route by route", async () => {
    const folder = project({
      "server.js": `const lookup = (id) => id;
        require("http").createServer((request, response) => {
          const end = () => response.end();
          if (request.url === "/health") return end();
          for (let n = 0; n < 5; n++) lookup(n);
          if (process.argv[2] === "slow") setTimeout(end, 100); else end();
        }).listen(0, "127.0.0.1", () => require("fs").writeFileSync("speed", process.argv[2]));`,
      "load.js": `const rounds = require("fs").readFileSync("speed", "utf8") === "slow" ? 4 : 20;
        const get = (path) => new Promise((done) => require("http").get("http://127.0.0.1:" + process.env.PORT + path, (answer) => answer.resume().on("end", done)));
        (async () => { for (let n = 0; n < rounds; n++) await get("/orders"), await get("/health"); })();`,
    });
    const versions = ["--base", "server.js slow", "--head", "server.js fast"];
    const { per, routes, functions } = await folder.json(...ONCE, ...versions, "--load", "node load.js");
    expect(per).toBe("request");
    expect(functions.find(({ name }) => name === "lookup")).toMatchObject({
      base: { calls: 2.5 },
      head: { calls: 2.5 },
    });
    expect(routes).toHaveLength(2);
    const orders = routes.find(({ route }) => route === "GET /orders");
    expect(orders).toMatchObject({ base: { count: 4 }, head: { count: 20 } });
    expect(orders.base.meanMs).toBeGreaterThan(95);
  });

  test("rotated labels compare with quiet periods among them, and late traffic counts", async () => {
    const folder = project({
      "app.js": `function lookup() {}
        function request() { for (let n = 0; n < process.argv[2]; n++) lookup(); }
        setTimeout(request, 3200);`,
    });
    const record = (label: string, lookups: string) =>
      folder.smiley("run", "--mode", "count", "--rotate", "1s", "--label", label, "app.js", lookups);
    await Promise.all([record("old", "50"), record("new", "0")]);
    const { per, functions } = await folder.json("compare", "old", "new");
    expect(per).toBe("period");
    expect(functions.find(({ name }) => name === "lookup").presence).toBe("gone");
  });
});
