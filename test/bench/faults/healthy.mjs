// Programs with nothing to mend: real packages at work, and near misses of each kind of finding.
import { LISTEN, QUERY, SPIN, fault, served, source } from "./program.mjs";

const healthy = (name, text, settings) => fault(null, name, [], text, settings);
const ACORN = 'const text = require("node:fs").readFileSync(require.resolve("acorn"), "utf8");';

export const HEALTHY = [
  healthy(
    "acorn, counted",
    source`${ACORN}
for (let round = 0; round < 12; round++) require("acorn").parse(text, { ecmaVersion: 2022 });`,
    { options: ["--include-package", "acorn", "--mode", "count"] },
  ),
  healthy(
    "acorn, with allocations",
    source`${ACORN}
for (let round = 0; round < 25; round++) require("acorn").parse(text, { ecmaVersion: 2022 });`,
    { options: ["--allocations"] },
  ),
  healthy(
    "marked on the CommonMark specification",
    source`const { text } = require("commonmark-spec");
for (let round = 0; round < 15; round++) require("marked").marked.parse(text);`,
    { options: ["--include-package", "marked", "--mode", "count"] },
  ),
  healthy(
    "tsc, which runs at its top level",
    source`process.argv.push("--noEmit", "--allowJs", "--lib", "es2020", "--types", "picomatch", require.resolve("acorn"));
process.on("exit", () => (process.exitCode = 0));
require("typescript-5/lib/tsc.js");`,
  ),
  healthy(
    "Prettier",
    source`${ACORN}
require("prettier").format(text, { parser: "babel" });`,
  ),
  healthy(
    "Express under load",
    source`require("express")().get("/items/:id", (request, reply) => reply.json(request.params)).listen(0, "127.0.0.1");`,
    served(["/items/1"], { clients: 30, rounds: 60 }),
  ),
  healthy(
    "Fastify under load, with a query",
    source`${QUERY}
require("fastify")().get("/item", async () => await query(1, 2)).listen({ port: 0, host: "127.0.0.1" });`,
    served(["/item"], { clients: 30, rounds: 60 }),
  ),
  healthy(
    "a saturated server of short requests",
    source`${SPIN}
${LISTEN}
listen(() => churn(1e5));`,
    served(["/work"], { clients: 40, rounds: 20, options: [] }),
  ),
  healthy(
    "many calls",
    source`const square = (x) => x * x;
function sum(count) {
  let total = 0;
  for (let index = 0; index < count; index++) total += square(index);
  return total;
}
sum(1e8);`,
  ),
  healthy(
    "many searches of a short list",
    source`const UNITS = [{ name: "m" }, { name: "s" }, { name: "kg" }];
function check(rows) {
  let known = 0;
  for (let index = 0; index < rows; index++) {
    if (UNITS.find((unit) => unit.name === (index & 1 ? "s" : "kg"))) known++;
  }
  return known;
}
check(2e7);`,
  ),
  healthy(
    "short lists of each item's own",
    source`const posts = Array.from({ length: 1000 }, (_, id) => ({ tags: ["a", "b", "c" + id] }));
function tagged(wanted) {
  let found = 0;
  for (const post of posts) {
    if (post.tags.some((tag) => tag === wanted)) found++;
  }
  return found;
}
function all() {
  for (let round = 0; round < 8000; round++) tagged("b");
}
all();`,
  ),
  healthy(
    "one filter of a long list",
    source`const values = new Float64Array(2e7).fill(1);
function small(all) {
  return all.filter((value) => value < 1);
}
small(values);`,
  ),
  healthy(
    "an edit distance",
    source`function distance(a, b) {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      if (a[i] === b[j]) next.push(row[j]);
      else next.push(1 + Math.min(row[j], row[j + 1], next[j]));
    }
    row = next;
  }
  return row.at(-1);
}
distance("kitten".repeat(800), "sitting".repeat(800));`,
  ),
  healthy(
    "a batch job that reads and computes in turn",
    source`${SPIN}
const fs = require("node:fs");
(async () => {
  await fs.promises.readFile(__filename);
  for (let round = 0; round < 10; round++) fs.readFileSync(require.resolve("typescript-5"), "utf8"), churn(4e6);
})();`,
  ),
  healthy(
    "pages that follow a cursor",
    source`${QUERY}
async function all() {
  let cursor = { next: 0 };
  for (let page = 0; page < 30; page++) cursor = await query(cursor.next);
}
all();`,
  ),
  healthy(
    "retries with a pause",
    source`${QUERY}
const sleep = (ms) => new Promise((done) => setTimeout(done, ms));
async function connect() {
  for (let attempt = 0; attempt < 9; attempt++) {
    if ((await query(attempt)).key === 6) return;
    await sleep(attempt * 20);
  }
}
connect();`,
  ),
  healthy(
    "batches, and a pool of callers",
    source`${QUERY}
const ids = [...Array(200).keys()];
async function inBatches() {
  for (let at = 0; at < ids.length; at += 10) await Promise.all(ids.slice(at, at + 10).map((id) => query(id)));
}
async function drain(shared) {
  for (const id of shared) await query(id);
}
inBatches().then((_, shared = ids.values()) => Promise.all(Array.from({ length: 8 }, () => drain(shared))));`,
  ),
];
