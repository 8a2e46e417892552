import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { describe, expect, test } from "vitest";
import { judgeFunctions, judgeOverall } from "../../lib/analysis/compare/verdicts";
import { choosePlan } from "../../lib/experiment/plan";
import { isPreciseEnough } from "../../lib/experiment/stopping";
import { type Project, project } from "../support/project";
import { normals } from "./support";

describe("the stopping rule, in seeded simulations", () => {
  const TIMES = [300, 200, 150, 100, 80, 60, 40, 30, 20, 10];

  /** The machine's pace swings by 20% from pair to pair, and each function by 3% on its own. */
  function trials(count: number, factors: number[]) {
    const normal = normals(count);
    return Array.from({ length: count }, () => {
      const runs = { base: [] as number[][], head: [] as number[][] };
      const series = (read: (times: number[]) => number) => ({
        base: runs.base.map(read),
        head: runs.head.map(read),
        paired: true,
      });
      const results = [];
      while (results.length < 50 && !isPreciseEnough(results, 1)) {
        const pace = Math.exp(0.2 * normal());
        const run = (scale: number[]) =>
          TIMES.map((time, fn) => time * (scale[fn] ?? 1) * pace * Math.exp(0.03 * normal()));
        runs.base.push(run([]));
        runs.head.push(run(factors));
        results.push(
          judgeOverall(
            series((times) => times.reduce((a, b) => a + b)),
            1,
          ),
        );
      }
      const { verdicts } = judgeFunctions(
        TIMES.map((_, fn) => series((times) => times[fn])),
        1,
      );
      return { ...results.at(-1)!, functions: verdicts.map(({ verdict }) => verdict) };
    });
  }
  const share = <Trial>(all: Trial[], holds: (trial: Trial) => boolean) =>
    all.filter(holds).length / all.length;

  test("identical code seldom gets a verdict, and the interval holds its level", () => {
    const all = trials(1000, []);
    expect(
      share(all, ({ verdict, functions }) => [verdict, ...functions].some((each) => each !== "unclear")),
    ).toBeLessThanOrEqual(0.05);
    // 99%, less the error of a thousand trials.
    expect(share(all, ({ interval }) => interval![0] < 1 && 1 < interval![1])).toBeGreaterThanOrEqual(0.985);
  });

  test("3% is found, with the function that it is in and no other", () => {
    const all = trials(200, [1.1]);
    expect(
      share(all, ({ verdict, functions }) => verdict === "slower" && functions[0] === "slower"),
    ).toBeGreaterThan(0.95);
    expect(
      share(all, ({ functions }) => functions.slice(1).some((each) => each !== "unclear")),
    ).toBeLessThanOrEqual(0.05);
  });
});

const COMPUTING = { exitCode: 0, claims: [] as string[], threads: 1, cores: 1.1, idle: 0, blocked: 0 };
test.each([
  [{}, {}, {}, "one-core", true, /on one core\./],
  [{ claims: ["port 1"] }, { claims: ["port 2"] }, {}, "one-core", true, /on one core\./],
  [{}, { threads: 2, cores: 2 }, {}, "at-once", true, /several cores/],
  [
    {},
    { threads: 2, cores: 2 },
    { cores: 2 },
    "in-turns",
    true,
    /several cores, and two copies would not have room/,
  ],
  [{}, { idle: 0.8, threads: 0.2, cores: 0.2 }, {}, "at-once", true, /waits a lot/],
  [{ blocked: 0.6 }, { blocked: 0.6 }, {}, "at-once", false, /waits a lot/],
  [{}, { blocked: 0.2 }, {}, "at-once", false, /blocking calls\.$/],
  [{}, {}, { canPin: false, hasThreadClock: false }, "at-once", false, /needs Linux/],
])("the plan for %j against %j on %j is %s", (base, head, machine, name, cpuTime, description) => {
  const habits = [base, head].map((each) => ({ ...COMPUTING, ...each }));
  expect(choosePlan(habits, { cores: 4, canPin: true, hasThreadClock: true, ...machine }, {})).toEqual({
    name,
    cpuTime,
    description: expect.stringMatching(description),
  });
});

describe("bench --precision", () => {
  const WORK = `function work() { let sum = 0; for (let i = 0; i < 2e7; i++) sum += i % 7; return sum; }
    for (let n = 0; n < process.argv[2]; n++) work();`;
  const bench = (folder: Project, ...args: string[]) =>
    folder.smiley("bench", "--precision", "1", "--base", "app.js 1", "--head", "app.js 1", "--json", ...args);
  const onePair = async (app: string, ...args: string[]) => {
    const { status, stdout, stderr } = await bench(project({ "app.js": app }), "--max-time", "1ms", ...args);
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  };

  test("shows the interval so far, stops once it is narrow enough, and stores runs that compare as pairs", async () => {
    const folder = project({ "app.js": WORK });
    const args = ["--head", "app.js 4", "--precision", "1000", "--max-time", "10m", "--label", "try"];
    const { stdout, stderr } = await bench(folder, ...args);
    const result = JSON.parse(stdout);
    expect(stderr).toMatch(/The sides run in pairs[^]*Pair 4: \+[\d.]+% ±[\d.]+% so far/);
    expect(result.base.runs).toHaveLength(6);
    expect(result.overall.verdict).toBe("slower");
    expect(result.measures.calls).toMatchObject({ base: 2, head: 5 });
    expect(await folder.json("compare", "try-base", "try-head")).toEqual(result);
  }, 300_000);

  test("says when the time was up first, and takes turns if told to", async () => {
    const { plan, warnings } = await onePair(WORK, "--in-turns");
    expect(plan).toEqual({ name: "in-turns", description: expect.stringContaining("--in-turns") });
    expect(warnings).toContainEqual(expect.stringMatching(/--max-time was up .* short of the ±1%/));
  });

  test("sides with one fixed port take turns", async () => {
    const server = createServer();
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    const { port } = server.address() as { port: number };
    await new Promise((resolve) => server.close(resolve));
    const { plan } = await onePair(
      `require("net").createServer().listen(${port}, "127.0.0.1", function () { this.close(); });`,
    );
    expect(plan).toEqual({ name: "in-turns", description: expect.stringContaining(`both use port ${port}`) });
  });

  test("sides that write one file take turns", async () => {
    const { plan } = await onePair(`require("fs/promises").writeFile("out.txt", "");`);
    expect(plan).toEqual({
      name: "in-turns",
      description: expect.stringMatching(/both use the file .*out\.txt/),
    });
  });

  test("a program that waits does not share a core", async () => {
    expect((await onePair("setTimeout(() => {}, 1000);")).plan.description).toContain("waits a lot");
  });

  test("a parent that idles beside its working child does not count as waiting", async () => {
    const app = `if (process.argv[2] === "1") require("child_process").fork(__filename, ["15"]); else { ${WORK} }`;
    expect((await onePair(app)).plan.description).not.toContain("waits a lot");
  });

  test("a blocking call that only the head makes is not lost in CPU time", async () => {
    const app = `${WORK} if (process.argv[3]) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);`;
    const { plan, overall } = await onePair(app, "--head", "app.js 1 block");
    expect(plan.description).not.toContain("CPU time");
    expect(overall.head).toBeGreaterThanOrEqual(290);
  });

  test("a run that fails beside the other side is recorded again in turns, and left out", async () => {
    // A file of each side's own counts its runs, and the second fails.
    const folder = project({
      "app.js": `const fs = require("fs"), log = "log" + process.argv[2];
        fs.appendFileSync(log, "x"); if (fs.statSync(log).size === 2) process.exit(1); setTimeout(() => {}, 500);`,
    });
    const { stdout, stderr } = await bench(folder, "--head", "app.js 2", "--max-time", "1ms");
    expect(stdout, stderr).toContain("one failed while the other ran");
    expect(readFileSync(folder.path("log1"), "utf8")).toBe("xxx");
    const runs = await folder.json("list");
    expect(runs.map(({ status, label }) => `${status} ${label !== null}`).sort()).toEqual([
      "failed false",
      "failed false",
      "ok true",
      "ok true",
    ]);
  });
});
