import { Session } from "node:inspector/promises";
import { compileFunction } from "node:vm";
import { expect, test } from "vitest";
import { isInserted, originalColumn } from "../../lib/instrument/columns";
import { outline } from "../../lib/instrument/outline";
import { Realm, rewritten } from "./support";

function namesIn(source: string) {
  return outline(source)!
    .slice(1)
    .map((fn) => fn.name);
}

test.each([
  [
    "class A { constructor() {} m() {} static s() {} #p() {} f = () => {} }",
    "A.constructor,A.m,A.s,A.#p,A.f",
  ],
  [
    "class A { get size() {} set size(n) {} *[Symbol.iterator]() {} }",
    "get A.size,set A.size,A[Symbol.iterator]",
  ],
  ["const A = class { m() { this.later = () => {}; } }", "A.m,A.later"],
  ["function A() { this.m = function () {}; } A.prototype.n = function n() {};", "A,A.m,A.n"],
  ["var pp = Parser.prototype; pp.parse = function () {};", "Parser.parse"],
  ["A.prototype = { m() {} }; Object.assign(B.prototype, { n() {} });", "A.m,B.n"],
  ["Object.defineProperty(A.prototype, 'size', { get() {} });", "get A.size"],
  ["Object.defineProperties(A.prototype, { size: { set(n) {} } });", "set A.size"],
  ["const api = { get() {}, users: { 'by id': () => {} } };", "api.get,api.users.by id"],
  ["exports.a = () => {}; module.exports = { b() {} }; module.exports = () => {};", "a,b,module.exports"],
  ["const f = cached || (() => {}), g = function own() {};", "f,own"],
  ["var A = class _A { m() {} }, f = __name(() => {}, 'f');", "A.m,f"],
  ["export default function () {}", "default"],
  [
    "function render(items) { return items.map(() => () => {}); }",
    "render,items.map callback in render,(anonymous) in render",
  ],
  ["app.get('/users', () => new Promise(() => {}));", 'app.get("/users") callback,new Promise callback'],
])("%s", (source, names) => {
  expect(namesIn(source).join()).toBe(names);
});

test("types and overloads are passed over", () => {
  const source = "function f(a: 1): void;\nfunction f<T extends () => void>(a: T) {}";
  expect(outline(source, { typescript: true })!.slice(1)).toMatchObject([{ name: "f", line: 2, column: 33 }]);
});

test("a hash follows the function's text, not its place or its line endings", () => {
  const hashOf = (source: string) => outline(source)![1].textHash;
  expect(hashOf("\n\nfunction f() {\r\n}")).toBe(hashOf("function f() {\n}"));
  expect(hashOf("function f() { 1 }")).not.toBe(hashOf("function f() { 2 }"));
});

test("what does not parse has no outline", () => {
  expect(outline("let a; let a;")).toBeNull();
});

const SHAPES = `const é = "😀"; exports.all = [function /* ( */ a /* ( */ () {}, async x => x, (x) => x,\r
  async function* () {}, { get ["(" + 1]() {}, async *m () {} }.m,\u2028 class { static  s() {} }.s];`;

async function enginePlaces(functions: unknown[]) {
  const session = new Session();
  session.connect();
  Object.assign(globalThis, { inspected: functions });
  const places = [];
  for (const index of functions.keys()) {
    const { result } = await session.post("Runtime.evaluate", { expression: `inspected[${index}]` });
    const { internalProperties } = await session.post("Runtime.getProperties", {
      objectId: result.objectId!,
    });
    const { lineNumber, columnNumber } = internalProperties!.find(
      (each) => each.name === "[[FunctionLocation]]",
    )!.value!.value;
    places.push({ line: lineNumber + 1, column: columnNumber + 1 });
  }
  session.disconnect();
  return places;
}

test("a place inside a probe is told from one in the source", () => {
  const { code, columns } = rewritten("f(() => 1); g();", { trace: false });
  const inserted = (text: string) => isInserted(columns, 1, code.indexOf(text) + 1);
  expect(["f(", "var", "=>", "return", "g()"].map(inserted)).toEqual([false, true, false, true, false]);
});

test("positions are V8's own, also when mapped back from rewritten code", async () => {
  const expected = outline(SHAPES)!
    .filter((fn, index) => index > 0 && !fn.name.startsWith("get "))
    .map(({ line, column }) => ({ line, column }));
  const exports = { all: [] };
  compileFunction(SHAPES, ["exports"])(exports);
  expect(await enginePlaces(exports.all)).toEqual(expected);

  const { columns } = rewritten(SHAPES, { guardAll: true });
  const moved = await enginePlaces([...new Realm("full").load(SHAPES).all]);
  expect(moved).not.toEqual(expected);
  expect(moved.map(({ line, column }) => ({ line, column: originalColumn(columns, line, column) }))).toEqual(
    expected,
  );
});
