import { gzipSync } from "node:zlib";
import { Profile, StringTable } from "pprof-format";
import { describe, expect, test } from "vitest";
import { statsOf } from "../../lib/query/stats";
import { importer, sampleCounts } from "./support";

describe("folded stacks", () => {
  const text = "# a comment\nmain;parse 3\n\nmain;a b;parse\t2\nmain 1\nmain;parse 1";

  test.each(["\n", "\r\n", "\r"])("are read with the line end %j", async (end) => {
    const stored = await importer().read(text.replaceAll("\n", end));
    expect(sampleCounts(stored)).toEqual(["a b 0/2", "main 1/7", "parse 6/6"]);
    expect(stored.run.timeOrdered).toBe(false);
  });

  test("take their time from the interval, and say so", async () => {
    const stored = await importer().read(text, { intervalUs: 10_000 });
    expect(statsOf(stored).totalMs).toBe(70);
    expect(stored.notes()[0].message).toContain("10000 µs");
  });

  test.each([
    ["parse (src/(app)/util.js:3:9)", "parse", "src/(app)/util.js", 3, 9],
    ["read (util.js:12)", "read", "util.js", 12, null],
    ["JS:*parse /srv/a.js:3:9_[j]", "parse", "/srv/a.js", 3, 9],
    ["[unknown]", "[unknown]", null, null, null],
    ["{main}", "{main}", null, null, null],
    ["#secret", "#secret", null, null, null],
    ["std::vector<int>::at(unsigned long)", "std::vector<int>::at(unsigned long)", null, null, null],
  ])("find the function in %s", async (frame, name, file, line, column) => {
    const [fn] = (await importer().read(`${frame} 1\n`)).functions();
    expect(fn).toMatchObject({ name, file, line, column, origin: file === null ? "native" : "own" });
  });
});

describe("speedscope files", () => {
  const file = (profile: object) => ({
    profiles: [profile],
    shared: { frames: [{ name: "a", file: "a.js", line: 2 }, { name: "b" }] },
  });
  const times = async (profile: object) =>
    statsOf(await importer().read(file(profile)), { sort: "name" }).functions.map(
      (row) => `${row.name} ${row.selfMs}/${row.totalMs}`,
    );

  test("weigh samples in their unit, and an empty stack is idle", async () => {
    const sampled = {
      type: "sampled",
      samples: [[0], [0, 1], []],
      weights: [0.001, 0.0025, 1],
      unit: "seconds",
    };
    expect(await times(sampled)).toEqual(["(idle) 1000/1000", "a 1/3.5", "b 2.5/2.5"]);
  });

  test("may hold events", async () => {
    const events = [
      ["O", 0, 10],
      ["O", 1, 12],
      ["C", 1, 15],
      ["C", 0, 19],
    ].map(([type, frame, at]) => ({ type, frame, at }));
    expect(await times({ type: "evented", unit: "milliseconds", events })).toEqual(["a 6/9", "b 3/3"]);
  });

  test("keep a call that is still open until the profile's end", async () => {
    const events = [0, 1].map((frame) => ({ type: "O", frame, at: 10 + frame }));
    expect(await times({ type: "evented", unit: "milliseconds", events, endValue: 15 })).toEqual([
      "a 1/5",
      "b 4/4",
    ]);
  });

  test("count samples where they have no unit", async () => {
    const stored = await importer().read(
      file({ type: "sampled", unit: "none", samples: [[0, 1]], weights: [7] }),
    );
    expect(sampleCounts(stored)).toEqual(["a 0/7", "b 7/7"]);
  });

  test.each([
    [{ unit: "seconds", samples: [[0]], weights: [] }, /one weight for each/],
    [{ unit: "seconds", samples: [[0]], weights: [-1] }, /negative weight/],
    [{ unit: "seconds", samples: [[2]], weights: [1] }, /names a frame that it does not hold/],
  ])("are refused with %j", async (profile, message) => {
    await expect(importer().read(file(profile))).rejects.toThrow(message);
  });
});

describe("pprof files", () => {
  /** As Go writes them: `parse` is inlined into `main` at location 1. */
  function pprof(types: string[], values: number[][], period = 0) {
    const stringTable = new StringTable();
    const valueType = (text: string) => ({
      type: stringTable.dedup(text.split("/")[0]),
      unit: stringTable.dedup(text.split("/")[1]),
    });
    const fn = (id: number, name: string, startLine: number) => ({
      id,
      name: stringTable.dedup(name),
      filename: stringTable.dedup("/src/main.go"),
      startLine,
    });
    return new Profile({
      sampleType: types.map(valueType),
      periodType: valueType("cpu/nanoseconds"),
      period,
      function: [fn(1, "main", 3), fn(2, "parse", 10)],
      location: [
        {
          id: 1,
          line: [
            { functionId: 2, line: 12 },
            { functionId: 1, line: 5 },
          ],
        },
        { id: 2, line: [{ functionId: 1, line: 6 }] },
      ],
      sample: values.map((value, index) => ({ locationId: [index + 1], value })),
      stringTable,
    }).encode();
  }
  const cpu = pprof(
    ["samples/count", "cpu/nanoseconds"],
    [
      [3, 30e6],
      [1, 10e6],
    ],
  );

  test.each([cpu, gzipSync(cpu)])("give inlined calls, start lines and sampled lines", async (bytes) => {
    const stored = await importer().read(bytes);
    expect(statsOf(stored).functions).toMatchObject([
      { name: "parse", line: 10, selfSamples: 3, selfMs: 30 },
      { name: "main", line: 3, selfSamples: 1, totalMs: 40 },
    ]);
    expect(
      stored
        .lines()
        .map(({ line, samples }) => [line, samples])
        .sort(),
    ).toEqual([
      [12, 3],
      [6, 1],
    ]);
  });

  test.each([
    ["samples/count", 4],
    ["wall/milliseconds", 20],
  ])("with only %s take the rest from the period", async (type, value) => {
    const stats = statsOf(await importer().read(pprof([type], [[value]], 5e6)));
    expect([stats.totalSamples, stats.totalMs]).toEqual([4, 20]);
  });

  test("of neither time nor bytes are refused", async () => {
    await expect(importer().read(pprof(["goroutine/count"], [[1]]))).rejects.toThrow(
      /pprof profile of goroutine/,
    );
  });

  test("are refused when cut off", async () => {
    await expect(importer().read(cpu.subarray(0, -30))).rejects.toThrow(/cut off/);
  });
});
