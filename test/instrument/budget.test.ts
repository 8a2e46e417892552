import { expect, test } from "vitest";
import { EXAMPLE_CALLS, EXAMPLE_STEPS, RARE_CALLS, REFILLED_CALLS } from "../../lib/agent/probes/budget";
import { Realm } from "./support";

const PROGRAM = `
  function early(n) { return n; }
  function late(n) { return n; }
  function long() { let sum = 0; for (let i = 0; i < 5000; i++) sum += i; return sum; }
  for (let i = 0; i < 1000; i++) early(i);
  for (let i = 0; i < 1000; i++) late(i);
  long();`;
const CALLS = { "(top level)": 1, early: 1000, late: 1000, long: 1 };

function stepsOf(realm: Realm, name: string) {
  return realm.steps().filter((step) => step.site.fn.name === name && step.event !== "gap");
}

test("within the budget the trace is complete", async () => {
  const realm = await new Realm("trace").run(PROGRAM);
  expect(realm.trace()).toBe((await new Realm("full").run(PROGRAM)).trace());
  expect(realm.trace()).not.toContain("gap");
  expect(realm.calls()).toEqual(CALLS);
});

test("past the budget each function keeps its first calls, bounded, and counts stay exact", async () => {
  const realm = await new Realm("trace", { budget: 300 }).run(PROGRAM);
  const whole = (await new Realm("full").run(PROGRAM)).trace().split("\n");
  expect(realm.trace().split("\n").slice(0, 301)).toEqual(whole.slice(0, 301));
  expect(realm.steps().findIndex((step) => step.event === "gap")).toBeLessThan(305);

  const examples = stepsOf(realm, "late").filter((step) => step.event === "call");
  expect(examples.map((step) => Number(step.changes[0].value!.text))).toEqual([...Array(RARE_CALLS).keys()]);
  for (const { seq } of examples) expect(realm.steps()[seq - 1].event).toBe("gap");

  const long = stepsOf(realm, "long");
  expect(long.length).toBeLessThan(2 * EXAMPLE_STEPS);
  expect(long.at(-1)).toMatchObject({ event: "return", value: { text: "12497500" } });
  expect(realm.steps()[long.at(-1)!.seq - 1].event).toBe("gap");
  expect(realm.calls()).toEqual(CALLS);
});

function callsOf(realm: Realm, name: string): number {
  return stepsOf(realm, name).filter((step) => step.event === "call").length;
}

test("loops that use up the budget and the allowance leave room for a function that is called rarely", async () => {
  const loops = Array.from({ length: 30 }, () => "Array.from({ length: 300 }, (_, i) => i);");
  const realm = await new Realm("trace", { budget: 300 }).run(`${loops.join("\n")}
    function hasty(n) { return n; }
    function rare(n) { return n; }
    for (let i = 0; i < 40; i++) { hasty(i); }
    for (let i = 0; i < 40; i++) { wait(5000); rare(i); }`);
  expect([callsOf(realm, "hasty"), callsOf(realm, "rare")]).toEqual([EXAMPLE_CALLS, 40]);
  expect(realm.steps().length).toBeLessThan(3500);
});

test("a service has examples from every second, at a bounded rate, but none of its hottest function", () => {
  const realm = new Realm("trace", { budget: 300 });
  const { serve } = realm.load(`
    const hot = (n) => n;
    function handle(id) { for (let i = 0; i < 6000; i++) hot(i); return id; }
    exports.serve = () => { for (let id = 0; id < 100; id++) { wait(10_000); handle(id); } };`);
  const seconds = Array.from({ length: 12 }, () => {
    serve();
    return { handle: callsOf(realm, "handle"), hot: callsOf(realm, "hot"), steps: realm.steps().length };
  });
  for (let second = 4; second < seconds.length; second++) {
    const [before, now] = seconds.slice(second - 1);
    expect(now.handle - before.handle).toBeGreaterThan(0);
    expect(now.handle - before.handle).toBeLessThanOrEqual(REFILLED_CALLS);
    expect(now.hot).toBe(before.hot);
    expect(now.steps - before.steps).toBeLessThan(400);
  }
  expect(realm.calls()).toMatchObject({ handle: 1200, hot: 7_200_000 });
});

test("between a pause and a resume nothing is counted or traced", () => {
  const realm = new Realm("trace");
  const work = realm.load("module.exports = function work(n) { return n; };");
  realm.runtime.pause();
  work(1);
  realm.runtime.resume();
  work(2);
  expect(realm.calls()).toEqual({ work: 1 });
  expect(stepsOf(realm, "work").map((step) => step.value?.text)).toEqual([undefined, undefined, "2"]);
});

test.each([
  ["before the next call", "untraced.attempt(() => fail(), () => fine());"],
  ["with nothing after it", "Promise.resolve().then(() => fail()).catch(Boolean);"],
  [
    "before a call resumes",
    "Promise.resolve().then(() => fail()).catch(Boolean); (async () => { await 0; })();",
  ],
  [
    "under an outer call of the same function",
    "const wrap = (f) => f(); wrap(() => untraced.attempt(() => wrap(fail), fine));",
  ],
  [
    "in the very function that is further out",
    "function again(n) { return n ? untraced.attempt(again, fine) : n.x; } again(1);",
  ],
  [
    "but not where a getter is called",
    "const o = { get x() { return fine(); } }; (() => o.x + [1].map(fine))();",
  ],
])("calls end where code without probes catches their exception, %s", async (_, use) => {
  const source = `function fail() { return null.x; }\nfunction fine() { return 1; }\n${use}`;
  expect((await new Realm("trace").run(source)).trace()).toBe((await new Realm("full").run(source)).trace());
});

test("full mode stops at its limit, says so once, and goes on counting", async () => {
  const realm = await new Realm("full", { limit: 100 }).run(PROGRAM);
  expect(realm.steps().length).toBeLessThan(105);
  expect(realm.steps().at(-1)).toMatchObject({ event: "gap", detail: "limit" });
  expect(realm.limits).toEqual([100]);
  expect(realm.calls()).toEqual(CALLS);
});

test.each(["count", "trace", "full"] as const)(
  "in %s mode a drain gives the calls since the last",
  (mode) => {
    const realm = new Realm(mode, { budget: 10 });
    const source = "module.exports = function work(times) { if (times > 1) work(times - 1); };";
    realm.load(source)(3);
    expect(realm.calls()).toEqual({ "(top level)": 1, work: 3 });
    expect(realm.calls()).toEqual({});
    realm.load(source)(40);
    expect(realm.calls()).toEqual({ "(top level)": 1, work: 40 });
  },
);

test("a generator counts once, when it is first advanced", async () => {
  const realm = await new Realm("count").run("function* g() { yield 1; yield 2; } g(); g(); [...g()];");
  expect(realm.calls().g).toBe(1);
});
