import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Repository } from "../../lib/experiment/repository";
import type { Project } from "../support/project";
import { commit, expectNothingLeft, git, repository } from "./repository";

const work = (name: string, millions: number) =>
  `function ${name}() { let sum = 0; for (let i = 0; i < ${millions}e6; i++) sum += i % 7; return sum; }\n${name}();\n`;
const [FAST, SLOW] = [work("parse", 2), work("parse", 50)];

const start = (folder: Project, ...args: string[]) =>
  folder.startSmiley(["bisect", "--head", "node app.js", "--warmup", "0", ...args], {
    env: { TMPDIR: folder.path("tmp") },
    detached: true,
  });

/** Leaves staged, unstaged and untracked changes and a `git bisect` under way. Gives a way to read all that. */
function makeUntidy(folder: Project, good: string) {
  git(folder, "bisect", "start", "--no-checkout", "HEAD", good);
  folder.write("app.js", "throw new Error('staged');");
  git(folder, "add", "app.js");
  folder.write("app.js", "throw new Error('unstaged');");
  folder.write("notes.txt", "untracked");
  return () => [
    ...[
      "status --porcelain",
      "diff",
      "diff --cached",
      "bisect log",
      "for-each-ref",
      "rev-parse HEAD BISECT_HEAD",
    ].map((args) => git(folder, ...args.split(" "))),
    readFileSync(folder.path(".git/index")),
  ];
}

test("the culprit is found inside a merge, past commits that fail, and the user's state stays", async () => {
  const folder = repository({ "app.js": FAST });
  const good = commit(folder, "Release");
  git(folder, "checkout", "--quiet", "-b", "feature");
  const culprit = commit(folder, "Parse *thoroughly*", { "app.js": SLOW });
  git(folder, "checkout", "--quiet", "main");
  const noSetup = commit(folder, "Break the build", { broken: "" });
  git(folder, "rm", "--quiet", "broken");
  const crashing = commit(folder, "Break the program", { "app.js": "process.exit(7);" });
  commit(folder, "Mend it", { "app.js": FAST });
  git(folder, "merge", "--quiet", "--no-edit", "feature");
  const merge = git(folder, "rev-parse", "HEAD").trim();
  const state = makeUntidy(folder, good);
  const before = state();

  const args = ["--good", good, "--setup", "test ! -e broken", "--json"];
  const { status, stdout, stderr } = await start(folder, ...args).finished;
  expect(status, stderr).toBe(0);
  const result = JSON.parse(stdout);
  expect(result).toMatchObject({
    commit: culprit,
    culprit: {
      subject: "Parse *thoroughly*",
      mergedBy: merge,
      files: [{ path: "app.js", added: 1, removed: 1 }],
    },
  });
  expect(result.ratio).toBeGreaterThan(1.5);
  expect(result.tried[0]).toMatchObject({ commit: merge, verdict: "slower" });
  expect(result.tried).toContainEqual(
    expect.objectContaining({
      commit: crashing,
      verdict: "skipped",
      problem: expect.stringContaining("exit code 7"),
    }),
  );
  expect(result.tried.find((each) => each.commit === noSetup)?.verdict ?? "skipped").toBe("skipped");
  expect(result.comparison.functions[0]).toMatchObject({ name: "parse", verdict: "slower" });
  expect(state()).toEqual(before);
  expectNothingLeft(folder);
}, 300_000);

test("--function looks past a commit that slowed something else, and follows a moved file", async () => {
  const folder = repository({ "app.js": `require("./parse");`, "parse.js": FAST });
  const good = commit(folder, "Release");
  commit(folder, "Render", { "app.js": `require("./parse");\n${work("render", 40)}` });
  git(folder, "rm", "--quiet", "parse.js");
  const culprit = commit(folder, "Tidy", {
    "app.js": `require("./lib/parse");\n${work("render", 40)}`,
    "lib/parse.js": SLOW,
  });
  const { status, stdout, stderr } = await start(folder, "--good", good, "--function", "parse").finished;
  expect(status, stderr).toBe(0);
  expect(stdout).toMatch(
    new RegExp(`^${culprit.slice(0, 7)} made parse slower: \\+[\\d,]+% against its parent\nTidy `),
  );
  expect(stdout).toMatch(/What changed\n {2}parse \(lib\/parse.js:1\): each call [\d.]+× slower/);
}, 300_000);

test("a function that was renamed is not said to have become slower", async () => {
  const folder = repository({ "app.js": work("read", 20) });
  const renaming = commit(folder, "Rename", { "app.js": work("parse", 20) });
  const { stdout, stderr } = await start(folder, "--good", "HEAD^", "--function", "parse").finished;
  expect(stdout, stderr).toMatch(
    new RegExp(`^${renaming.slice(0, 7)} is where parse first runs\n[^]*another name`),
  );
}, 300_000);

test("where the bad end is not slower, no commit is named", async () => {
  const folder = repository({ "app.js": SLOW });
  commit(folder, "Speed up", { "app.js": FAST });
  const { status, stdout } = await start(folder, "--good", "HEAD^", "--runs", "3", "--json").finished;
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({ commit: null, ratio: null, outcome: "same-ends" });
});

test("Ctrl-C while both sides run leaves no checkout, and the user's state as it was", async () => {
  // The two warm-ups pass, and the first pair never ends.
  const folder = repository({
    "app.js": `const fs = require("fs"), mark = process.env.TMPDIR + "/" + require("path").basename(__dirname);
      if (fs.existsSync(mark)) fs.writeFileSync(process.env.TMPDIR + "/waiting", ""), setInterval(() => {}, 1000);
      else fs.writeFileSync(mark, "");`,
  });
  const [good] = [commit(folder, "One"), commit(folder, "Two")];
  const state = makeUntidy(folder, good);
  const before = state();
  const { child, finished } = start(folder, "--good", good);
  await expect.poll(() => existsSync(folder.path("tmp/waiting")), { timeout: 60_000 }).toBe(true);
  process.kill(-child.pid!, "SIGINT");
  expect(await finished).toMatchObject({
    signal: "SIGINT",
    stdout: "",
    stderr: expect.stringContaining("Stopped"),
  });
  expect(state()).toEqual(before);
  expectNothingLeft(folder);
});

test("a good commit on a merged branch is never taken for the parent of one that lacks it", () => {
  const folder = repository({});
  git(folder, "checkout", "--quiet", "-b", "release");
  const [good, later] = [commit(folder, "Fast"), commit(folder, "Later")];
  git(folder, "checkout", "--quiet", "main");
  const aside = commit(folder, "Aside");
  git(folder, "merge", "--quiet", "--no-edit", "release");
  const [merge, bad] = [git(folder, "rev-parse", "HEAD").trim(), commit(folder, "Last")];
  const opened = new Repository({ cwd: folder.folder, env: process.env });
  expect(opened.lineBetween(good, bad)).toEqual([good, later, merge, bad]);
  expect(opened.lineBetween(aside, bad)).toEqual([aside, merge, bad]);
  expect(opened.lineBetween(aside, later)).toBeNull();
});

test.each([
  [["--good", "HEAD"], 2, /same commit/],
  [["--good", "HEAD", "--bad", "HEAD^"], 2, /not an ancestor/],
  [["--good", "nowhere"], 1, /no revision "nowhere"/],
  [["--good", "HEAD^", "--head", "node missing.js"], 1, /In \w{7}, the command ended with exit code 1/],
  [["--good", "HEAD^", "--function", "nothing"], 1, /"nothing"/],
])("%j is refused", async (args, status, message) => {
  const folder = repository({ "app.js": FAST });
  commit(folder, "Two");
  expect(await start(folder, ...args).finished).toMatchObject({
    status,
    stderr: expect.stringMatching(message),
  });
  expectNothingLeft(folder);
});
