import { describe, expect, onTestFinished, test } from "vitest";
import { activity, stretchFinder } from "../../lib/analysis/timeline";
import { breakdownOf } from "../../lib/query/owners";
import { timelineOf } from "../../lib/query/timeline";
import { Database } from "../../lib/store/database";
import { profileFromText } from "../support/profiles";
import { project } from "../support/project";
import { type RunShape, storeRun } from "./profiles";

function stretches(text: string, most = 5) {
  const { tree, functions, samples } = profileFromText(text);
  return stretchFinder(tree, functions)(samples, most).map(
    ({ from, to, fn, fnTime }) => `${from / 1000}-${to / 1000} ${functions[fn].name} ${fnTime / 1000}`,
  );
}

function stored(text: string, shape?: RunShape) {
  const folder = project();
  const id = storeRun(folder, text, shape);
  const database = Database.open(folder.database);
  onTestFinished(() => database.close());
  return database.open(id);
}

describe("blocked stretches", () => {
  test("end at idle, longest first, and leave out short ones", () => {
    const text = "a 20\n (idle) 1\n b 50\n (idle) 5\n c 9\n (idle) 1\n d 30";
    expect(stretches(text)).toEqual(["21-71 b 50", "86-116 d 30", "0-20 a 20"]);
    expect(stretches(text, 1)).toEqual(["21-71 b 50"]);
  });

  test("run through garbage collection and microtasks, and blame the innermost own function", () => {
    const text = `
      main > save > write@node:fs                 20
      (garbage collector)                         15
      (program)                                    2
      processTicksAndRejections@node:q > next     10
    `;
    expect(stretches(text)).toEqual(["0-47 save 20"]);
  });

  test("end where the loop is seen to turn", () => {
    const text = "processTimers@node:timers > a 30\n processImmediate@node:timers > b 20";
    expect(stretches(text)).toEqual(["0-30 a 30", "30-50 b 20"]);
  });

  test("are neither made by the recorder's own work nor blamed on it", () => {
    const text = "(smiley) 80\n a 2\n (idle) 1\n (smiley) 9\n b 6\n (smiley) 50\n b 6\n (smiley) 5";
    expect(stretches(text)).toEqual(["92-154 b 12"]);
  });

  test("are measured and ranked without the recorder's own work", () => {
    const { tree, functions, samples } = profileFromText(
      "a 6\n (smiley) 400\n a 6\n (smiley) 7\n (idle) 1\n b 30",
    );
    const found = stretchFinder(tree, functions)(samples, 5);
    expect(found.map(({ from, to, blocked }) => [from / 1000, to / 1000, blocked / 1000])).toEqual([
      [420, 450, 30],
      [0, 412, 12],
    ]);
  });

  test("stay within a recorded turn, and within the part of it that was no wait", () => {
    const { tree, functions, samples } = profileFromText(`${"a 5\n b 5\n".repeat(4)} c 100`);
    const turns = [
      { start: 10_000, end: 28_000, idle: 0, state: null },
      { start: 40_000, end: 140_000, idle: 70_000, state: null },
    ];
    const found = stretchFinder(tree, functions)(samples, 5, turns);
    expect(found.map(({ from, blocked }) => [from / 1000, blocked / 1000])).toEqual([
      [40, 30],
      [10, 18],
    ]);
  });

  test("are not made of waiting that a runtime calls (program)", () => {
    expect(stretches("a 5\n (program) 500\n b 12\n (program) 3")).toEqual(["505-517 b 12"]);
  });
});

test("a sample is spread over the columns it overlaps", () => {
  const { samples } = profileFromText("a 3\n b 1\n c 1");
  const rows = activity(samples, { from: 0, to: 5000 }, 2, 2, (node) => [0, 1, -1][node]);
  expect(rows.map((row) => [...row])).toEqual([
    [2500, 500],
    [0, 1000],
  ]);
});

test("the breakdown adds up by owner, and narrows to a range", () => {
  const run = stored("main 4\n main > map@node_modules/lodash/a.js 6\n (idle) 10\n main > read@node:fs 2");
  const summary = (selection: object) => {
    const { owners, busy, idle } = breakdownOf(run, selection);
    return [owners.map(({ name, weight }) => `${name} ${weight / 1000}`), busy / 1000, idle / 1000];
  };
  expect(summary({})).toEqual([["lodash 6", "(own code) 4", "(node) 2"], 12, 10]);
  expect(summary({ since: 8, until: 21 })).toEqual([["lodash 2", "(node) 1"], 3, 10]);
});

test("many packages share one series, and many threads come busiest first, in pages", () => {
  const packages = Array.from({ length: 10 }, (_, index) => `f@node_modules/p${index}/a.js ${20 - index}`);
  const workers = Object.fromEntries(
    Array.from({ length: 9 }, (_, index) => [`w${index}`, `work ${index + 1}`]),
  );
  const run = stored(packages.join("\n"), { workers });
  const { series, lanes, total } = timelineOf(run, undefined);
  expect(series.map(({ name }) => name).join(" ")).toBe("(own code) p0 p1 p2 p3 p4 p5 p6 (other packages)");
  expect([total, ...lanes.map(({ thread }) => thread.id).slice(0, 3)]).toEqual([10, "main", "w8", "w7"]);
  expect(lanes[0].columns.at(-1)!.at(-1)).toBe(1000);
  expect(timelineOf(run, undefined, 8).lanes.map(({ thread }) => thread.id)).toEqual(["w1", "w0"]);
  expect(timelineOf(run, undefined, 8).blocks.map(({ thread }) => thread)).toEqual(["main"]);
});

test("a run of sums has no timeline", () => {
  expect(timelineOf(stored("main 50", { timeOrdered: false }), undefined).lanes).toEqual([]);
});
