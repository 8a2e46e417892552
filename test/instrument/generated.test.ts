import fc from "fast-check";
import { expect, test } from "vitest";
import { endsCall } from "../../lib/analysis/trace/step";
import { Realm } from "./support";

type Kind = "function" | "async function" | "function*" | "async function*";
const KINDS: Kind[] = ["function", "async function", "function*", "async function*"];
const FUNCTIONS = 4;

/** One of the templates, with a generated part in place of each `#letter`. */
function filled(templates: string[], parts: Record<string, fc.Arbitrary<string>>): fc.Arbitrary<string> {
  return fc.constantFrom(...templates).chain((template) => {
    const pieces = template.split(/#(\w)/).map((piece, at) => (at % 2 ? parts[piece] : fc.constant(piece)));
    return fc.tuple(...pieces).map((texts) => texts.join(""));
  });
}

function expression(kind: Kind, depth: number): fc.Arbitrary<string> {
  if (depth === 0) return fc.constantFrom("a", "b", "1", "0", "a++", "list.length", "note(a)", "thenable(b)");
  const templates = ["#e", "note(#e)", "(#e && #e)", "(#e ? #e : #e)", "(#e, #e)", "(b = #e)", "(a += #e)"];
  templates.push(
    "list.push(#e)",
    "call(#f, #e)",
    "call(#f, #e)",
    "(() => #p)()",
    "[#e][0]",
    "Promise.resolve(#e)",
  );
  if (kind.startsWith("async")) templates.push("(await #e)", "(await call(#f, #e))");
  if (kind.endsWith("*")) templates.push("(yield #e)", "(yield)", "(yield* [#e])");
  return filled(templates, {
    e: expression(kind, depth - 1),
    p: expression("function", 0),
    f: fc.nat(FUNCTIONS - 1).map((index) => `f${index}`),
  });
}

function statement(kind: Kind, depth: number): fc.Arbitrary<string> {
  const simple = [
    "note(#e);",
    "note(#e)\n",
    "b = #e\n",
    "var v = #e;",
    "return #e;",
    "return\n",
    "\nthrow #e\n",
  ];
  const nested = [
    "{ #s #s }",
    "if (#e) #s",
    "if (#e) { #s } else #s",
    "{ let a = 2; #s }",
    "{ #s let b = #e; }",
  ];
  nested.push("for (let i = 0; i < 2; i++) #s", "for (const a of [1, 2]) { if (#e) continue; #s }");
  nested.push("do #s while (0)\n", "for (;;) { try { #s } finally { break } }", "try { #s } catch { #s }");
  nested.push(
    "try { #s } catch (a) { note(a); #s } finally { #s }",
    "switch (#e) { case 1: #s default: #s }",
  );
  nested.push("with ({ a: 7 }) #s", "{ { function v() { return a } note(v()) } #s }");
  if (kind.startsWith("async")) nested.push("for await (const b of [#e, 2]) #s");
  const parts = { e: expression(kind, 2) };
  return depth === 0
    ? filled(simple, parts)
    : filled([...simple, ...nested, ...nested], { ...parts, s: statement(kind, depth - 1) });
}

const definition = fc
  .constantFrom(...KINDS)
  .chain((kind) =>
    fc
      .array(statement(kind, 2), { minLength: 1, maxLength: 4 })
      .map((body) => ({ kind, body: body.join(" ") })),
  );

/** Drives whatever a function gives, while a chain of promise jobs marks the turns. */
const DRIVER = `
  let fuel = 25;
  const list = [];
  const show = (value) => (value instanceof Error ? value.name : typeof value === "object" ? "object" : String(value).slice(0, 30));
  const note = (value) => (log(show(value)), value);
  const thenable = (value) => ({ then(resolve) { log("then"); resolve(value); } });
  const watch = (value) => value instanceof Promise ? (value.then((v) => log("kept " + show(v?.value ?? v)), (e) => log("broken " + show(e))), value) : value;
  function call(fn, argument) {
    if (fuel-- <= 0) return 0;
    const result = fn(argument);
    if (!result?.next) return watch(result);
    for (const method of ["next", "next", fuel % 2 ? "return" : "throw", "next"])
      try { note(watch(result[method](fuel)).value); } catch (error) { note(error); }
    return 3;
  }
  for (const fn of [f0, f1, f2, f3]) try { note(call(fn, 1)); } catch (error) { log("threw " + show(error)); }
  let turns = Promise.resolve();
  for (let turn = 0; turn < 30; turn++) turns = turns.then(() => log("turn " + turn));`;

const program = fc
  .array(definition, { minLength: FUNCTIONS, maxLength: FUNCTIONS })
  .map(
    (all) =>
      all.map(({ kind, body }, index) => `${kind} f${index}(a, b = 2) { ${body} }\n`).join("") + DRIVER,
  );

test("generated programs give the same results, side effects and order of promise jobs in every mode", async () => {
  const property = fc.asyncProperty(program, async (source) => {
    const { logged } = await new Realm("sample").run(source);
    const realms = [
      new Realm("count"),
      new Realm("trace", { budget: 30 }),
      new Realm("full"),
      new Realm("trace"),
    ];
    for (const realm of realms) expect((await realm.run(source)).logged).toEqual(logged);

    const [counted, budgeted, traced] = realms.map((realm) => realm.counts());
    expect(budgeted).toEqual(counted);
    expect(traced).toEqual(counted);
    // Without a `finally` in each function, the trace is the same.
    expect(realms[3].trace()).toBe(realms[2].trace());
    // Every counted call is in the full trace, and none that has no way to stay suspended is left open.
    const steps = realms[2].steps();
    const calls = steps.filter((step) => step.event === "call");
    expect(calls.length).toBe(counted.reduce((sum, fn) => sum + fn.calls, 0));
    const lastSteps = new Map(steps.map((step) => [step.frame!.call.id, step]));
    expect([...lastSteps.values()].filter((step) => !endsCall(step) && step.event !== "suspend")).toEqual([]);
  });
  await fc.assert(property, {
    seed: 20_260_101,
    numRuns: Number(process.env.SMILEY_TEST_RUNS ?? 150),
    endOnFailure: true,
  });
});
