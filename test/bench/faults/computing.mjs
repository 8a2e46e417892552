import { SPIN, either, fault, source } from "./program.mjs";

const USERS = `const users = Array.from({ length: 9000 }, (_, id) => ({ id, email: "user" + id + "@example.com" }));
const orders = Array.from({ length: 14000 }, (_, id) => ({ id, userId: (id * 7) % users.length }));`;
const BY_ID = "const byId = new Map(users.map((user) => [user.id, user]));";
const quadratic = (...args) => fault("quadratic", ...args);

const QUADRATIC = [
  quadratic(
    "find in a loop",
    "join",
    source`${USERS}
function join() {
  const rows = [];
  ${either("", BY_ID)}
  for (const order of orders) {
    const user = ${either("users.find((each) => each.id === order.userId)", "byId.get(order.userId)")};
    rows.push([order.id, user.email]);
  }
  return rows;
}
join();`,
  ),
  quadratic(
    "a search that is inlined from another file",
    ["join", "userOf"],
    source`const { userOf, orders } = require("./users.cjs");
function join() {
  let length = 0;
  for (const order of orders) length += userOf(order.userId).email.length;
  return length;
}
for (let round = 0; round < 3; round++) join();`,
    {
      files: {
        "users.cjs": source`${USERS}
${either("", BY_ID)}
// Far enough down that its lines are none of the caller's.
const has = (user, id) => user.id === id;
module.exports = { userOf, orders };

function userOf(id) {
  ${either("for (let at = 0; at < users.length; at++) if (has(users[at], id)) return users[at];", "return byId.get(id);")}
}`,
      },
    },
  ),
  quadratic(
    "includes, to keep each once",
    "unique",
    source`function unique(values) {
  const seen = ${either("[]", "new Set()")};
  for (const value of values) {
    ${either("if (!seen.includes(value)) seen.push(value);", "seen.add(value);")}
  }
  return [...seen];
}
unique(Array.from({ length: 40000 }, (_, index) => index * 3));`,
  ),
  quadratic(
    "find in map, in TypeScript",
    "withUsers",
    source`${USERS}
function withUsers(all: { userId: number }[]): unknown[] {
  ${either("", BY_ID)}
  return all.map((order) => ({
    ...order,
    user: ${either("users.find((user: { id: number }) => user.id === order.userId)", "byId.get(order.userId)")},
  }));
}
withUsers(orders);`,
    { main: "main.ts" },
  ),
  quadratic(
    "indexOf in filter",
    "distinct",
    source`function distinct(words) {
  return ${either("words.filter((word, index) => words.indexOf(word) === index)", "[...new Set(words)]")};
}
distinct(Array.from({ length: 12000 }, (_, index) => "word" + index));`,
  ),
  quadratic(
    "nested loops",
    "match",
    source`${USERS}
function match() {
  let found = 0;
  ${either("", BY_ID)}
  for (let i = 0; i < orders.length; i++) {
    ${either(
      `for (let j = 0; j < users.length; j++) {
      if (users[j].id === orders[i].userId) {
        found++;
      }
    }`,
      "if (byId.has(orders[i].userId)) found++;",
    )}
  }
  return found;
}
match();`,
  ),
  quadratic(
    "a search behind a method",
    ["report", "Directory.get"],
    source`${USERS}
${either("", BY_ID)}
class Directory {
  get(id) {
    return ${either("users.find((user) => user.id === id)", "byId.get(id)")};
  }
}
function report(directory) {
  const lines = [];
  for (const order of orders) lines.push(directory.get(order.userId).email);
  return lines;
}
report(new Directory());`,
  ),
  quadratic(
    "a loop that calls a comparison",
    "duplicates",
    source`${USERS}
function isSame(a, b) {
  return a.email === b.email;
}
function duplicates(people) {
  const found = [];
  ${either(
    `for (let i = 0; i < people.length; i++)
    for (let j = i + 1; j < people.length; j++)
      if (isSame(people[i], people[j])) found.push(people[j]);`,
    `const seen = new Set();
  for (const person of people) if (seen.size === seen.add(person.email).size) found.push(person);`,
  )}
  return found;
}
duplicates(users);`,
  ),
  quadratic(
    "spread in reduce",
    "indexBy",
    source`function indexBy(rows) {
  return ${either("rows.reduce((all, row) => ({ ...all, [row.key]: row }), {})", "Object.fromEntries(rows.map((row) => [row.key, row]))")};
}
indexBy(Array.from({ length: 2000 }, (_, index) => ({ key: "k" + index })));`,
  ),
  quadratic(
    "acorn, with many declarations in one scope",
    "Parser.declareName",
    source`const names = Array.from({ length: 9000 }, (_, index) => "let name" + index + ";");
require("acorn").parse(${either('names.join("")', 'names.map((name) => "{" + name + "}").join("")')}, { ecmaVersion: 2022 });`,
    { options: ["--include-package", "acorn"] },
  ),
  quadratic(
    "a heading renderer of marked",
    ["heading", "renderer.heading"],
    source`const { marked } = require("marked");
const anchors = ${either("[]", "new Set()")};
const renderer = {
  heading({ text }) {
    const isTaken = ${either("anchors.some((anchor) => anchor.toLowerCase() === text)", "anchors.has(text)")};
    anchors.${either("push", "add")}(text);
    return isTaken ? "" : text;
  },
};
marked.use({ renderer }).parse(Array.from({ length: 6000 }, (_, index) => "# part " + index).join("\n"));`,
  ),
];

const allocation = (name, at, text) => fault("allocation", name, at, text, { options: ["--allocations"] });

const ALLOCATION = [
  allocation(
    "objects in an inner loop",
    "step",
    source`const bodies = Array.from({ length: 20000 }, (_, x) => ({ x, y: 0.5 }));
function step() {
  for (let index = 0; index < bodies.length; index++) {
    ${either("bodies[index] = { x: bodies[index].x + 1, y: bodies[index].y * 1.01, trail: [index, index] };", "bodies[index].x++, (bodies[index].y *= 1.01);")}
  }
}
for (let round = 0; round < 300; round++) step();`,
  ),
  allocation(
    "a copy of the state for each event",
    "apply",
    source`let state = { cells: Array.from({ length: 30000 }, () => 0) };
function apply(event) {
  const cells = ${either("state.cells.slice()", "state.cells")};
  cells[event % cells.length]++;
  state = { cells };
}
for (let event = 0; event < 4000; event++) apply(event);`,
  ),
  allocation(
    "splitting a text for one line",
    "lineOf",
    source`const text = Array.from({ length: 20000 }, (_, index) => "this is line " + index).join("\n");
${either("", 'const lines = text.split("\\n");')}
function lineOf(number) {
  return ${either('text.split("\\n")', "lines")}[number];
}
for (let number = 0; number < 500; number++) lineOf(number);`,
  ),
];

const loading = (...args) => fault("module-loading", ...args);

const LOADING = [
  loading(
    "TypeScript, for a help text",
    "(top level)",
    source`${either('const ts = require("typescript-5");', "")}
console.log(process.argv[2] ? require("typescript-5").version : "usage: main FILE");`,
  ),
  loading(
    "eslint and Fastify, through a module",
    "(top level)",
    source`${either('require("./commands.cjs");', "")}
console.log("1.0.0");`,
    {
      files: {
        "commands.cjs": source`exports.lint = require("eslint");
exports.serve = require("fastify");`,
      },
    },
  ),
  loading(
    "NestJS as an ES import",
    "(top level)",
    source`${either('import "@nestjs/core";', "")}
import { basename } from "node:path";
console.log(basename("a/b"));`,
    { main: "main.mjs" },
  ),
  loading(
    "all of rxjs, inside a function",
    "firstOf",
    source`function firstOf(values) {
  ${either('const { from, first } = require("rxjs");\n  require("@nestjs/common");\n  return from(values).pipe(first());', "return values[0];")}
}
firstOf([1, 2]);`,
  ),
];

const WORKERS = `const { Worker, isMainThread, workerData } = require("node:worker_threads");\n${SPIN}`;
const uneven = (...args) => fault("uneven-workers", ...args);

const UNEVEN = [
  uneven(
    "halves of growing jobs",
    ["churn", "work"],
    source`${WORKERS}
const jobs = Array.from({ length: 20 }, (_, index) => 1500 * index ** 3);
function work(mine) {
  for (const job of mine) churn(job);
}
if (isMainThread) for (const part of [0, 1]) new Worker(__filename, { workerData: jobs.filter((_, index) => ${either("Math.floor(index / 10)", "[0, 1, 1, 0][index % 4]")} === part) });
else work(workerData);`,
  ),
  uneven(
    "a hot key",
    "churn",
    source`${WORKERS}
const keys = Array.from({ length: 60 }, (_, index) => (index % 10 === 0 ? index / 10 : 0));
if (isMainThread) for (const part of [0, 1, 2]) new Worker(__filename, { workerData: keys.filter((key, index) => ${either("key", "index")} % 3 === part).length });
else churn(workerData * 1e6);`,
  ),
  uneven(
    "forked processes",
    "churn",
    source`${SPIN}
if (process.send) churn(Number(process.argv[2]));
else for (const share of ${either("[6e7, 4e6]", "[32e6, 32e6]")}) require("node:child_process").fork(__filename, [share]);`,
  ),
];

export const COMPUTING = [...QUADRATIC, ...ALLOCATION, ...LOADING, ...UNEVEN];
