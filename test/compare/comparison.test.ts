import { describe, expect, test } from "vitest";
import { openComparison } from "../../lib/query/compare/comparison";
import { findings } from "../../lib/query/compare/presentation";
import { Database } from "../../lib/store/database";
import { project } from "../support/project";
import type { Comparison } from "../../lib/api/compare";
import type { RunRecord } from "../../lib/model/sink";
import { AFTER, BEFORE, type MadeUpRun, compareMadeUp, group, onLines, storeRuns } from "./support";

const groups = (base: MadeUpRun, head: MadeUpRun) => compareMadeUp(group("base", base), group("head", head));
const told = ({ functions }: Comparison) =>
  functions.filter((row) => row.explanation).map((row) => `${row.name} ${row.verdict}: ${row.explanation}`);
/** Each row with self time, as "base → head". */
const pairs = (base: MadeUpRun, head: MadeUpRun) =>
  compareMadeUp([base], [head])
    .functions.filter((row) => row.base?.selfMs || row.head?.selfMs)
    .map((row) => `${row.base?.selfMs ?? "-"} → ${row.head?.selfMs ?? "-"}`)
    .sort();

describe("the cause", () => {
  test("the slow leaf comes first, and its callers get no verdict", () => {
    const result = groups(BEFORE, AFTER);
    expect(told(result)).toEqual([
      "parse slower: each call 3× slower",
      "legacy faster: gone",
      "cache slower: new",
    ]);
    expect(result.functions[0]).toMatchObject({
      name: "parse",
      base: { calls: 50, selfMs: 100, totalMs: 100 },
      head: { calls: 50, selfMs: 300, totalMs: 300 },
    });
    expect(result.functions.find(({ name }) => name === "load")).toMatchObject({
      verdict: "unclear",
      head: { totalMs: 300 },
    });
    expect(result.functions.find(({ name }) => name === "legacy")?.head).toBeNull();
  });

  test("idle time and smiley's own are not judged", () => {
    const { overall } = groups(BEFORE, { ...AFTER, stacks: `${AFTER.stacks}\n(smiley) 40` });
    expect(overall.verdict).toBe("slower");
    expect(overall.ratio).toBeCloseTo(530 / 340, 2);
    expect(groups(BEFORE, { ...BEFORE, stacks: `${BEFORE.stacks}\n(idle) 5000` }).overall.verdict).toBe(
      "unclear",
    );
  });

  test("more calls are told from slower calls, even in one run a side", () => {
    const base = { stacks: "a 100\nb 100\nc 100\nd 100", calls: { a: 10, b: 10, c: 10, d: 1000 } };
    const head = { stacks: "a 300\nb 290\nc 400\nd 100", calls: { a: 30, b: 10, c: 20, d: 990 } };
    const result = compareMadeUp([base], [head]);
    expect(result.overall).toMatchObject({ verdict: "too-few-runs", interval: null, runsNeeded: 3 });
    expect(told(result)).toEqual([
      "c too-few-runs: called 2× as often, each call seems 2× slower",
      "a too-few-runs: called 3× as often",
      "b too-few-runs: each call seems 2.9× slower",
      "d too-few-runs: called 1.0% less often",
    ]);
    expect(result.warnings).toEqual([expect.stringMatching(/at least 3 runs a side/)]);
  });

  test("a count that varies between runs is no change", () => {
    const runs = (counts: number[]) => counts.map((poll) => ({ stacks: "poll 100", calls: { poll } }));
    expect(told(compareMadeUp(runs([10, 14, 12]), runs([13, 15, 12])))).toEqual([]);
  });

  test("time in Node or a dependency is traced to the user's caller that grew", () => {
    const stacks = (saving: number) => `
      main > save > write@node:fs > encode@node:buffer   ${saving}
      main > load > read@node:fs > encode@node:buffer    200`;
    expect(told(groups({ stacks: stacks(50) }, { stacks: stacks(300) }))).toEqual([
      "encode slower: 2× slower, under save",
    ]);
  });

  test("a change that has no factor still says which way it went", () => {
    const plain = { stacks: "save 100" };
    const writing = (samples: number) => ({ stacks: `save 100\nsave > write@node:fs ${samples}` });
    expect(told(groups(plain, writing(6)))).toEqual(["write slower: new, under save"]);
    const rarely = [writing(1), plain, plain, plain, plain];
    expect(told(compareMadeUp(group("base", writing(20)), rarely))).toEqual([
      "write faster: faster, under save",
    ]);
  });

  test("counts that cost next to nothing do not bury a change that matters", () => {
    const base = { stacks: "work 1000\nold 500", calls: { work: 1, old: 1, tiny: 10 } };
    const head = { stacks: "work 1000", calls: { work: 1, tiny: 11 } };
    const database = Database.open(storeRuns(project(), [base, head]).database);
    const [before, after] = ["last~1", "last"].map((name) => ({ name, runs: [database.open(name)] }));
    expect(findings(openComparison(before, after).comparison).map(({ name }) => name)).toEqual([
      "old",
      "tiny",
    ]);
    database.close();
  });

  test("time that inlining moved is called so", () => {
    const result = groups({ stacks: "outer 100\nouter > inner 100" }, { stacks: "outer 200" });
    expect(result.overall.verdict).toBe("unclear");
    expect(told(result)).toContain("outer slower: 2× slower, time moved in from its callees");
  });

  test("one long sample does not make a function new", () => {
    const stall = (records: RunRecord[]) => {
      for (const record of records)
        if (record.kind === "slice") record.profile.samples.duration.fill(50_000, -1);
    };
    const result = compareMadeUp([{ stacks: "a 100" }], [{ stacks: "a 100\nrare 1", edit: stall }]);
    expect(result.functions[0]).toMatchObject({ name: "rare", head: { selfMs: 50 }, presence: null });
  });

  test("a function that sampling merely missed is not called new", () => {
    expect(told(compareMadeUp([{ stacks: "a 100" }], [{ stacks: "a 100\nrare 1" }]))).toEqual([]);
  });
});

describe("matching", () => {
  test("lines may move", () => {
    expect(pairs({ stacks: "a@x.js:1 1\nb@x.js:5 2" }, { stacks: "b@x.js:1 20\na@x.js:5 10" })).toEqual([
      "1 → 10",
      "2 → 20",
    ]);
  });

  test("one name in two files is two functions", () => {
    expect(pairs({ stacks: "a@x.js 1\nk@y.js 2" }, { stacks: "m@x.js 30\na@y.js 10" })).toEqual([
      "- → 10",
      "- → 30",
      "1 → -",
      "2 → -",
    ]);
    expect(pairs({ stacks: "a@x.js 1" }, { stacks: "a@y.js 10" })).toEqual(["- → 10", "1 → -"]);
  });

  test.each([
    ["/ci/one/a/index.js", "/ci/one/b/index.js", "/home/two/a/index.js", "/home/two/b/index.js"],
    ["/repo/node_modules/a/i.js", "/repo/node_modules/b/i.js", "node_modules/a/i.js", "node_modules/b/i.js"],
  ])("a file may be in another checkout: %s", (a, b, newA, newB) => {
    expect(pairs({ stacks: `f@${a} 1\nf@${b} 2` }, { stacks: `f@${newB} 20\nf@${newA} 10` })).toEqual([
      "1 → 10",
      "2 → 20",
    ]);
  });

  test("a file may be renamed", () => {
    expect(pairs({ stacks: "a@old.js 1\nb@old.js 2" }, { stacks: "a@new.js 10\nb@new.js 20" })).toEqual([
      "1 → 10",
      "2 → 20",
    ]);
  });

  test("a file may be split, and files joined", () => {
    const whole = (scale: number) => ({
      stacks: ["Lexer.lex", "Parser.parse", "escape"]
        .map((name, index) => `${name}@bundle.js ${(index + 1) * scale}`)
        .join("\n"),
    });
    const parts = (scale: number) => ({
      stacks: `_Lexer.lex@lexer.ts ${scale}\n_Parser.parse@parser.ts ${2 * scale}\nescape@util.ts ${3 * scale}`,
    });
    expect(pairs(whole(1), parts(10))).toEqual(["1 → 10", "2 → 20", "3 → 30"]);
    expect(pairs(parts(1), whole(10))).toEqual(["1 → 10", "2 → 20", "3 → 30"]);
  });

  test("a function may move to another file, if it keeps its text", () => {
    const base = { stacks: "main@x.js:1 1\nhelp@x.js:2 2", edit: onLines({ 2: { textHash: "a" } }) };
    const head = (textHash: string) => ({
      stacks: "main@x.js:1 10\nhelp@y.js:2 20",
      edit: onLines({ 2: { textHash } }),
    });
    expect(pairs(base, head("a"))).toEqual(["1 → 10", "2 → 20"]);
    expect(pairs(base, head("b"))).toEqual(["- → 20", "1 → 10", "2 → -"]);
  });

  test("two libraries that share a few names are not one", () => {
    const library = (name: string, others: string[], ms: number) => ({
      stacks: ["parse", "escape", ...others].map((fn) => `${fn}@node_modules/${name}/i.js ${ms}`).join("\n"),
    });
    expect(pairs(library("a", ["p", "q"], 1), library("b", ["r", "s"], 10))).not.toContain("1 → 10");
  });

  test("a recording's names match V8's own in an imported profile", () => {
    const run = (names: string[], scale: number, textHash: string | null) => ({
      stacks: names.map((_, index) => `f${index}@x.js:${index + 1} ${(index + 1) * scale}`).join("\n"),
      edit: onLines(Object.fromEntries(names.map((name, index) => [index + 1, { name, textHash }]))),
    });
    const read = [
      "A.parse",
      "B.parse",
      "B.constructor",
      "get B.size",
      "list.map callback in B.parse",
      "A.old",
    ];
    const plain = ["parse", "parse", "B", "get size", "", "A.old"];
    const expected = [1, 2, 3, 4, 5, 6].map((ms) => `${ms} → ${ms * 10}`);
    expect(pairs(run(read, 1, "text"), run(plain, 10, null))).toEqual(expected);
    expect(pairs(run(plain, 1, null), run(read, 10, "text"))).toEqual(expected);
    expect(pairs(run(["A.parse"], 1, "a"), run(["B.parse"], 10, "b"))).toEqual(["- → 10", "1 → -"]);
  });

  test("a bundler may decorate a name, but an author's numbers mean something", () => {
    const stacks = (names: string[], file: string, scale: number) => ({
      stacks: names.map((name, index) => `${name}@${file} ${(index + 1) * scale}`).join("\n"),
    });
    const bundle = "node_modules/x/index.js";
    expect(
      pairs(stacks(["_Lexer.lex", "escape$1"], bundle, 1), stacks(["__Lexer.lex", "escape2"], bundle, 10)),
    ).toEqual(["1 → 10", "2 → 20"]);
    expect(pairs(stacks(["step1"], "x.js", 1), stacks(["step2"], "x.js", 10))).toEqual(["- → 10", "1 → -"]);
  });

  test("a long regular expression may be edited", () => {
    const pattern = (text: string, ms: number) => ({
      stacks: `f ${ms}`,
      edit: onLines({ 1: { name: `RegExp: ${text}`, file: null, origin: "native" } }),
    });
    expect(
      pairs(pattern("^ {0,3}(#{1,6})(.*)(?:\\n+|$)", 1), pattern("^ {0,3}(#{1,6}) (.*)(?:\\n+|$)", 10)),
    ).toEqual(["1 → 10"]);
    expect(
      pairs(
        pattern("a(?:one|two|three)b(?:four|five)c", 1),
        pattern("x(?:one|two|three)y(?:four|five)z", 10),
      ),
    ).toEqual(["1 → 10"]);
    expect(pairs(pattern("[a-z]+", 1), pattern("[0-9]+", 10))).toEqual(["- → 10", "1 → -"]);
  });

  const anonymous = (...times: [line: number, ms: number][]) =>
    times.map(([line, ms]) => `@x.js:${line} ${ms}`).join("\n");
  const hashes = (byLine: Record<number, string>) =>
    onLines(Object.fromEntries(Object.entries(byLine).map(([line, textHash]) => [line, { textHash }])));

  test("namesakes are matched by their text, even when they swap places", () => {
    const base = { stacks: anonymous([1, 1], [2, 2]), edit: hashes({ 1: "a", 2: "b" }) };
    const head = { stacks: anonymous([1, 99], [2, 20], [3, 10]), edit: hashes({ 1: "new", 2: "b", 3: "a" }) };
    expect(pairs(base, head)).toEqual(["- → 99", "1 → 10", "2 → 20"]);
  });

  test("an edited namesake keeps its place among the unedited", () => {
    const base = { stacks: anonymous([1, 1], [2, 2]), edit: hashes({ 1: "a", 2: "b" }) };
    const head = {
      stacks: anonymous([1, 99], [2, 10], [3, 20]),
      edit: hashes({ 1: "new", 2: "a", 3: "edited" }),
    };
    expect(pairs(base, head)).toEqual(["- → 99", "1 → 10", "2 → 20"]);
  });

  test("without their text, namesakes are matched by their surroundings", () => {
    const base = { stacks: "sort@x.js:10 > @x.js:11 1\nsum@x.js:20 > @x.js:21 2" };
    const head = { stacks: "@x.js:1 99\nsort@x.js:15 > @x.js:16 10\nsum@x.js:25 > @x.js:26 20" };
    expect(pairs(base, head)).toEqual(["- → 99", "1 → 10", "2 → 20"]);
  });

  test("of two edited namesakes, the one that is left is known by its calls", () => {
    const base = { stacks: "f@x.js:1 1\nf@x.js:5 2", calls: { "f@x.js:1": 10, "f@x.js:5": 58 } };
    const head = { stacks: "f@x.js:20 20", calls: { "f@x.js:20": 58 } };
    expect(pairs(base, head)).toEqual(["1 → -", "2 → 20"]);
  });

  test("a namesake that one run did not sample does not shift the others", () => {
    const runs = [{ stacks: anonymous([1, 2], [2, 50]) }, { stacks: anonymous([2, 50]) }];
    expect(compareMadeUp(runs, runs).functions.map(({ base, head }) => [base?.selfMs, head?.selfMs])).toEqual(
      [
        [1, 1],
        [50, 50],
      ],
    );
  });
});

describe("warnings", () => {
  const on = (kind: RunRecord["kind"], field: string, change: object) => (records: RunRecord[]) =>
    void Object.assign((records.find((record) => record.kind === kind) as never)[field], change);

  test("like runs get none", () => expect(groups(BEFORE, AFTER).warnings).toEqual([]));

  test.each<[Partial<MadeUpRun>, RegExp]>([
    [{ mode: "sample" }, /mode \(base: count; head: sample\)/],
    [{ intervalUs: 100 }, /interval \(base: 1000 µs; head: 100 µs\)/],
    [{ cpuModel: "Other" }, /CPU \(base: Test CPU; head: Other\)/],
    [{ edit: on("thread", "thread", { engine: "v8-profiler-next" }) }, /engine/],
    [{ edit: on("thread", "thread", { nodeVersion: "v24.0.0" }) }, /Node version/],
    [{ edit: on("end", "outcome", { status: "failed" }) }, /In head, 5 runs .* failed/],
    [{ edit: on("end", "outcome", { status: "incomplete" }) }, /were cut short/],
    [
      {
        edit: (records) =>
          void records.splice(1, 0, { kind: "note", note: { code: "agent-failed", message: "" } }),
      },
      /In head, part of the recording is missing from 5 runs/,
    ],
    [{ stacks: `${BEFORE.stacks}\n(smiley) 340` }, /In head, smiley's own overhead is (49|50)/],
  ])("reason for doubt %#", (change, warning) => {
    expect(groups(BEFORE, { ...BEFORE, ...change }).warnings).toEqual([expect.stringMatching(warning)]);
  });

  test("a change in everything, between separate sittings, may be the machine", () => {
    const stacks = (ms: number) => ["a", "b", "c", "d", "e"].map((name) => `${name} ${ms}`).join("\n");
    expect(groups({ stacks: stacks(100) }, { stacks: stacks(150) }).warnings).toEqual([
      expect.stringMatching(/Most functions changed together, by about \+(49|50)/),
    ]);
  });

  test("a run without work cannot be compared", () => {
    expect(() => compareMadeUp([BEFORE], [{ stacks: "(idle) 10" }])).toThrow(/holds no busy samples/);
  });
});

test("a label that was reused for another command gets a warning, and sides may differ in theirs", () => {
  const runs = (script: string) => group("any", { stacks: "main 100", command: ["node", script] });
  expect(compareMadeUp(runs("old.js"), runs("new.js")).warnings).toEqual([]);
  expect(compareMadeUp(runs("old.js"), [...runs("new.js"), ...runs("other.js")]).warnings).toEqual([
    expect.stringContaining("head runs are of 2 different commands"),
  ]);
});
