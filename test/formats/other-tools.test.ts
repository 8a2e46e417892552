// Rules taken from the tools that write these files.
import { Profile, StringTable } from "pprof-format";
import { describe, expect, test } from "vitest";
import { exportRun } from "../../lib/api/export";
import { importProfile } from "../../lib/api/import";
import { statsOf } from "../../lib/query/stats";
import { frame, importer, sampleCounts } from "./support";

describe("a Chrome trace", () => {
  /** Four samples of one function, whose start by V8's clock is far from the event's. */
  const profile = (name: string, source: string | undefined, tid = 1, ts = 1000, startTime = 9e9) => {
    const nodes = [
      { id: 1, callFrame: frame("(root)", -1, "") },
      { id: 2, parent: 1, callFrame: frame(name) },
    ];
    const common = { ph: "P", pid: 1, id: name };
    const chunk = (data: object) => ({
      ...common,
      name: "ProfileChunk",
      tid: 99,
      ts: ts + 9000,
      args: { data },
    });
    return [
      { ...common, name: "Profile", tid, ts, args: { data: { startTime, source } } },
      chunk({ cpuProfile: { nodes, samples: [2, 2, 2, 2] }, timeDeltas: [0, 1000, 1000, 1000] }),
      chunk({ endTime: startTime + 4500 }),
    ];
  };

  test.each([
    [["SelfProfiling", "Inspector", "Internal"], "f2"],
    [["SelfProfiling", "Inspector", "Inspector"], "f1"],
    [[undefined, "SelfProfiling"], "f0"],
  ])("keeps one of a thread's profiles from %j", async (sources, kept) => {
    const events = sources.flatMap((source, index) => profile(`f${index}`, source));
    const stored = await importer().read([...events, ...profile("other", "Inspector", 2)]);
    expect(sampleCounts(stored)).toEqual([`${kept} 4/4`, "other 4/4"]);
    expect(stored.notes().map(({ code }) => code)).toEqual(["extra-profiles"]);
  });

  test("puts its threads on the events' clock", async () => {
    const stored = await importer().read([
      ...profile("a", undefined),
      ...profile("b", undefined, 2, 3000, 5),
    ]);
    expect(stored.threads().map(({ start, end }) => [start, end])).toEqual([
      [0, 4500],
      [2000, 6500],
    ]);
  });
});

describe("pprof", () => {
  interface Options {
    firstId?: bigint;
    period?: string;
    default?: string;
    drop?: string;
    keep?: string;
  }
  /** Stacks are written root first, with `+` between the functions of one location. */
  function pprof(types: string, samples: [string, number[], number?][], options: Options = {}) {
    const strings = new StringTable();
    const valueType = (text: string) => ({
      type: strings.dedup(text.split("/")[0]),
      unit: strings.dedup(text.split("/")[1]),
    });
    const places = [...new Set(samples.flatMap(([stack]) => stack.split(" ")))];
    const names = [...new Set(places.flatMap((place) => place.split("+")))];
    const idIn = (list: string[]) => (item: string) => (options.firstId ?? 1n) + BigInt(list.indexOf(item));
    return new Profile({
      sampleType: types.split(" ").map(valueType),
      sample: samples.map(([stack, value, thread]) => ({
        locationId: stack.split(" ").toReversed().map(idIn(places)),
        value,
        label: thread ? [{ key: strings.dedup("thread"), num: thread }] : [],
      })),
      location: places.map((place) => ({
        id: idIn(places)(place),
        line: place
          .split("+")
          .toReversed()
          .map((name) => ({ functionId: idIn(names)(name) })),
      })),
      function: names.map((name) => ({ id: idIn(names)(name), name: strings.dedup(name) })),
      periodType: options.period ? valueType(options.period) : undefined,
      defaultSampleType: strings.dedup(options.default ?? ""),
      dropFrames: strings.dedup(options.drop ?? ""),
      keepFrames: strings.dedup(options.keep ?? ""),
      stringTable: strings,
    }).encode();
  }
  const read = (...args: Parameters<typeof pprof>) => importer().read(pprof(...args));

  test("is read in its default type, or else its last", async () => {
    const total = async (options: Options) =>
      statsOf(await read("wall/milliseconds cpu/milliseconds", [["a", [50, 20]]], options)).totalMs;
    expect([await total({}), await total({ default: "wall" })]).toEqual([20, 50]);
  });

  test.each([
    ["contentions/count delay/nanoseconds", undefined],
    ["samples/count delay/nanoseconds", undefined],
    ["samples/count memory/bytes", undefined],
    ["objects/count samples/count", "space/bytes"],
  ])("of %s by %s is not taken for busy time", async (types, period) => {
    await expect(read(types, [["a", [1, 2]]], { period })).rejects.toThrow(/It is a pprof profile of/);
  });

  test("of space is memory, though it counts samples", async () => {
    expect(statsOf(await read("samples/count space/bytes", [["a", [1, 2]]])).totalMs ?? 0).toBe(0);
  });

  test.each([2n ** 53n - 1n, 2n ** 60n, 2n ** 64n - 2n])("keeps the ids from %d apart", async (firstId) => {
    const stored = await read(
      "samples/count",
      [
        ["a", [90]],
        ["b", [10]],
      ],
      { firstId },
    );
    expect(sampleCounts(stored)).toEqual(["a 90/90", "b 10/10"]);
  });

  test("drops the frames that it names, with their callees, but never a stack's root", async () => {
    const stacks = [
      "main alloc(int) inner",
      "main work+alloc_2+deep inner",
      "main alloc_kept",
      "alloc_3 top",
    ];
    const samples = stacks.map((stack): [string, number[]] => [stack, [1]]);
    const stored = await read("samples/count", samples, { drop: "alloc|alloc_.*", keep: ".*kept" });
    expect(sampleCounts(stored)).toEqual([
      "alloc_3 0/1",
      "alloc_kept 1/1",
      "main 1/3",
      "top 1/1",
      "work 1/1",
    ]);
    const unread = await read("samples/count", samples, { drop: "[[:alpha:]]+" });
    expect(unread.notes().map(({ code }) => code)).toContain("drop-frames");
  });

  test("has a thread for each numeric label", async () => {
    const stored = await read("samples/count", [
      ["a", [3], 71],
      ["a", [2], 72],
    ]);
    expect(stored.threads().map(({ id, samples }) => `${id} ${samples}`)).toEqual(["71 3", "72 2"]);
  });

  test("is read back from our own export of a very deep stack", async () => {
    const { app, database, read: readAny } = importer();
    const names = Array.from({ length: 40_000 }, (_, depth) => `f${depth}`);
    await readAny(`${names.join(";")} 3\n`);
    await exportRun(database, "last", app.path("deep.pb.gz"));
    const [{ id }] = await importProfile(database, app.path("deep.pb.gz"));
    expect(database.open(id).tree().parent).toHaveLength(40_000);
  });
});

describe("folded stacks", () => {
  test("in Latin-1 keep their letters, also beside UTF-8", async () => {
    const stored = await importer().read(
      Buffer.concat([Buffer.from("main;café 3\n", "latin1"), Buffer.from("main;voilà 4\n")]),
    );
    expect(sampleCounts(stored)).toEqual(["café 3/3", "main 0/7", "voilà 4/4"]);
    expect(stored.notes().map(({ code }) => code)).toContain("encoding");
  });

  test.each([
    ["main;parse 3 5\nmain;render 4 1\n", /two counts.*smiley compare/],
    ["parse 3 5\n", /two counts/],
    ["server listening on port 8080\nrequests served 12\n", /such as a log/],
    ["[12:00] ready; port 8080\nstopped\n", /such as a log/],
  ])("are not found in %j", async (text, message) => {
    await expect(importer().read(text)).rejects.toThrow(message);
  });

  test.each(["main 1\n(garbage collector) 2\n", "pool;Thread 1 2\npool;work 1\n", "get size (a.js:1:1) 3\n"])(
    "are found in %j",
    async (text) => expect(statsOf(await importer().read(text)).totalSamples).toBe(3),
  );
});
