import { inspect } from "node:util";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Snapshots } from "../../lib/agent/trace/snapshots";
import { DEFAULT_VALUE_OPTIONS, type ValueOptions } from "../../lib/model/trace-format";

const snapshots = (options: Partial<ValueOptions> = {}) =>
  new Snapshots({ ...DEFAULT_VALUE_OPTIONS, redact: false, ...options });
const show = (value: unknown, options?: Partial<ValueOptions>) => String(snapshots(options).of(value, false));
const asNode = (value: unknown) => inspect(value, { breakLength: Infinity, compact: true });

class Point {
  x = 1;
  y = 2;
}
class Stack extends Array {}
class Registry extends Map {}

describe("values look as in Node", () => {
  const cycle: Record<string, unknown> = { name: "a" };
  cycle.self = { back: cycle };
  const holes = [1, 2, 3, 4, 5];
  delete holes[1];
  delete holes[2];
  const values = {
    numbers: [0, -0, -7, 1.5, 2 ** 31, -(2 ** 31), 1e21, NaN, -Infinity],
    primitives: [undefined, null, true, 12n, Symbol("s"), Symbol()],
    quotes: ["it's", `"it's"`, '`"it\'s"`', "${'\"}", "back\\slash"],
    controls: "\0\b\t\n\v\f\r\x1b\x7f\x9f \ud800 \udc00 😀 é",
    instance: new Point(),
    subclasses: [Stack.from([1]), new Registry([[1, 2]])],
    keys: { plain: 1, "two words": 2, 3: 3, _a1: 4, $: 5, "": 6 },
    collections: [new Map([["a", { b: 1 }]]), new Set([1, "2"]), new Map(), new Set(), [], {}],
    typed: [
      new Uint8Array([1, 2]),
      new Float64Array(1),
      new BigInt64Array(1),
      Buffer.from("hi"),
      Buffer.alloc(0),
    ],
    bare: Object.assign(Object.create(null), { a: 1 }),
    depth: {
      a: { b: { c: { d: 1 }, list: [1], map: new Map([[1, 1]]), point: new Point(), none: [], empty: {} } },
    },
    cycle,
    holes,
    match: Object.assign(["a"], { index: 0 }),
    accessors: Object.defineProperties(
      {},
      {
        a: { get: Date.now, enumerable: true },
        b: { set: Date.now, enumerable: true },
        c: { get: Date.now, set: Date.now, enumerable: true },
      },
    ),
    builtIns: [new Date(0), new Date(NaN), /a[/]\n/giu, new WeakMap(), new WeakSet()],
    boxed: [Object(1), Object("a"), Object(false), Object(1n), Object(Symbol("s"))],
    functions: runInNewContext(
      "[function f() {}, async function g() {}, function* h() {}, () => {}, class A {}, class B extends Map {}]",
    ),
    generator: (function* () {})(),
    arguments: runInNewContext("(function () { return arguments })(1, 2)"),
    otherRealm: runInNewContext("[new Map([[1, 2]]), new Set([1]), new Date(0), { a: [1] }]"),
  };
  test.each(Object.entries(values))("%s", (_name, value) => expect(show(value)).toBe(asNode(value)));

  test("any small value", () => {
    const string = fc.string({ unit: "binary", maxLength: 6 });
    const value = fc.anything({
      key: fc.string({ maxLength: 4 }),
      stringUnit: "binary",
      maxDepth: 4,
      maxKeys: 4,
      withMap: true,
      withSet: true,
      withBigInt: true,
      withDate: true,
    });
    const large = { width: 100, length: 10_000 };
    fc.assert(
      fc.property(fc.oneof(string, value), (each) => void expect(show(each, large)).toBe(asNode(each))),
      { seed: 1, numRuns: 1000 },
    );
  });

  test("an error, as Node shows one without a stack", () => {
    class PaymentError extends Error {
      code = 402;
    }
    expect(show(new TypeError("bad"))).toBe("[TypeError: bad]");
    expect(show(new PaymentError("no", { cause: new Error("why") }))).toBe(
      "[PaymentError: no] { code: 402, [cause]: [Error: why] }",
    );
    expect(show(new AggregateError([1], "all"))).toBe("[AggregateError: all] { [errors]: [ 1 ] }");
  });
});

describe("a cut is marked", () => {
  const numbers = Array.from({ length: 5 }, (_, index) => index);
  test.each([
    [numbers, "[ 0, 1, ... 3 more items ]"],
    [new Set(numbers), "Set(5) { 0, 1, ... 3 more items }"],
    [new Map(numbers.entries()), "Map(5) { 0 => 0, 1 => 1, ... 3 more items }"],
    [{ a: 1, b: 2, c: 3 }, "{ a: 1, b: 2, ... 1 more property }"],
    [Buffer.from(numbers), "<Buffer 00 01 ... 3 more bytes>"],
    ["x".repeat(25), "'xxxxxxxxxx'... 15 more characters"],
    [`${"x".repeat(9)}😀`, "'xxxxxxxxx'... 2 more characters"],
    [10n ** 12n, "1000000000... 4 more characters"],
    [[[1]], "[ [Array] ]"],
  ])("%#", (value, text) => expect(show(value, { depth: 0, width: 2, length: 10 })).toBe(text));

  test("a value that is wide at every level stays short", () => {
    const wide = (item: unknown) => Array.from({ length: 20 }, () => item);
    expect(show(wide(wide(wide("x".repeat(1000))))).length).toBeLessThan(7000);
  });

  test("a large member does not hide the members after it", () => {
    const records = Array.from({ length: 20 }, () => ({ text: "x".repeat(100) }));
    expect(show({ records, log: [1], total: 5 })).toMatch(/ more items ], log: \[ 1 ], total: 5 }$/);
  });

  test("large objects turn brief once they have cost much, unless bounds were chosen", () => {
    const wide = Array.from({ length: 20 }, () => "x".repeat(150));
    const after = (taker: Snapshots) =>
      Array.from({ length: 500 }, () => String(taker.of(wide, false))).at(-1);
    const sparing = new Snapshots(DEFAULT_VALUE_OPTIONS, () => 0);
    expect(after(sparing)).toMatch(/ 12 more items ]$/);
    sparing.renewAllowance();
    expect(sparing.of(wide, false)).toBe(asNode(wide));
    expect(after(new Snapshots({ ...DEFAULT_VALUE_OPTIONS, width: 21 }, () => 0))).toBe(asNode(wide));
  });

  test("objects that are slow to read end up as their names, and come back with time", () => {
    let time = 0;
    const taker = new Snapshots(DEFAULT_VALUE_OPTIONS, () => (time += 10_000));
    const value = { a: { b: 1 }, c: 2, d: 3, e: 4 };
    const shown = new Set(Array.from({ length: 100 }, () => taker.of(value, false)));
    expect([...shown]).toEqual([
      asNode(value),
      "{ a: [Object], c: 2, d: 3, ... 1 more property }",
      "[Object]",
    ]);
    expect(taker.of([1, 2], false)).toBe("[ ... 2 more items ]");
    time += 200_000_000;
    expect(taker.of(value, false)).toBe(asNode(value));
  });

  test("an object with very many keys is listed once, and still shows changes", () => {
    const taker = snapshots({ width: 2 });
    const counts = Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [`k${index}`, 0]));
    expect(taker.of(counts, false)).toBe("{ k0: 0, k1: 0, ... more properties }");
    counts.k1++;
    expect(taker.of(counts, false)).toBe("{ k0: 0, k1: 1, ... more properties }");
    for (const key of Object.keys(counts).slice(1)) delete counts[key];
    expect(taker.of(counts, false)).toBe("{ k0: 0 }");
  });

  test("a string that keeps growing is not copied at every step", () => {
    const taker = snapshots({ length: 10 });
    let text = "x".repeat(10_000_000);
    const shown = Array.from({ length: 100 }, () => String(taker.of((text += "y"), false)));
    expect(shown[0]).toBe("'xxxxxxxxxx'... 9999991 more characters");
    expect(shown.at(-1)).toBe("''... 10000100 more characters");
  });
});

test("taking a value runs none of the program's code", () => {
  const calls: PropertyKey[] = [];
  const spy = (name: PropertyKey) => () => void calls.push(name);
  const handler = new Proxy({}, { get: (_target, trap) => void calls.push(trap) });
  const watched = (target: object, ...keys: PropertyKey[]) => {
    for (const key of keys) Object.defineProperty(target, key, { get: spy(key), enumerable: true });
    return target;
  };
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  const values = [
    { toString: spy("toString"), toJSON: spy("toJSON"), [inspect.custom]: spy("inspect") },
    watched({}, "constructor", Symbol.toStringTag, Symbol.iterator),
    watched(new Error("e"), "stack", "name", "message", "cause"),
    watched(new Map([[1, 2]]), "size", "entries"),
    watched(/a/g, "flags", "source", "global"),
    watched([], 0),
    watched(() => {}, "name"),
    new Proxy({}, handler),
    new Proxy(() => {}, handler),
    Object.create(new Proxy({}, handler)),
    Object.create({ constructor: new Proxy(Point, handler) }),
    Object.setPrototypeOf(new Error("e"), new Proxy({}, handler)),
    revoked.proxy,
    ...[Map, Date, URL, RegExp, DataView, Promise].map((type) => Object.create(type.prototype)),
  ];
  const taker = snapshots({ redact: true });
  /(kept)/.exec("kept");
  for (const value of values)
    for (const each of [value, [value]]) {
      taker.ofLocal(each, false);
      taker.classSiteOf(each);
    }
  expect(RegExp.$1).toBe("kept");
  expect(calls).toEqual([]);
});

describe("what holds more than its properties never looks empty", () => {
  class Query extends URLSearchParams {
    page = 1;
  }
  class Sent extends Headers {}
  class Money extends Intl.NumberFormat {
    currency = "EUR";
  }
  const form = new FormData();
  form.set("password", "hunter2");
  test.each(
    [
      [new URLSearchParams("a=1&a=2"), "URLSearchParams { 'a' => '1', 'a' => '2' }"],
      [new URL("http://localhost/?q=x").searchParams, "URLSearchParams { 'q' => 'x' }"],
      [new URLSearchParams(), "URLSearchParams {}"],
      [new URLSearchParams("a&b&c"), "URLSearchParams { 'a' => '', 'b' => '', ... 1 more item }"],
      [new URLSearchParams("token=abc"), "URLSearchParams { 'token' => [redacted] }"],
      [new Query("a=1"), "Query { 'a' => '1', page: 1 }"],
      [Object.create(URLSearchParams.prototype), "URLSearchParams {}"],
      [new Headers({ a: "1" }), "Headers { ... }"],
      [new Sent({ a: "1" }), "Sent { ... }"],
      [form, "FormData { ... }"],
      [new Map([[1, 2]]).keys(), "[Map Iterator] { ... }"],
      [runInNewContext("new Set([1]).values()"), "[Set Iterator] { ... }"],
      ["aa".matchAll(/a/g), "[RegExp String Iterator] { ... }"],
      [new WeakRef(form), "WeakRef { ... }"],
      [new Money(), "Money { currency: 'EUR', ... }"],
      [[[[new URLSearchParams("a"), new WeakRef(form)]]], "[ [ [ [URLSearchParams], [WeakRef] ] ] ]"],
    ].map(([value, text]) => ({ value, text })),
  )("$text", ({ value, text }) => expect(show(value, { redact: true, width: 2 })).toBe(text));

  test("an iterator is not advanced, and a subclass's methods are not run", () => {
    const iterator = [1, 2].values();
    expect(show(iterator)).toBe("[Array Iterator] { ... }");
    expect([...iterator]).toEqual([1, 2]);
    const refuse = { get: () => expect.unreachable() };
    const query = Object.defineProperties(new URLSearchParams("a=1"), { entries: refuse, size: refuse });
    expect(show(query)).toBe("URLSearchParams { 'a' => '1' }");
  });
});
