import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { Excerpt } from "../../lib/findings/excerpt";
import { isItemsOwnList, searchesIn } from "../../lib/findings/searches";
import { FAULTS } from "../bench/diagnose.mjs";
import { HEALTHY } from "../bench/faults/healthy.mjs";
import { storeRuns } from "../compare/support";
import { expectAccessible, openPage, settled } from "../support/browser";
import { profileFromText, threadInfo } from "../support/profiles";
import { REPOSITORY, project } from "../support/project";

async function recorded(name: string, isMended = false) {
  const { files, main, options } = [...FAULTS, ...HEALTHY].find((each) => each.name === name);
  const app = project(
    Object.fromEntries(Object.entries<any>(files).map(([file, text]) => [file, text(isMended)])),
  );
  symlinkSync(join(REPOSITORY, "node_modules"), app.path("node_modules"));
  const { status, stderr: summary } = await app.smiley("run", "--mode", "count", ...options, main);
  expect(status, summary).toBe(0);
  return { app, summary, ...(await app.json("diagnose")) };
}

test("a search in a loop closes the summary and opens the report, with its line and count", async () => {
  const { app, summary, findings } = await recorded("find in a loop");
  expect(findings[0]).toMatchObject({ kind: "quadratic", function: "join", file: "main.cjs", line: 7 });
  expect(findings[0].source).toContain("users.find");
  const tests = Array.from({ length: 14000 }, (_, id) => ((id * 7) % 9000) + 1).reduce((a, b) => a + b);
  expect(findings[0].evidence).toContain(`it tested ${tests.toLocaleString("en-US")} items`);
  expect(summary).toMatch(/1\. join searches a list.*\n.*main\.cjs:7.*\nNext: smiley diagnose/);
  expect((await app.smiley(...findings[0].see.command.split(" ").slice(1))).stdout).toContain("users.find");
  expect((await app.smiley("diagnose", "--format", "markdown")).stdout).toContain("`join` at `main.cjs:7`");

  await app.smiley("report", "-o", "run.html");
  const page = await openPage(pathToFileURL(app.path("run.html")).href);
  expect(await page.locator(".finding").first().innerText()).toContain(findings[0].title);
  await expectAccessible(page);
  await page.getByRole("link", { name: "See the evidence" }).first().click();
  await settled(page);
  expect(page.url()).toContain(`/function?fn=${findings[0].fn}`);
}, 120_000);

test.each([
  ["N+1 in Express, without --requests", "serial-awaits", "posts", /8 times a call/],
  ["a regular expression in Koa", "blocked-loop", "isEmail", /\/\^\(\[a-z\]\+\)\+@example\$\//],
  ["a regular expression that runs once", "blocked-loop", "isName", /\/\^\(\[a-z\]\+ \?\)\*\$\//],
  ["hashes all at once, in a script", "thread-pool", "protect", /with pbkdf2/],
  ["execSync, without --requests", "sync-io", "version", /execSync/],
  ["scrypt in Fastify", "thread-pool", "derive", /GET \/key/],
  ["splitting a text for one line", "allocation", "lineOf", /\d+ MB/],
  ["all of rxjs, inside a function", "module-loading", "firstOf", /loading modules/],
])(
  "%s is found",
  async (name, kind, where, title) => {
    const { findings } = await recorded(name);
    expect(findings.find((each) => each.kind === kind)).toMatchObject({
      function: where,
      title: expect.stringMatching(title),
    });
  },
  120_000,
);

test("a search that V8 charges to its caller is found, with all of that time", async () => {
  const { findings, net } = await recorded("a search that is inlined from another file");
  expect(findings[0]).toMatchObject({ kind: "quadratic", function: "userOf", file: "users.cjs" });
  expect(findings[0].cost.value).toBeGreaterThan(net / 2);
});

test("a healthy program that mostly waits is told where", async () => {
  const app = project({ "main.mjs": "await new Promise((done) => setTimeout(done, 2500));" });
  await app.smiley("run", "main.mjs");
  expect(await app.json("diagnose")).toMatchObject({
    findings: [],
    waits: [{ file: "main.mjs", line: 1, count: 1 }],
  });
  expect((await app.smiley("diagnose")).stdout).toContain("It mostly waited, here:");
});

test.each([
  "many searches of a short list",
  "a batch job that reads and computes in turn",
  "retries with a pause",
])(
  "%s is healthy",
  async (name) => {
    const { app, findings } = await recorded(name);
    expect(findings).toEqual([]);
    expect((await app.smiley("diagnose")).stdout).toContain("Nothing stands out. The hottest functions:");
  },
  120_000,
);

test("one worker's excess over an even share is the saving, and a run without waits says how to record them", async () => {
  const withWorkers = (...lengths: number[]) => ({
    mode: "sample" as const,
    stacks: "(idle) 900",
    edit: (records) =>
      records.splice(
        -1,
        0,
        ...lengths.flatMap((length, index) => [
          { kind: "thread", thread: threadInfo(`w${index}`) },
          { kind: "slice", thread: `w${index}`, seq: 0, profile: profileFromText(`work > crunch ${length}`) },
        ]),
      ),
  });
  const app = storeRuns(project(), [withWorkers(320, 300, 280), withWorkers(700, 100, 100)]);
  const { findings, missing } = await app.json("diagnose");
  expect(findings).toMatchObject([
    { kind: "uneven-workers", function: "crunch", cost: { value: 400, unit: "ms" } },
  ]);
  expect(missing).toEqual([
    { question: "what the program waited for", command: "smiley run --mode count -- node app.js" },
  ]);
  expect((await app.json("diagnose", "last~1")).findings).toEqual([]);
});

test.each([
  ["for (const a of xs) if (ys.includes(a)) n++;", ["ys.includes"]],
  ["for (const a of xs.filter(f)) n++;", []],
  ["for (const a of xs) n++;\nys.indexOf(1);", []],
  ['xs.map((x) => { log(")}"); /* } */ return /[)]/.test(x) && ys.find(x); });', ["ys.find"]],
  ['while (go) log("ys.find(x)"); // ys.find(x)', []],
  ["while (go) for (let j = 0; j < m; j++) if (ys[j].id === id) n++;", ["the loop over ys"]],
  ["while (go) for (let j = 0; j < m; j++) if (n % j === k) return;", []],
  ["while (go) for (let j = 0; j < m; j++) if (xs[j] !== ys[j]) return;", []],
  ["while (go) all = all.concat(more);", ["all.concat"]],
])("the repeated searches of %j", (text, expected) => {
  const excerpt = new Excerpt(text.split("\n"), { line: 1, endLine: 9 });
  expect(
    searchesIn(excerpt)
      .filter((search) => excerpt.repeating(search))
      .map(({ what }) => what),
  ).toEqual(expected);
});

test.each([
  ["for (const post of posts) n += post.tags.includes(tag);", true],
  ["for (let at = 0; at < m; at++) n += posts[at].tags.includes(tag);", true],
  ["for (const post of posts) n += tags.includes(post.tag);", false],
])("whether %j searches a list of each item's own", (text, expected) => {
  const excerpt = new Excerpt([text], { line: 1, endLine: 1 });
  const [search] = searchesIn(excerpt);
  expect(isItemsOwnList(excerpt, search, excerpt.repeating(search)!)).toBe(expected);
});
