import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { legendOf } from "../../lib/analysis/flame/colors";
import { describeFrame, omissions, totalOf } from "../../lib/analysis/flame/describe";
import { fromDocument, toDocument } from "../../lib/analysis/flame/document";
import { flameGraph } from "../../lib/analysis/flame/graph";
import { MAX_ROWS, type FlameGraph, type FlameRequest } from "../../lib/analysis/flame/types";
import { functionFromText } from "../support/profiles";
import { flameProfile, stacksText } from "./profiles";

/** A line for each row: `name:start+width` in milliseconds, with `*` on a match. */
function picture({ rows, functions }: FlameGraph) {
  return rows.map((row) =>
    row
      .map(({ fn, start, width, group, match }) => {
        const name = group ? `[${group}]` : functions[fn].name;
        return `${name}${match ? "*" : ""}:${start / 1000}+${width / 1000}`;
      })
      .join(" "),
  );
}
const draw = (text: string, request?: FlameRequest) => picture(flameGraph(flameProfile(text), request));

const PROGRAM = `
  main > render         1
  main > parse > scan   2
  (idle)                5
  main > parse          1
  main > render > scan  1
`;

describe("the three orders", () => {
  test("merged joins equal stacks, widest first, without idle", () => {
    expect(draw(PROGRAM)).toEqual(["main:0+5", "parse:0+3 render:3+2", "scan:0+2 scan:3+1"]);
  });

  test("time order keeps samples where they were taken", () => {
    expect(draw(PROGRAM, { order: "time" })).toEqual([
      "main:0+3 (idle):3+5 main:8+2",
      "render:0+1 parse:1+2 parse:8+1 render:9+1",
      "scan:1+2 scan:9+1",
    ]);
  });

  test("in time order a pause cuts no frame that goes on after it, and adds to no total", () => {
    const text = `
      main > parse          2
      (garbage collector)   3
      (smiley)              1
      main > parse          1
      (garbage collector)   2
      main > render         1
      (smiley)              4
      (idle)                1
    `;
    const graph = flameGraph(flameProfile(text), { order: "time" });
    expect(picture(graph)).toEqual([
      "main:0+10 (smiley):10+4 (idle):14+1",
      "parse:0+7 (garbage collector):7+2 render:9+1",
      "(garbage collector):2+3 (smiley):5+1",
    ]);
    expect(describeFrame(graph, graph.rows[0][0], 0).rows.slice(0, 3)).toEqual([
      ["Total", "4.00 ms (28.6%)"],
      ["Self", "0 ms (0.0%)"],
      ["Paused besides", "6.00 ms"],
    ]);
    expect(graph.rows.map((row) => row.map((frame) => totalOf(frame) / 1000))).toEqual([
      [4, 4, 1],
      [3, 2, 1],
      [3, 1],
    ]);
  });

  test("inverted puts running functions above their callers", () => {
    expect(draw(PROGRAM, { order: "inverted" })).toEqual([
      "scan:0+3 render:3+1 parse:4+1",
      "parse:0+2 render:2+1 main:3+1 main:4+1",
      "main:0+2 main:2+1",
    ]);
  });

  test("no frame spans a stretch without samples", () => {
    const profile = flameProfile("main 2");
    profile.samples!.time[1] = 7000;
    expect(picture(flameGraph(profile, { order: "time" }))).toEqual(["main:0+1 main:7+1"]);
  });

  test.each(["merged", "time", "inverted"] as const)("%s order of nothing has no rows", (order) => {
    expect(flameGraph(flameProfile(""), { order, search: "x", own: true, fold: true }).rows).toEqual([]);
  });
});

test("the recorder's own work counts in shares, but only the time order draws it", () => {
  const profile = flameProfile("(smiley) 9\n main 1");
  const graph = flameGraph(profile);
  expect([picture(graph), graph.extent.to, graph.busy]).toEqual([["main:0+1"], 1000, 10_000]);
  expect(omissions(graph)).toEqual(["Not drawn: 9.00 ms (90.0%) of smiley's own work."]);
  expect(picture(flameGraph(profile, { order: "time" }))).toEqual(["(smiley):0+9 main:9+1"]);
});

test("a graph of wall time says how much idle time is under no await", () => {
  const busy = flameProfile("(idle) 9\n main 1");
  const wall = { ...busy, measure: { name: "wall", unit: "ms" } } as const;
  expect(omissions(flameGraph(wall))).toEqual(["Not drawn: 9.00 ms idle at no await."]);
  expect([omissions(flameGraph(wall, { order: "time" })), omissions(flameGraph(busy))]).toEqual([[], []]);
});

test("only my code charges hidden time to the nearest own caller, and loses none", () => {
  const text = `
    load@node:loader > main > map@node_modules/lodash/map.js > step  2
    load@node:loader > main > map@node_modules/lodash/map.js         3
    load@node:loader                                                 2
    (garbage collector)                                              1
  `;
  const graph = flameGraph(flameProfile(text), { own: true });
  expect(picture(graph)).toEqual(["main:0+5 (other code):5+2 (garbage collector):7+1", "step:0+2"]);
  expect(graph.rows[0][0].self).toBe(3000);
  expect(legendOf(graph, 3).map(({ label }) => label)).toEqual([
    "(own code)",
    "(other code)",
    "(garbage collector)",
  ]);
});

test("folding removes direct and mutual recursion", () => {
  const text = `
    main > walk > walk > walk > leaf          2
    main > walk > visit > walk > visit        3
    main > walk > visit > walk > leaf         2
  `;
  expect(draw(text, { fold: true })).toEqual(["main:0+7", "walk:0+7", "leaf:0+4 visit:4+3"]);
});

describe("search", () => {
  const search = (text: string, request: FlameRequest) => flameGraph(flameProfile(text), request).search;

  test("counts a sample once, however many of its frames match", () => {
    const text = "main > parseAll > parseOne > parseAll 3\n main > other 1";
    expect(search(text, { search: "PARSE" })).toMatchObject({ by: "name", functions: 2, weight: 3000 });
    expect(search(text, { search: "one | other" })?.weight).toBe(4000);
    expect(search(text, { search: "parseOne", fold: true })?.weight).toBe(3000);
    expect(search(text, { search: " | " })).toBeNull();
  });

  test("turns to files when no name matches, and takes its text literally", () => {
    const text = "main > map@node_modules/lodash/map.js 3\n main 1";
    expect(search(text, { search: "lodash" })).toMatchObject({ by: "file", functions: 1, weight: 3000 });
    expect(search(text, { search: "lodash", own: true })?.functions).toBe(0);
    expect(search(text, { search: ".*(" })?.functions).toBe(0);
  });

  test("includes frames too narrow to send, and shows where they are", () => {
    const narrow = Array.from({ length: 20 }, (_, index) => `main > step${index} > needle 1`);
    const graph = flameGraph(flameProfile(["main > big 80", ...narrow].join("\n")), {
      search: "needle",
      resolution: 10,
    });
    expect(picture(graph)).toEqual(["main:0+100", "big:0+80 [20]*:80+20"]);
    expect(graph.search?.weight).toBe(20_000);
    expect(Object.values(graph.functions).map(({ name }) => name)).not.toContain("needle");
  });
});

test("a window brings the detail of its part, and nothing else", () => {
  const text = "main > big > inner 97\n main > a > x 2\n main > b 1";
  expect(draw(text, { resolution: 10 })).toEqual(["main:0+100", "big:0+97", "inner:0+97"]);
  expect(draw(text, { resolution: 10, window: { from: 97_000, to: 100_000 } })).toEqual([
    "main:0+100",
    "a:97+2 b:99+1",
    "x:97+2",
  ]);
});

test("time order groups narrow neighbours", () => {
  const text = `main > big 50\n${"main > a 1\n main > b 1\n".repeat(25)}`;
  expect(draw(text, { order: "time", resolution: 10 })).toEqual([
    "main:0+100",
    "big:0+50 [40]:50+40 [10]:90+10",
  ]);
});

test.each(["merged", "time", "inverted"] as const)(
  "a stack 200,000 deep is cut visibly in %s order",
  (order) => {
    const depth = 200_000;
    const self = new Float64Array(depth).fill(1000, depth - 1);
    const profile = {
      functions: [functionFromText("ping"), functionFromText("pong")],
      tree: {
        parent: Int32Array.from(self, (_, node) => node - 1),
        fn: Int32Array.from(self, (_, node) => node % 2),
      },
      self,
      samples: { node: Int32Array.of(depth - 1), time: Float64Array.of(0), duration: Float64Array.of(1000) },
    };
    const graph = flameGraph(profile, { order, own: true, search: "pong" });
    expect([graph.rows.length, graph.deeper, graph.search?.weight]).toEqual([MAX_ROWS, true, 1000]);
    expect(flameGraph(profile, { order, fold: true })).toMatchObject({ rows: { length: 2 }, deeper: false });
  },
);

test("a picture with too many frames gets coarser rather than larger", () => {
  const chain = Array.from({ length: 40 }, (_, depth) => `f${depth}`).join(" > ");
  const text = Array.from({ length: 1000 }, (_, index) => `root${index} > ${chain} 1`).join("\n");
  expect(draw(`wide 100\n${text}`)).toEqual(["wide:0+100 [1000]:100+1000"]);
});

describe("on random profiles", () => {
  const options = { seed: 6, numRuns: 150 };
  const request = fc.record({
    order: fc.constantFrom("merged", "time", "inverted"),
    own: fc.boolean(),
    fold: fc.boolean(),
  });

  test("self times add up, and every frame lies inside one above it", () => {
    const property = fc.property(stacksText, request, (text, asked) => {
      const { rows, functions, busy } = flameGraph(flameProfile(text), asked);
      const frames = rows.flat().filter(({ fn }) => functions[fn].origin !== "idle");
      expect(frames.reduce((sum, { self }) => sum + self, 0)).toBe(busy);
      rows.forEach((row, depth) =>
        row.forEach(({ start, width }, index) => {
          if (index > 0) expect(start).toBeGreaterThanOrEqual(row[index - 1].start + row[index - 1].width);
          const holds = (above: (typeof row)[0]) =>
            above.start <= start && start + width <= above.start + above.width;
          if (depth > 0) expect(rows[depth - 1].some(holds)).toBe(true);
        }),
      );
    });
    fc.assert(property, options);
  });

  test("pruning never moves a frame, nor changes the matched time", () => {
    const property = fc.property(
      stacksText,
      request,
      fc.integer({ min: 1, max: 20 }),
      (text, asked, resolution) => {
        const full = flameGraph(flameProfile(text), { ...asked, search: "beta" });
        const window = { from: full.extent.to / 3, to: full.extent.to };
        const pruned = flameGraph(flameProfile(text), { ...asked, search: "beta", resolution, window });
        pruned.rows.forEach((row, depth) => {
          for (const frame of row) if (!frame.group) expect(full.rows[depth]).toContainEqual(frame);
        });
        const matching = text.split("\n").filter((line) => line.includes("beta"));
        expect(pruned.search?.weight).toBe(
          matching.reduce((sum, line) => sum + Number(line.split(" ").at(-1)) * 1000, 0),
        );
      },
    );
    fc.assert(property, options);
  });

  test("a standalone page's data draws the same picture", () => {
    const property = fc.property(stacksText, request, (text, asked) => {
      const held = JSON.parse(JSON.stringify(toDocument(flameProfile(text), { title: "", subtitle: "" })));
      expect(picture(flameGraph(fromDocument(held), asked))).toEqual(draw(text, asked));
    });
    fc.assert(property, options);
  });
});

test("marks follow their nodes, into a standalone page too", () => {
  const mark = (node: number) => ({ color: "#ff0000", rows: [["Node", String(node)]] as [string, string][] });
  const profile = { ...flameProfile("gone 0\n main > a 1\n main > b 2"), mark };
  const held = toDocument(profile, { title: "", subtitle: "" });
  expect(held.functions.map(({ name }) => name)).toEqual(["main", "a", "b"]);
  for (const each of [profile, fromDocument(held)]) {
    const { rows } = flameGraph(each, { order: "inverted", fold: true });
    expect(rows.map((row) => row.map((frame) => frame.mark?.rows[0][1]))).toEqual([["1"], ["3", "2"]]);
  }
});
