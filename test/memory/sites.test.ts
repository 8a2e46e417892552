import { expect, test } from "vitest";
import { risingSites } from "../../lib/analysis/memory/sites";
import { allocateSamples } from "../../lib/model/profile";
import { growthDetails } from "../../lib/query/memory/wording";
import { MB } from "./series";

const functions = ["tick", "remember"].map((name) => ({ name, file: "app.js", origin: "own" }));
const tree = { parent: Int32Array.of(-1, 0), fn: Int32Array.of(0, 1) };
const [TICK, REMEMBER] = [0, 1];

/** `born` gives the function and the bytes that each of 20 seconds leaves alive. */
function sitesOf(born: (second: number) => [number, number], isHot = true) {
  const readings = [5, 10, 15, 20].map((length) => {
    const entries = Array.from({ length }, (_, second) => born(second));
    const samples = { ...allocateSamples(length), weight: Float64Array.from(entries, ([, bytes]) => bytes) };
    samples.node.set(entries.map(([node]) => node));
    samples.time.set(entries.map((_, second) => second * 1e6));
    return { at: length * 1e6, samples: () => samples };
  });
  return risingSites(tree, functions, readings, () => isHot).map(({ fn, rate, inlinedInto }) => [
    functions[fn].name,
    rate / MB,
    functions[inlinedInto]?.name,
  ]);
}

test("a leak that passes from a hot callee to its caller is the callee's", () => {
  expect(sitesOf((second) => [second < 3 ? REMEMBER : TICK, MB])).toEqual([["remember", 1, "tick"]]);
});

test("a callee that set something up is not blamed for its caller's leak", () => {
  const ownLeak = [["tick", 1, undefined]];
  expect(sitesOf((second) => [second < 3 ? REMEMBER : TICK, MB], false)).toEqual(ownLeak);
  expect(sitesOf((second) => (second === 0 ? [REMEMBER, 50 * MB] : [TICK, MB]))).toEqual(ownLeak);
});

test("two functions that leak side by side stay apart", () => {
  const names = sitesOf((second) => (second % 2 ? [TICK, MB] : [REMEMBER, 3 * MB])).map(([name]) => name);
  expect(names).toEqual(["remember", "tick"]);
});

test("a site with no line that keeps anything is said to be a possible caller of the true one", () => {
  const detailsWith = (keeps: object[]) => {
    const sites = [{ function: "tick", origin: "own", inlinedInto: null, keeps }];
    const growth = { verdict: "growing", bytesPerSecond: MB, regions: {}, sites, sinceMs: 0, untilMs: 9000 };
    const run = { command: [], captured: ["live"] };
    return growthDetails({ run, growth: { ...growth, grewUntilMs: null } } as any).join(" ");
  };
  expect(detailsWith([])).toMatch(/No line of tick keeps anything.*--no-inlining/);
  expect(detailsWith([{ line: 3 }])).not.toContain("--no-inlining");
});
