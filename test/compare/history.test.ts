import { describe, expect, test } from "vitest";
import { countChanges, levelChanges } from "../../lib/analysis/compare/change-points";
import { project } from "../support/project";
import { beforeAndAfter, normals, storeRuns } from "./support";

describe("change points, in seeded simulations of 100 runs", () => {
  /** The machine's pace wanders by `drift`, and the rest of the run feels that too. */
  function histories(level: (run: number) => number, { drift = 0, stalls = false } = {}) {
    const normal = normals(1);
    return Array.from({ length: 200 }, () => {
      let wander = 0;
      const paces = Array.from({ length: 100 }, () =>
        Math.exp((wander = 0.95 * wander + 0.3 * drift * normal())),
      );
      const time = (ms: number, run: number) =>
        ms * paces[run] * Math.exp(0.08 * normal()) * (stalls && normal() > 1.9 ? 3 : 1);
      return levelChanges(
        paces.map((_, run) => time(level(run), run)),
        1,
        paces.map((_, run) => time(400, run)),
      );
    });
  }

  test.each([{}, { stalls: true }, { drift: 0.15 }, { drift: 0.6 }])(
    "a flat history seldom has one: %j",
    (noise) => {
      expect(histories(() => 100, noise).filter(({ length }) => length > 0).length).toBeLessThanOrEqual(10);
    },
  );

  test("a rise of 30% and its undoing are both placed", () => {
    const isPlaced = ([rise, fall, another]: { index: number }[]) =>
      Math.abs(rise?.index - 40) <= 2 && Math.abs(fall?.index - 60) <= 2 && another === undefined;
    expect(
      histories((run) => (run >= 40 && run < 60 ? 130 : 100)).filter(isPlaced).length,
    ).toBeGreaterThanOrEqual(180);
  });
});

test("exact counts change in one run, unless the next undoes it", () => {
  expect(countChanges([5, 5, 5, 9, 5, 5, 5, 5, 6])).toEqual([{ index: 8, before: 5, after: 6 }]);
});

test("a change is marked at its run, with the commits", async () => {
  const folder = beforeAndAfter();
  const { runs, changes } = await folder.json("history", "parse");
  const at = {
    index: 5,
    run: runs[5].run.id,
    ratio: 3,
    commit: "b".repeat(40),
    previousCommit: "a".repeat(40),
  };
  expect(changes).toMatchObject([
    { ...at, figure: "total" },
    { ...at, figure: "self" },
  ]);
  const { stdout } = await folder.smiley("history", "parse");
  expect(stdout).toMatch(/^Self {3}\S{10} .*\n {12}\^$/m);
  expect(stdout).toContain("(commits aaaaaaa..bbbbbbb): total 100 ms → 300 ms (+200%)");
  expect((await folder.json("history", "render")).changes).toEqual([]);
});

test("a function is followed into a moved file, and not to a namesake", async () => {
  const stacks = (file: string, ms: number) =>
    `parse@${file}:1 ${ms}\nlex@${file}:5 10\nparse@lib/url.js:1 7\nformat@lib/url.js:9 7`;
  const folder = storeRuns(project(), [
    { stacks: stacks("src/parser.js", 100) },
    { stacks: stacks("lib/syntax/parser.js", 120) },
  ]);
  const { runs } = await folder.json("history", "lib/syntax/parser.js:1");
  expect(runs.map(({ self }) => self)).toEqual([100, 120]);
});

test("anonymous functions of imported profiles are told apart, though a run lacks one", async () => {
  const profile = (samplesByLine: Record<number, number>) => {
    const lines = Object.keys(samplesByLine).map(Number);
    const frame = (functionName: string, url: string, line: number) => ({
      functionName,
      url,
      scriptId: "1",
      lineNumber: line - 1,
      columnNumber: 4,
    });
    const samples = lines.flatMap((line) => Array(samplesByLine[line]).fill(line));
    const nodes = [
      { id: 1, callFrame: frame("(root)", "", 0), children: lines },
      ...lines.map((line) => ({ id: line, callFrame: frame("", "file:///app/main.js", line) })),
    ];
    return JSON.stringify({
      nodes,
      samples,
      timeDeltas: samples.map((_, at) => (at ? 1000 : 0)),
      startTime: 0,
      endTime: samples.length * 1000,
    });
  };
  const files = {
    "1.cpuprofile": profile({ 9: 20, 14: 70 }),
    "2.cpuprofile": profile({ 5: 30, 14: 80 }),
    "3.cpuprofile": profile({ 5: 10, 9: 40, 14: 90 }),
  };
  const folder = project(files);
  for (const file of Object.keys(files)) await folder.json("import", file);
  const selves = async (line: number) =>
    (await folder.json("history", `main.js:${line}`)).runs.map(({ self }) => self);
  expect([await selves(5), await selves(9), await selves(14)]).toEqual([
    [30, 10],
    [20, 40],
    [70, 80, 90],
  ]);
});
