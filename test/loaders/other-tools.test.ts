import { expect, test } from "vitest";
import { project } from "../support/project";
import { NODE, projectFrom, recorded } from "./support";

test("a program's own inspector session hears only of its own profiles", async () => {
  const app = projectFrom("cases/own-inspector", {
    "untitled.cjs": `const session = new (require("node:inspector").Session)();
      session.connect();
      session.post("Profiler.enable");
      session.on("Profiler.consoleProfileFinished", ({ params }) => console.log([params.title]));
      console.profile();
      for (const end = Date.now() + 700; Date.now() < end; );
      console.profileEnd();
      for (const title of ["", undefined]) {
        console.profile(title);
        console.profileEnd(title);
      }
      console.profile("left open");
      console.profileEnd();`,
  });
  for (const script of ["main.cjs", "untitled.cjs"]) {
    const options = ["--quiet", "--mode", "sample", "--engine", "inspector"];
    const [alone, result] = await Promise.all([
      app.start(NODE, [script]).finished,
      app.smiley("run", ...options, "--", NODE, script),
    ]);
    expect(alone.stdout).toMatch(/mine|\[ .* \]/);
    expect(result).toEqual(alone);
  }
});

test("Node's test coverage is the same as alone, and the run says that it only sampled", async () => {
  const app = projectFrom("cases/coverage");
  const args = ["--test", "--experimental-test-coverage", "sizes.test.cjs"];
  const report = ({ stdout }: { stdout: string }) => stdout.slice(stdout.indexOf("start of coverage report"));
  const alone = report(await app.start(NODE, args).finished);
  expect(alone).toMatch(/sizes\.cjs +\| +83\.33 \| +100\.00 \| +50\.00/);
  expect(report(await app.smiley("run", "--", NODE, ...args))).toBe(alone);
  expect(recorded(app).notes).toContainEqual(expect.objectContaining({ code: "coverage" }));
});

test("so is coverage that is started through the inspector, as jest and vitest do", async () => {
  const app = projectFrom("cases/coverage", {
    "main.cjs": `const session = new (require("node:inspector").Session)();
      session.connect();
      session.post("Profiler.enable");
      session.post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });
      require("./sizes.cjs").used(1);
      session.post("Profiler.takePreciseCoverage", (_error, { result }) =>
        console.log(JSON.stringify(result.find(({ url }) => url.endsWith("sizes.cjs")).functions)));`,
  });
  const alone = await app.start(NODE, ["main.cjs"]).finished;
  expect(alone.stdout).toContain("unused");
  expect(await app.smiley("run", "--quiet", "--", NODE, "main.cjs")).toEqual(alone);
  expect(recorded(app).notes).toContainEqual(expect.objectContaining({ code: "coverage" }));
});

test.skipIf(process.platform === "win32")("a module runs under a low limit on open files", async () => {
  const app = project({
    "main.mjs": 'import { name } from "./name.mjs"; console.log(name);',
    "name.mjs": 'export const name = "ran";',
  });
  const result = await app.smiley(
    "run",
    "--quiet",
    "--",
    "sh",
    "-c",
    'ulimit -n 24; exec "$0" main.mjs',
    NODE,
  );
  expect(result).toMatchObject({ status: 0, stdout: "ran\n", stderr: "" });
  expect(recorded(app)).toMatchObject({
    status: "ok",
    notes: [{ code: "few-descriptors" }],
    threads: [{ id: "main" }],
  });
});
