import { expect, test } from "vitest";
import { Search } from "../../lib/experiment/search";
import { normals } from "./support";

const LINE = Array.from({ length: 65 }, (_, index) => `${index}`);
const slowFrom = (culprit: number) => (commit: number) => (commit < culprit ? 1 : 1.1);

/** `noise` is that of one pair's ratio. Time is up after `pairsAllowed`. */
async function search(
  timeOf: (commit: number) => number,
  { noise = 0.02, seed = 1, broken = [] as number[], pairsAllowed = Infinity } = {},
) {
  const normal = normals(seed * 7919);
  let pairs = 0;
  const searching = new Search(
    {
      prepare: async (commit) => !broken.includes(Number(commit)),
      isTimeUp: () => pairs >= pairsAllowed,
      async weigh(base, head) {
        pairs++;
        // One run in fifty is disturbed.
        const time = (commit: string) =>
          1000 *
          timeOf(Number(commit)) *
          Math.exp((noise / Math.SQRT2) * normal()) *
          (normal() > 2.05 ? 1 + 5 * noise : 1);
        return { base: time(base), head: time(head), quantum: 1 };
      },
    },
    { mostPairs: 40, leastRatio: 1.02 },
  );
  const { outcome, suspects } = await searching.run(LINE);
  return { outcome, suspects: suspects.map(Number), pairs, attempts: searching.attempts };
}

const everyCulprit = (noise: number) =>
  Promise.all(
    LINE.slice(1).map(async (_, index) => ({
      culprit: index + 1,
      ...(await search(slowFrom(index + 1), { noise, seed: index + 1 })),
    })),
  );

test.each([
  [0.02, 0.95],
  [0.05, 0.9],
  [0.2, 0],
])(
  "a tenth among 64 commits, at a noise of %f: right in %f of searches, and never wrong",
  async (noise, share) => {
    const found = (await everyCulprit(noise)).filter(({ outcome }) => outcome === "found");
    expect(found.length).toBeGreaterThanOrEqual(share * 64);
    expect(found.filter(({ culprit, suspects }) => suspects[0] !== culprit)).toEqual([]);
  },
);

test("more pairs are taken only where there is more noise", async () => {
  const [calm, noisy] = await Promise.all([0.002, 0.05].map((noise) => search(slowFrom(20), { noise })));
  expect(calm.attempts.map(({ stage, pairs }) => `${stage} ${pairs}`)).toEqual([
    "ends 5",
    ...Array(6).fill("step 2"),
    "confirm 5",
  ]);
  expect(noisy.pairs).toBeGreaterThan(2 * calm.pairs);
});

test("a history without a slowdown has no culprit", async () => {
  const results = await Promise.all(LINE.map((_, seed) => search(() => 1, { seed })));
  expect(results.filter(({ outcome }) => outcome === "found")).toEqual([]);
});

test("broken commits are stepped over, unless they hide the culprit", async () => {
  expect(await search(slowFrom(40), { broken: [30, 31, 32, 33, 48] })).toMatchObject({
    outcome: "found",
    suspects: [40],
  });
  expect(await search(slowFrom(40), { broken: [39, 40] })).toMatchObject({
    outcome: "skipped",
    suspects: [39, 40, 41],
  });
});

test("a slowdown that came a little with every commit is blamed on none", async () => {
  expect(await search((commit) => 1.1 ** (commit / 64))).toMatchObject({ outcome: "unconfirmed" });
});

test("a step that the time cuts short rules no commit out", async () => {
  const result = await search(slowFrom(40), { noise: 0.002, pairsAllowed: 6 });
  expect(result.outcome).toBe("out-of-time");
  expect(result.suspects).toHaveLength(64);
});
