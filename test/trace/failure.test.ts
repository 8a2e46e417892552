import { afterAll, expect, test } from "vitest";
import ts from "typescript-5";
import { failureInTrace } from "../../lib/query/trace/failure";
import { ThreadTrace } from "../../lib/query/trace/thread-trace";
import { Database } from "../../lib/store/database";
import { Project } from "../support/project";

const folder = new Project();
afterAll(() => folder.remove());

/** Runs a program, and reads its run. */
async function reading<Result>(
  name: string,
  text: string,
  options: string[],
  read: (stored: ReturnType<Database["open"]>) => Result,
) {
  folder.write(name, text);
  await folder.smiley("run", "--quiet", ...options, name);
  const database = Database.open(folder.database, { create: false });
  try {
    return read(database.open("last"));
  } finally {
    database.close();
  }
}

function origin(name: string, text: string, ...options: string[]) {
  return reading(name, text, options, (stored) => {
    const place = failureInTrace(stored);
    if (place === null) return null;
    const trace = ThreadTrace.of(stored, place.thread);
    const [{ site, locals }] = trace.stackAt(trace.step(place.step)!);
    return `${place.how} at ${site.fn.file}:${site.line}, id = ${locals.get("id")?.text}`;
  });
}

const MAIN = "async function main() {\n  await Promise.all([1, 2, 3].map((id) => forward(id)));\n}\n";
const FORWARD = "function forward(id) {\n  return price(id);\n}\n";
const failing = (value: string) =>
  `async function price(id) {\n  await null;\n  if (id > 1) throw ${value};\n}\n${FORWARD}${MAIN}`;

test.each([
  ["the first of two errors that read the same", `${failing('new Error("no such item")')}await main();`],
  ["a masked message", `${failing('new Error("postgres://app:hunter2hunter2@db/shop")')}await main();`],
  ["a value that is no Error", `${failing("{ code: 7 }")}await main();`],
  [
    "a rethrow",
    `${failing('new Error("no")')}try {\n  await main();\n} catch (error) {\n  await null;\n  throw error;\n}`,
  ],
  [
    "an async generator",
    `async function* prices(id) {\n  yield await 1;\n  throw new Error("no");\n}
async function main() {\n  for await (const price of prices(2));\n}\nawait main();`,
  ],
  [
    "a string, thrown before as well",
    `function price(id) {\n  if (id > 0) {\n    throw "no";\n  }\n}\n${FORWARD}try { forward(1); } catch {}\nforward(2);`,
  ],
  [
    "a finally on the way",
    `function price(id) {\n  try {\n    throw new Error("no");\n  } finally {\n    String(id);\n  }\n}\n${FORWARD}forward(2);`,
  ],
])("the throw is found for %s", async (_name, text) => {
  expect(await origin("main.mjs", text)).toBe("thrown at main.mjs:3, id = 2");
});

test("a rejection from a timer leads to the line that made its error", async () => {
  const text = `function fail(reject, id) {\n  reject(new Error("late"));\n}
async function main() {\n  await new Promise((_, reject) => setTimeout(fail, 1, reject, 2));\n}\nawait main();`;
  expect(await origin("timer.mjs", text)).toBe("made at timer.mjs:2, id = 2");
});

test("a worker's error is found in the worker", async () => {
  folder.write("worker.cjs", 'function price(id) {\n  throw new Error("no");\n}\nprice(2);');
  const text = 'new (require("node:worker_threads").Worker)("./worker.cjs");';
  expect(await origin("pool.cjs", text)).toBe("thrown at worker.cjs:2, id = 2");
});

test("a build for ES2016 leads to the original throw", async () => {
  const source = `async function price(id) {\n  await null;\n  if (id === 2) {\n    throw new Error("no");\n  }\n}\n${FORWARD}${MAIN}main();\n`;
  folder.write("built.ts", source);
  const { outputText } = ts.transpileModule(source, {
    fileName: "built.ts",
    compilerOptions: { target: ts.ScriptTarget.ES2016, inlineSourceMap: true },
  });
  expect(await origin("built.js", outputText)).toMatch(/^thrown at built\.ts:4,/);
});

test("past the budget, an earlier call on the same line is not taken for the one that threw", async () => {
  const text = `function price(id) {\n  return JSON.parse(id < 900 ? "1" : "{");\n}
for (let id = 0; id < 1000; id++) price(id);`;
  expect(await origin("long.cjs", text, "--trace-budget", "100")).toBeNull();
});

test("locals end with their block", async () => {
  const text = `function walk(items) {
  let total = 0;
  for (const item of items) {
    total += item;
    const same = 1;
    if (item > 1) break;
  }
  try {
    const total = 9;
    throw new Error("no");
  } catch (error) {
    total++;
  }
  return total;
}
walk([1, 2]);`;
  const seen = await reading("blocks.cjs", text, [], (stored) => {
    const trace = ThreadTrace.of(stored, "main");
    const { steps } = trace.scan({ function: "walk" }, 0, "forward", 100);
    const lines = steps.filter(({ event, site }) => event === "line" && [4, 6, 12, 14].includes(site.line));
    return lines.map((step) => `${step.site.line}: ${[...trace.stackAt(step)[0].locals.keys()].join(" ")}`);
  });
  expect(seen).toEqual([
    "4: items total item",
    "6: items total item same",
    "4: items total item",
    "6: items total item same",
    "6: items total item same",
    "12: items total error",
    "14: items total",
  ]);
});

test.each(['"plain"', "{ code: 7 }"])("an unhandled rejection with %s leads to its throw", async (value) => {
  const text = `${failing(value).replace("id > 1", "id === 2")}main();`;
  expect(await origin("unhandled.cjs", text)).toBe("thrown at unhandled.cjs:3, id = 2");
});

test("a rejection that nothing threw does not lead to a value that was caught", async () => {
  const text = 'function a() {\n  throw "same";\n}\ntry {\n  a();\n} catch {}\nPromise.reject("same");';
  expect(await origin("caught.cjs", text)).toBeNull();
});
