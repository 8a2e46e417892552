import { runInContext, runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { withoutProbes } from "../../lib/agent/probes/source-text";
import { instrument } from "../../lib/instrument/instrument";
import { RUNTIME_GLOBAL } from "../../lib/instrument/protocol";
import { Realm, rewritten } from "./support";

/** Each logs something that a careless rewrite would change. */
const TRAPS: Record<string, string> = {
  "a line that only a missing semicolon ends":
    "let a = 1; const f = () => a++\n(log(f()))\nfunction* g() { a = yield\n[log(2)] } [...g()]",
  "await after a slash": "(async () => log(6/await 2))()",
  "a dangling else": "if (0) if (1) log(1); else log(2)\nelse log(3)",
  "labels on loops": "a: b: for (;;) { for (;;) { log(1); break a; } } c: { log(2); break c; }",
  "a function as the body of if": "if (1) function f() { return 1 } log(f())",
  "a block function named like an outer one":
    "log((function () { function f() { return 1 } { function f() { return 2 } } return f() })())",
  "a var named like a function in an earlier block":
    "(function () { { function v() {} } { var v = 1 } log(v) })()",
  "eval that declares a function's name":
    "log((function () { function f() {} eval('var f = 1'); return f })())",
  "a variable in its dead zone that a statement skips":
    "0 && list.push(1); (() => { 0 && list.pop(); })(); const list = []; log(1)",
  "a dead zone in a switch": "switch (1) { case 0: let a = []; case 1: 0 && a.push(1); log(1) }",
  "a body that hides what its head assigns":
    "let a; if (a = 1) { log(1); let a } for (const b of [1]) { log(2); let b }",
  "a parameter in its dead zone": "(function (a = (() => { 0 && b.push(); })(), b) { log(b) })()",
  "this before super": "new (class extends Object { constructor() { 0 && this.m(); super(); log(1) } })",
  "a global with a getter":
    "Object.defineProperty(globalThis, 'g', { get() { log('read'); return [] } }); g.push(1);",
  "return, yield and functions inside with":
    "const all = new Proxy({}, { has(_, key) { log(key) } }); function* g() { with (all) with (all) { for (;;) return yield (() => 1)() } } log([...g()])",
  "a bare return in an async generator":
    "(async function* () { return })().next().then(() => log(1)); Promise.resolve().then(() => log(2)).then(() => log(3))",
  "names that V8 infers for stacks":
    "function make() { return [() => new Error().stack.split('\\n')[1].replace(/:\\d+\\)?$/, '')] } log((0, make()[0])())",
  "a sequence as the result": "log((function () { return 1, 2 })())",
  "a finally that cancels a return": "log((function () { for (;;) try { return 1 } finally { break } })())",
  "names like the probes' own": "const $_c = 1, $0_p = 2; log((() => $_c + $0_p)())",
  "a comment that only the start of a file allows": "--> comment\nlog(1) // no line break",
  "non-breaking spaces": "function f() {\u00a0 \u00a0return\u00a01\u00a0}\u00a0log(String(f))",
  "the name of a class with no name":
    "const A = class { static seen = this.name }; log(A.seen, Reflect.ownKeys(A).join(), String(A))",
};

describe.each(["count", "full"] as const)("in %s mode", (mode) => {
  test.each(Object.entries(TRAPS))("%s", async (_, source) => {
    const { logged } = await new Realm("sample").run(source);
    expect(logged).not.toEqual([]);
    expect((await new Realm(mode).run(source)).logged).toEqual(logged);
    expect(withoutProbes(rewritten(source, { trace: mode === "full" }).code)).toBe(`${source}\n`);
  });

  test("a script keeps its completion value and its globals, and can run twice", () => {
    const realm = new Realm(mode);
    const run = (source: string, key: string) =>
      runInContext(realm.prepare(source, { kind: "script", key }), realm.context);
    for (const _ of [1, 2])
      expect(run("'use strict'; ({ wrapper(n) { return n + 1; } });", "a.js").wrapper(1)).toBe(2);
    expect(Object.keys(realm.context)).toEqual(["log", "wait", "untraced"]);
    expect(run("let shared = 3; function read() { return shared; } 4", "b.js")).toBe(4);
    expect(runInContext("read() + shared", realm.context)).toBe(6);
    expect(realm.calls()).toMatchObject({ wrapper: 2, read: 1 });
    expect(Object.keys(realm.context)).toEqual(["log", "wait", "untraced", "read"]);
  });

  test("a script with declarations adds no global, and shows `with` no name of ours", () => {
    const realm = new Realm(mode);
    const source =
      "let seen = []; with (new Proxy({}, { has: (_, name) => !seen.push(name) })) (() => 1)(); seen.join()";
    const code = realm.prepare(source, { kind: "script" });
    const names = () => runInContext("Object.getOwnPropertyNames(this)", realm.context).length;
    const before = names();
    expect([runInContext(code, realm.context), names()]).toEqual(["", before]);
  });
});

test("a throw that has its line to itself keeps that line as written", () => {
  const source = "function f(a) {\n  if (a)\n    throw a; // why\n  a++\n  throw new Error('b')\n}\n";
  const throwsIn = (text: string) => text.split("\n").filter((line) => line.includes("throw"));
  expect(throwsIn(rewritten(source).code)).toEqual(throwsIn(source));
});

test("a probe that overflows the stack never comes between code and its cleanup", () => {
  const source =
    "try { arm(); log(0); try { log(9); } finally { log(1); log(2); } } catch { log(3); } finally { disarm(); }";
  const logged: number[] = [];
  let full = false;
  const overflow = () => {
    if (full) throw new RangeError("Maximum call stack size exceeded");
  };
  const load = () => ({ counts: [{ _0: -9 }], tickets: [{ start: () => overflow }] });
  runInNewContext(`(function () {${rewritten(source).code}})()`, {
    [RUNTIME_GLOBAL]: { load },
    arm: () => (full = true),
    disarm: () => (full = false),
    log: (value: number) => logged.push(value),
  });
  expect(logged).toEqual([0, 1, 2, 3]);
});

test("asm.js is left valid, and so uncounted", () => {
  const asm = "function Module() { 'use asm'; function one() { return 1; } return { one: one }; }";
  const { code, functions } = rewritten(asm);
  expect(code).toContain(asm.slice(0, -1));
  expect(functions.map((fn) => fn.counted)).toEqual([true, false, false]);
});

test("a compiler's glue is neither counted nor traced, but the code that it wraps is", () => {
  const realm = new Realm("full");
  const source = "var wrap = (f) => f();\nwrap(() => {\n  (function real() {})();\n});";
  runInContext(
    `(function () {${realm.prepare(source, { isGlue: ({ line }) => line < 3 })}})()`,
    realm.context,
  );
  expect(realm.calls()).toEqual({ "(top level)": 1, real: 1 });
  expect(realm.steps().filter((step) => step.event === "line")).toEqual([]);
});

test("text that cannot be rewritten gets a reason", () => {
  const reason = (source: string) => instrument(source, { key: "k", trace: true });
  expect(reason("let a; let a;")).toMatchObject({
    ok: false,
    reason: expect.stringContaining("does not parse"),
  });
  expect(reason(rewritten("f()").code)).toMatchObject({
    ok: false,
    reason: expect.stringContaining("already"),
  });
});
