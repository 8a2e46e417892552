import { readFileSync } from "node:fs";
import { marked } from "marked";
import { describe, expect, test } from "vitest";
import { project } from "../support/project";
import { beforeAndAfter, group, onLines, storeRuns } from "./support";

describe("compare", () => {
  test("the table gives the verdict, the findings and both sides", async () => {
    const { status, stdout, stderr } = await beforeAndAfter().smiley("compare", "before", "after");
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(stdout).toMatch(/^base {2}before: 5 runs of node app.js at aaaaaaa$/m);
    expect(stdout).toMatch(/^Slower: \+55.9% \(1.56× the time\)\nBusy time 340 ms → 530 ms, 99% interval/m);
    expect(stdout).toContain("What changed\n  parse (app.js:1): each call 3× slower\n");
    expect(stdout).toMatch(/\+200 ms +100 ms → +300 ms +100 ms → +300 ms +50 +slower +parse/);
  });

  test("its busy time is that of stats, and leaves out (smiley)", async () => {
    const runs = (label: string, own: number) =>
      Array.from({ length: 3 }, () => ({ label, stacks: `main 200\n(smiley) ${own}` }));
    const folder = storeRuns(project(), [...runs("before", 10), ...runs("after", 20)]);
    expect(await folder.json("stats", "before")).toMatchObject({ busyMs: 210, net: 200 });
    expect((await folder.smiley("stats", "before")).stdout).toContain("200 ms busy, 10.0 ms in smiley");
    for (const format of ["table", "markdown"]) {
      const { stdout } = await folder.smiley("compare", "before", "after", "--format", format);
      expect(stdout).toContain("Busy time 200 ms → 200 ms");
      expect(stdout).toContain("That leaves out (smiley): 10.0 ms → 20.0 ms.");
    }
  });

  test("it fits a terminal of 80 columns", async () => {
    const { stdout } = await beforeAndAfter().startSmiley(["compare", "before", "after"], {
      env: { COLUMNS: "80" },
    }).finished;
    expect(Math.max(...stdout.split("\n").map((line) => line.length))).toBeLessThanOrEqual(80);
  });

  test("only a slowdown over the threshold fails, and only when asked", async () => {
    const folder = beforeAndAfter();
    const status = async (...args: string[]) => (await folder.smiley("compare", ...args)).status;
    expect(await status("before", "after", "--fail-on-regression")).toBe(3);
    expect(await status("before", "after", "--fail-on-regression", "--json", "--threshold", "55")).toBe(3);
    expect(await status("before", "after", "--fail-on-regression", "--threshold", "57%")).toBe(0);
    expect(await status("after", "before", "--fail-on-regression")).toBe(0);
    expect(await status("last~9", "last", "--fail-on-regression")).toBe(0);
  });

  test.each([
    [["before", "after", "--threshold", "-1"], 2, /percentage/],
    [["before", "after", "--json", "--format", "markdown"], 2, /either/],
    [["before", "after", "-o", "diff.png"], 2, /\.svg or \.html/],
    [["before", "after", "-o", "missing/diff.svg"], 1, /no folder/],
    [["before", "later"], 1, /no run "later"/],
  ])("%j is refused", async (args, status, message) => {
    const result = await beforeAndAfter().smiley("compare", ...args);
    expect(result).toMatchObject({ status, stdout: "", stderr: expect.stringMatching(message) });
  });

  test("JSON has every row", async () => {
    const { overall, functions, base } = await beforeAndAfter().json("compare", "before", "after");
    expect(overall.interval[0]).toBeLessThan(overall.ratio);
    expect(overall.interval[1]).toBeGreaterThan(overall.ratio);
    expect(base.runs).toHaveLength(5);
    expect(functions).toHaveLength(6);
    expect(functions[0].head).toEqual({ calls: 50, self: 300, total: 300, selfMs: 300, totalMs: 300 });
  });

  test("names stay text in Markdown, the terminal and SVG", async () => {
    const name = "a|b\\|`<img src=x>`\x1b[31m";
    const made = (label: string, ms: number) =>
      group(label, {
        stacks: `f ${ms}`,
        command: ["<b>", "@team", "[x](y)"],
        edit: onLines({ 1: { name } }),
      });
    const folder = storeRuns(project(), [...made("a", 100), ...made("b", 200)]);
    const { stdout } = await folder.smiley("compare", "a", "b", "--format", "markdown", "-o", "diff.svg");
    const html = await marked(stdout);
    expect(html.match(/<td/g)).toHaveLength(6);
    expect(html).toContain('<td align="left"><strong>slower</strong></td>');
    expect(html).toContain("<code>a|b\\|`&lt;img src=x&gt;`");
    expect(html).not.toMatch(/<img|<b>|<a |@team/);
    expect(readFileSync(folder.path("diff.svg"), "utf8")).not.toContain("<img");
    expect((await folder.smiley("compare", "a", "b")).stdout).not.toContain("\x1b");
  });

  test("the differential flame graph shows removed and new code", async () => {
    const folder = beforeAndAfter();
    await folder.json("compare", "before", "after", "-o", "diff.svg");
    const titles = readFileSync(folder.path("diff.svg"), "utf8").match(/<title>[^<]*/g)!;
    const titleOf = (name: string) => titles.find((title) => title.startsWith(`<title>${name}`));
    expect(titleOf("legacy")).toContain("40.0 ms → 0 ms");
    expect(titleOf("cache")).toContain("0 ms → 30.0 ms");
    expect(titleOf("parse")).toContain("slower: each call 3× slower");
    expect(titleOf("(idle)")).toBeUndefined();
  });

  test("a wide caller is not painted for a sliver of self time", async () => {
    const stacks = (main: number, work: number) => ({ stacks: `main ${main}\nmain > work ${work}` });
    const folder = storeRuns(project(), [...group("a", stacks(20, 400)), ...group("b", stacks(5, 900))]);
    const { functions } = await folder.json("compare", "a", "b", "-o", "diff.svg");
    expect(functions.map(({ verdict }) => verdict)).toEqual(["slower", "faster"]);
    const svg = readFileSync(folder.path("diff.svg"), "utf8");
    const fillOf = (name: string) => new RegExp(`<title>${name}[^]*?fill="(#\\w+)"`).exec(svg)![1];
    expect([fillOf("main"), fillOf("work")]).toEqual(["#dedede", "#f28a2e"]);
  });
});

describe("history", () => {
  test("follows a function across runs and commits", async () => {
    const folder = beforeAndAfter();
    const { stdout } = await folder.smiley("history", "parse");
    expect(stdout).toMatch(/^Self +▃{5}█{5} +98.0 ms to 306 ms$/m);
    expect(stdout).toMatch(/^ {12}\^$/m);
    expect(stdout).toMatch(/From run \w{8} \(commits aaaaaaa\.\.bbbbbbb\): total 100 ms → 300 ms \(\+200%\)/);
    expect(
      stdout
        .match(/ (aaaaaaa|bbbbbbb) /g)!
        .map((commit) => commit.trim())
        .join(),
    ).toMatch(/^(aaaaaaa,){5}(bbbbbbb,?){5}$/);
    const { runs, runCount } = await folder.json("history", "parse", "--label", "before", "--limit", "2");
    expect(runCount).toBe(5);
    expect(runs.map(({ selfMs, calls }) => [selfMs, calls])).toEqual([
      [101, 50],
      [102, 50],
    ]);
    expect((await folder.json("history", "legacy")).runs).toHaveLength(5);
  });

  test("namesakes are told apart by place, and followed when they move", async () => {
    const folder = storeRuns(project(), [
      { stacks: "f@a.js:1 1\nf@a.js:5 2\nf@b.js:1 3" },
      { stacks: "f@a.js:11 10\nf@a.js:15 20\nf@b.js:1 30" },
    ]);
    expect(await folder.smiley("history", "f")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("a.js:15"),
    });
    for (const place of ["a.js:15", "a.js:5"])
      expect((await folder.json("history", place)).runs.map(({ selfMs }) => selfMs)).toEqual([2, 20]);
  });

  test("an unknown name or label is explained", async () => {
    const folder = beforeAndAfter();
    expect(await folder.smiley("history", "pars")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("Similar names: parse"),
    });
    expect((await folder.smiley("history", "parse", "--label", "x")).stderr).toContain(
      'No run has the label "x"',
    );
  });
});
