import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { type Project, REPOSITORY, SMILEY, project } from "../support/project";
import { expectNothingLeft, git, repository } from "./repository";

const app = (calls: string) => `
  function work(n) { let sum = 0; for (let i = 0; i < 3e6; i++) sum += i % n; return sum; }
  for (let n = 1; n <= ${calls}; n++) work(n);
  console.log("the program's output");
`;
const QUICK = ["--runs", "1", "--warmup", "0", "--quiet"];
const callsOf = ({ functions }: any, name: string) =>
  functions.filter((row: any) => row.name === name).map((row: any) => [row.base?.calls, row.head?.calls]);

describe("two commands", () => {
  test("are warmed up, recorded in turns under two labels, and compared", async () => {
    const folder = project({
      "app.js": `${app("process.argv[2]")} require("fs").appendFileSync("order", process.argv[2]);`,
    });
    const result = await folder.json(
      "bench",
      "--runs",
      "3",
      "--label",
      "try",
      "--base",
      "app.js 2",
      "--head",
      "node 'app.js' 6",
    );
    expect(callsOf(result, "work")).toEqual([[2, 6]]);
    expect(result.overall.interval).toHaveLength(2);
    expect(readFileSync(folder.path("order"), "utf8")).toMatch(/^(26|62){4}$/);
    const runs = await folder.json("list");
    expect(runs.map(({ label, mode }) => `${label} ${mode}`).sort()).toEqual([
      ...Array(3).fill("try-base count"),
      ...Array(3).fill("try-head count"),
    ]);
    expect(await folder.json("compare", "try-base", "try-head")).toEqual(result);
  });

  test("a failing one stops the benchmark and shows why, unless failure is ignored", async () => {
    const folder = project({
      "app.js": app("1"),
      "broken.js": `${app("1")} throw new Error("out of cheese");`,
    });
    const args = ["bench", ...QUICK, "--base", "node app.js", "--head", "node broken.js"];
    const { status, stderr } = await folder.smiley(...args);
    expect(status).toBe(1);
    expect(stderr).toMatch(/The head command ended with exit code 1[^]*out of cheese/);
    expect((await folder.json(...args, "--ignore-failure")).warnings).toContainEqual(
      expect.stringMatching(/In head, 1 run .* failed/),
    );
  });

  test.each([
    [["--head", "a.js"], 2, /--base/],
    [["--head", "a.js", "--base", " "], 2, /empty/],
    [["--head", "a.js", "--base", "a.js", "--setup", "x"], 2, /--base-ref/],
    [["--head", "a.js", "--base", "a.js", "--runs", "0"], 2, /1 or more/],
    [["--head", "a.js", "--base", "a.js", "-o", "x.png"], 2, /\.svg/],
    [["--head", "a.js", "--base-ref", "main"], 1, /git repository/],
    [["--head", "true", "--base", "true"], 1, /no Node process/],
  ])("%j is refused", async (args, status, message) => {
    expect(await project().smiley("bench", ...args)).toMatchObject({
      status,
      stderr: expect.stringMatching(message),
    });
  });
});

describe("--base-ref", () => {
  const start = (folder: Project, ...args: string[]) =>
    folder.startSmiley(["bench", "--base-ref", "main", "--head", "node app.js", ...args], {
      env: { TMPDIR: folder.path("tmp") },
      detached: true,
    });

  test("the base runs its own code, workspace packages included, with the installed dependencies", async () => {
    const folder = repository({
      "app.js": `require("dependency"); require("@local/core");`,
      "packages/core/index.js": app("2"),
      "node_modules/dependency/index.js": "",
    });
    mkdirSync(folder.path("node_modules/@local"));
    symlinkSync("../../packages/core", folder.path("node_modules/@local/core"));
    folder.write("packages/core/index.js", `[1].map(() => 1);\n\n${app("5")}`);
    const before = git(folder, "status", "--porcelain");

    const { status, stdout, stderr } = await start(folder, ...QUICK, "--json").finished;
    expect(status, stderr).toBe(0);
    expect(callsOf(JSON.parse(stdout), "work")).toEqual([[2, 5]]);
    expect(git(folder, "status", "--porcelain")).toBe(before);
    expect(existsSync(folder.path("node_modules/dependency/index.js"))).toBe(true);
    expectNothingLeft(folder);
  });

  test("another lockfile needs --setup, which runs in the checkout", async () => {
    const folder = repository({ "node_modules/dependency/index.js": "" });
    folder.write("package-lock.json", '{"changed":true}');
    folder.write("app.js", app("1"));
    expect(await start(folder).finished).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/package-lock.json is different in main.*--setup/),
    });
    expect((await start(folder, "--setup", "echo no luck; false").finished).stderr).toMatch(
      /setup command failed[^]*\n {2}no luck/,
    );
    expect((await start(folder, "--setup", "true").finished).stderr).toContain("holds only committed files");
    expect((await start(folder, ...QUICK, "--setup", 'cp "$SMILEY_HEAD/app.js" .').finished).status).toBe(0);
    expectNothingLeft(folder);
  });

  test("the recipe in docs/ci.md works as written", async () => {
    const recipes = readFileSync(join(REPOSITORY, "docs", "ci.md"), "utf8").match(
      /npx smiley bench[^|]*?> smiley\.md/g,
    )!;
    expect(recipes.map((recipe) => recipe.replace(/\s+/g, " "))).toEqual(
      Array(2).fill(recipes[0].replace(/\s+/g, " ")),
    );
    const folder = repository({
      "package-lock.json": JSON.stringify({ lockfileVersion: 3, packages: { "": {} } }),
      ".npmrc": "audit=false\nupdate-notifier=false\n",
      "work.js": app("1"),
    });
    folder.write("work.js", app("4"));
    folder.write("bench.js", `require("./work");`);
    const npx = `npx() { shift; "$NODE" "$SMILEY" "$@" --max-time 1ms --quiet; }`;
    const env = { BASE: "main", NODE: process.execPath, SMILEY };
    const { status, stderr } = await folder.start("sh", ["-c", `${npx}\n${recipes[0]}`], { env }).finished;
    expect(status, stderr).toBe(3);
    expect(readFileSync(folder.path("smiley.md"), "utf8")).toContain(
      "- `work` in `work.js:2`: called 4× as often",
    );
    expect(existsSync(folder.path("smiley-diff.html"))).toBe(true);
  });

  test("an unknown revision is named", async () => {
    const folder = repository({});
    expect((await start(folder, "--base-ref", "--help-me").finished).stderr).toContain(
      'no revision "--help-me"',
    );
    expectNothingLeft(folder);
  });

  const WAITING = `require("fs").writeFileSync(process.env.TMPDIR + "/pid", String(process.pid)); setInterval(() => {}, 1000);`;
  test.each([
    { during: "a run", signal: "SIGINT", toGroup: true, args: ["--warmup", "0"] },
    { during: "the setup", signal: "SIGINT", toGroup: true, args: ["--setup", "node app.js && true"] },
    {
      during: "a compound command",
      signal: "SIGTERM",
      toGroup: false,
      args: ["--head", "node app.js; node app.js"],
    },
    { during: "the warm-up", signal: "SIGTERM", toGroup: false, args: [] },
  ])("$signal during $during leaves nothing behind", async ({ signal, toGroup, args }) => {
    const folder = repository({ "app.js": WAITING });
    const { child, finished } = start(folder, ...args);
    const pidFile = folder.path("tmp/pid");
    const pid = () => (existsSync(pidFile) ? Number(readFileSync(pidFile, "utf8")) : 0);
    await expect.poll(pid, { timeout: 60_000 }).toBeGreaterThan(0);
    process.kill(toGroup ? -child.pid! : child.pid!, signal);
    expect(await finished).toMatchObject({ signal, stderr: expect.stringContaining("Stopped") });
    expectNothingLeft(folder);
    const state = () =>
      spawnSync("ps", ["-o", "stat=", "-p", String(pid())], { encoding: "utf8" }).stdout.trim();
    await expect.poll(state, { timeout: 30_000 }).toMatch(/^(Z.*)?$/);
  });
});
