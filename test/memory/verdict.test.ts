import { describe, expect, test } from "vitest";
import { growthOf } from "../../lib/analysis/memory/growth";
import { slopeOf } from "../../lib/analysis/memory/trend";
import { seededRandom } from "../support/random.mjs";
import { MB, logOf } from "./series";

const SEEDS = Array.from({ length: 20 }, (_, at) => 7919 * (at + 1));
const verdictsOf = (seconds, shape) => [
  ...new Set(SEEDS.map((seed) => growthOf(logOf(seconds, shape, seed), []).verdict)),
];
const after = (start, rate) => (at) => Math.max(at - start, 0) * rate;

test.each([
  ["100 kB/s for a minute", 60, { heap: (at) => 1e5 * at }],
  ["1 MB/s for ten seconds", 10, { heap: (at) => MB * at }],
  ["10 kB/s for ten minutes", 600, { heap: (at) => 1e4 * at }],
  ["in a lump every five seconds", 60, { heap: (at) => 2 * MB * Math.floor(at / 5) }],
  ["ever faster", 30, { heap: (at) => 2e4 * at ** 2 }],
  ["after a cache has filled", 60, { heap: (at) => 5 * MB * Math.min(at, 10) + 2e5 * at }],
  ["under batches that come and go", 60, { heap: (at) => MB * at + MB * (at % 4) }],
  ["while the compiler warms up", 60, { heap: (at) => 1.5e5 * at, code: (at) => 1.5e4 * at }],
  ["of code itself", 60, { heap: (at) => MB * at, code: (at) => 0.5 * MB * at }],
  ["until a load ends", 40, { heap: (at) => MB * Math.min(at, 28), works: (at) => at <= 28 }],
  ["once a load begins", 50, { heap: after(38, MB), works: (at) => at < 2 || at > 38 }],
])("a leak is growing: %s", (_, seconds, shape) => {
  expect(verdictsOf(seconds, shape)).toEqual(["growing"]);
});

test.each([
  ["nothing kept", 12, {}],
  ["a warm-up that dies away", 60, { heap: (at) => 30 * MB * (1 - Math.exp(-at / 6)) }],
  ["a cache that is full after 40 s", 60, { heap: (at) => MB * Math.min(at, 40) }],
  ["a cache that is full after 5 s", 12, { heap: (at) => 4 * MB * Math.min(at, 5) }],
  ["one step", 60, { heap: (at) => (at > 30 ? 40 * MB : 0) }],
  ["compiled code and its tables", 15, { heap: (at) => 2e5 * at, code: (at) => 6e4 * at }],
  ["a pool of Buffers", 60, { external: (at) => 8 * MB * Math.min(at, 12) }],
  ["a heap that shrinks", 30, { heap: (at) => 60 * MB - MB * at }],
  ["no full collection, and nothing promoted", 30, { forced: false }],
])("it is steady with %s", (_, seconds, shape) => {
  expect(verdictsOf(seconds, shape)).toEqual(["steady"]);
});

test("batches that come and go are never growing", () => {
  for (const period of [3, 5, 7, 9])
    expect(verdictsOf(60, { heap: (at) => 3 * MB * (at % period) })).not.toContain("growing");
});

test.each([
  ["five seconds of a fast leak", 5, { heap: (at) => 20 * MB * at }],
  ["five seconds of nothing", 5, {}],
  ["a slow leak that has not added up yet", 11, { heap: (at) => 1e5 * at, noise: 3e4 }],
  ["a leak that a filling cache hid at first", 60, { heap: (at) => 2 * MB * Math.min(at, 35) + 1.5e5 * at }],
  ["a slow leak of Buffers", 11, { external: (at) => 1e5 * at }],
  ["a rise that no full collection has tested", 30, { heap: (at) => MB * at, forced: false }],
  ["four seconds of load after a long wait", 40, { heap: after(36, MB), works: (at) => at < 2 || at > 36 }],
])("it is too short with %s", (_, seconds, shape) => {
  expect(verdictsOf(seconds, shape)).toEqual(["too-short"]);
});

test("growth that stopped only when the work did is steady, and says when that was", () => {
  const heap = (at) => MB * Math.min(at, 15);
  const idle = growthOf(logOf(60, { heap, works: (at) => at <= 15 }), []);
  expect(idle).toMatchObject({ verdict: "steady", grewUntil: 15e6 });
  expect(growthOf(logOf(60, { heap }), []).grewUntil).toBeUndefined();
});

describe("regions", () => {
  const ratesOf = (shape, workers = []) =>
    Object.entries(growthOf(logOf(60, shape), workers).rates).map(([name, rate]) => [
      name,
      Math.round(rate / MB),
    ]);

  test("each is named with its own rate", () => {
    expect(ratesOf({ heap: (at) => MB * at, external: (at) => 3 * MB * at })).toEqual([
      ["heap", 1],
      ["external", 3],
    ]);
    expect(ratesOf({ native: (at) => 2 * MB * at })).toEqual([["native", 2]]);
  });

  test("a worker's heap is not its process's native memory", () => {
    const worker = logOf(60, { heap: (at) => 2 * MB * at });
    expect(ratesOf({ native: (at) => 2 * MB * at }, [worker])).toEqual([]);
    expect(ratesOf({ native: (at) => 5 * MB * at }, [worker])).toEqual([["native", 3]]);
  });
});

test("the interval holds the true rate about 19 times in 20", () => {
  const random = seededRandom(1);
  const slopes = Array.from({ length: 400 }, () =>
    slopeOf(
      Array.from({ length: 30 }, (_, seconds) => ({ seconds, bytes: 1000 * seconds + 20_000 * random() })),
    ),
  );
  const held = slopes.filter(({ low, high }) => low <= 1000 && high >= 1000).length / slopes.length;
  expect(held).toBeGreaterThan(0.92);
  expect(held).toBeLessThan(0.99);
});
