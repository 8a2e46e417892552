import fc from "fast-check";
import { expect, test } from "vitest";
import { type CallGraphRequest, MAX_BOXES, callGraph } from "../../lib/analysis/call-graph";
import { layOutCallGraph } from "../../web/client/call-graph/layout";
import { flameProfile, stacksText } from "./profiles";

function lines(text: string, request: CallGraphRequest) {
  const profile = flameProfile(text);
  const { nodes, edges } = callGraph(profile, request);
  const name = (fn: number) => profile.functions[fn].name;
  return [
    ...nodes.map(({ fn, total, self }) => `${name(fn)} total=${total / 1000} self=${self / 1000}`),
    ...edges
      .map(
        (edge) =>
          `${name(edge.caller)} ${edge.indirect ? "..>" : "->"} ${name(edge.callee)} ${edge.weight / 1000}`,
      )
      .sort(),
  ];
}

test("recursion counts once in boxes and arrows, and idle and the recorder not at all", () => {
  expect(
    lines("main > walk > walk > walk 6\n main > walk 2\n (idle) 90\n (smiley) 9", { threshold: 0 }),
  ).toEqual(["main total=8 self=0", "walk total=8 self=8", "main -> walk 8", "walk -> walk 6"]);
});

test("the threshold is a share of the time drawn, and is given as a time", () => {
  const { least, busy, nodes } = callGraph(flameProfile("(smiley) 90\n a 8\n b 2"), { threshold: 0.25 });
  expect([least, busy, nodes.length]).toEqual([2500, 100_000, 1]);
});

test("an arrow through pruned functions is indirect, and boxes keep their true times", () => {
  const text = "main > a > hot 4\n main > b > hot 4\n main > c > hot 4\n main > d 1";
  expect(lines(text, { threshold: 0.5 })).toEqual([
    "main total=13 self=0",
    "hot total=12 self=12",
    "main ..> hot 12",
  ]);
});

test("only my code, and Node's plumbing left out", () => {
  const text =
    "load@node:cjs > main > map@node_modules/lodash/a.js > step 5\n load@node:cjs > main > read@node:fs 5";
  expect(lines(text, { threshold: 0.01 }).join()).not.toContain("load");
  expect(lines(text, { threshold: 0 })).toContain("load -> main 10");
  expect(lines(text, { threshold: 0.01, own: true })).toEqual([
    "main total=10 self=0",
    "step total=5 self=5",
    "main ..> step 5",
  ]);
});

test("a focus keeps only the stacks through it, however small", () => {
  expect(lines("main > rare > leaf 1\n main > leaf 999", { threshold: 0.1, focus: 1 })).toEqual([
    "main total=1 self=0",
    "rare total=1 self=0",
    "leaf total=1 self=1",
    "main -> rare 1",
    "rare -> leaf 1",
  ]);
});

test("a focus's direct caller and callee get boxes before any number of leaves, though they only pass time on", () => {
  const leaves = Array.from(
    { length: 60 },
    (_, index) => `main > next > read > scan > word > leaf${index} 2`,
  );
  expect(lines(leaves.join("\n"), { threshold: 0.01, focus: 2 })).toEqual(
    expect.arrayContaining(["next -> read 120", "read -> scan 120"]),
  );
});

test("under a long chain of wrappers, the functions that spend the time still get boxes", () => {
  const chain = Array.from({ length: 200 }, (_, index) => `wrap${index}`).join(" > ");
  const { nodes, eligible } = callGraph(flameProfile(`${chain} > a 5\n${chain} > b 5`), { threshold: 0.01 });
  expect([nodes.length, eligible]).toEqual([MAX_BOXES, 202]);
  expect(nodes.filter(({ self }) => self > 0).map(({ info }) => info.name)).toEqual(["a", "b"]);
});

test("any graph is laid out with no two boxes overlapping", () => {
  const property = fc.property(stacksText, (text) => {
    const graph = callGraph(flameProfile(text), { threshold: 0 });
    const { boxes, arrows } = layOutCallGraph(graph, false, (line) => line.length * 6);
    for (const { path } of arrows) expect(path).toMatch(/^M[\d.,LC-]+$/);
    for (const a of boxes)
      for (const b of boxes.filter((box) => box !== a))
        expect(
          Math.abs(a.x - b.x) >= (a.width + b.width) / 2 || Math.abs(a.y - b.y) >= (a.height + b.height) / 2,
        ).toBe(true);
  });
  fc.assert(property, { seed: 6, numRuns: 40 });
});
