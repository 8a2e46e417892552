import { describe, expect, test } from "vitest";
import { holm, margin, median, pValue, robustSpread, welch } from "../../lib/analysis/compare/statistics";
import { judgeFunctions, judgeOverall } from "../../lib/analysis/compare/verdicts";
import { normals } from "./support";

describe("published examples", () => {
  test("Student's sleep data, as R's t.test(extra ~ group, data = sleep) reports it", () => {
    const first = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0, 2];
    const second = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4];
    const estimate = welch(second, first);
    expect(estimate.difference / estimate.standardError).toBeCloseTo(-1.8608, 4);
    expect(estimate.degreesOfFreedom).toBeCloseTo(17.776, 3);
    expect(pValue(estimate)).toBeCloseTo(0.07939, 5);
    expect(estimate.difference - margin(estimate, 0.95)).toBeCloseTo(-3.3654832, 5);
    expect(estimate.difference + margin(estimate, 0.95)).toBeCloseTo(0.2054832, 5);
  });

  test.each([
    [2, 9.925],
    [4, 4.604],
    [18, 2.878],
  ])("the table of t at 0.99 with %i degrees of freedom", (degreesOfFreedom, critical) => {
    const estimate = { difference: critical, standardError: 1, degreesOfFreedom };
    expect(margin(estimate, 0.99)).toBeCloseTo(critical, 3);
    expect(pValue(estimate)).toBeCloseTo(0.01, 4);
  });

  test("Wikipedia's example of the Holm-Bonferroni method rejects the first and the fourth", () => {
    expect(holm([0.01, 0.03, 0.04, 0.005], [1, 1, 1, 1])).toEqual([0.03, 0.06, 0.06, 0.02]);
  });
});

test("a heavier test gets more of the risk", () => {
  expect(holm([0.03, 0.03], [3, 1])).toEqual([0.04, 0.04]);
  expect(holm([0.5, 0.01], [3, 1])).toEqual([0.5, 0.04]);
});

test("medians sort numbers as numbers, and a wild value hardly moves the spread", () => {
  expect(median([10, 9, 100, 2])).toBe(9.5);
  expect(robustSpread([1, 1, 2, 2, 4, 6, 9000])).toBe(1.4826);
});

describe("seeded simulations", () => {
  const TIMES = [200, 250, 150, 100, 80, 60, 40, 30, 20, 20, 10, 10, 8, 6, 4, 4, 2, 2];
  const CALM = { pace: 0.01, own: 0.03, stalls: false, modes: false };
  const NOISES = {
    calm: CALM,
    drifting: { ...CALM, pace: 0.15 },
    stalling: { ...CALM, pace: 0.1, stalls: true },
    "two-speed": { ...CALM, modes: true },
  };

  /** How often each outcome comes up when function `i` of the head takes `factors[i]` times as long. */
  function simulate(noise: typeof CALM, runs: number, factors: number[] = [], trials = 100) {
    const normal = normals(runs);
    const run = (scale: number[]) => {
      const pace = Math.exp(noise.pace * normal());
      return TIMES.map((time, fn) => {
        const mode = noise.modes && fn < 3 && normal() > 0 ? 2 : 1;
        const stall = noise.stalls && normal() > 2.3 ? 100 : 0;
        const exact = time * (scale[fn] ?? 1) * pace * mode * Math.exp(noise.own * normal());
        return Math.max(Math.round(exact + stall + 0.5 * Math.sqrt(exact) * normal()), 0);
      });
    };
    const results = Array.from({ length: trials }, () => {
      const [base, head] = [[], factors].map((scale) => Array.from({ length: runs }, () => run(scale)));
      const series = (read: (times: number[]) => number) => ({ base: base.map(read), head: head.map(read) });
      return {
        overall: judgeOverall(
          series((times) => times.reduce((a, b) => a + b)),
          1,
        ),
        functions: judgeFunctions(
          TIMES.map((_, fn) => series((times) => times[fn])),
          1,
        ).verdicts.map(({ verdict }) => verdict),
      };
    });
    return (outcome: (result: (typeof results)[0]) => boolean) => results.filter(outcome).length / trials;
  }

  // With two speeds, three runs a side fall wholly apart once in 32 times, and no test can see through that.
  const cases = Object.entries(NOISES).flatMap(([name, noise]) =>
    [noise.modes ? 8 : 3, 5, 10].map((runs) => ({ name, noise, runs })),
  );
  test.each(cases)("identical code seldom gets a verdict: $name, $runs runs", ({ noise, runs }) => {
    const share = simulate(noise, runs, [], 400);
    expect(
      share(({ overall, functions }) => [overall.verdict, ...functions].some((each) => each !== "unclear")),
    ).toBeLessThanOrEqual(0.05);
  });

  test.each(["calm", "drifting"] as const)(
    "a 1.2× slowdown in a fifth of the time is named, and nothing else: %s",
    (name) => {
      const share = simulate(NOISES[name], 10, [1.2]);
      expect(share(({ functions }) => functions[0] === "slower")).toBeGreaterThanOrEqual(0.9);
      expect(
        share(({ functions }) => functions.slice(1).some((each) => each !== "unclear")),
      ).toBeLessThanOrEqual(0.05);
    },
  );

  test("a large slowdown does not make the untouched functions look faster", () => {
    const share = simulate(NOISES.drifting, 10, [5, 3]);
    expect(share(({ functions }) => functions[0] === "slower" && functions[1] === "slower")).toBe(1);
    expect(
      share(({ functions }) => functions.slice(2).some((each) => each !== "unclear")),
    ).toBeLessThanOrEqual(0.05);
  });

  test("when everything else slows down, that is reported, and the one untouched function is not", () => {
    const share = simulate(
      CALM,
      10,
      TIMES.map((_, fn) => (fn === 0 ? 1 : 1.5)),
    );
    expect(share(({ overall, functions }) => overall.verdict === "slower" && functions[1] === "slower")).toBe(
      1,
    );
    expect(share(({ functions }) => functions[0] !== "unclear")).toBeLessThanOrEqual(0.05);
  });

  test("the interval holds the true ratio about 99 times in 100", () => {
    const share = simulate(
      NOISES.drifting,
      10,
      TIMES.map(() => 1.3),
      400,
    );
    const covered = share(({ overall: { interval } }) => interval![0] < 1.3 && 1.3 < interval![1]);
    expect(covered).toBeGreaterThan(0.975);
    expect(covered).toBeLessThan(1);
  });
});

test("one disturbed run neither makes a verdict nor hides one", () => {
  const base = [100, 101, 99, 102, 98, 100, 101, 99, 100, 100];
  expect(judgeOverall({ base, head: base.with(0, 900) }, 1).verdict).toBe("unclear");
  expect(judgeOverall({ base: base.with(0, 900), head: base.map((ms) => ms * 1.1) }, 1).verdict).toBe(
    "slower",
  );
});

test("runs without any spread give finite numbers", () => {
  const same = judgeOverall({ base: [50, 50, 50], head: [50, 50, 50] }, 1);
  expect(same).toMatchObject({ verdict: "unclear", ratio: 1, runsNeeded: null });
  expect(same.interval!.every(Number.isFinite)).toBe(true);
  expect(judgeOverall({ base: [50, 50, 50], head: [25, 25, 25] }, 1).verdict).toBe("faster");
});
