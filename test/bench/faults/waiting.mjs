import { LISTEN, QUERY, SPIN, either, fault, served, source } from "./program.mjs";

const serial = (...args) => fault("serial-awaits", ...args);

const SERIAL = [
  serial(
    "one query for each id",
    "load",
    source`${QUERY}
async function load(ids) {
  ${either(
    `const rows = [];
  for (const id of ids) rows.push(await query(id));
  return rows;`,
    "return Promise.all(ids.map((id) => query(id)));",
  )}
}
load([...Array(40).keys()]);`,
  ),
  serial(
    "through two layers, at the top level",
    "(top level)",
    source`${QUERY}
async function fetchRow(id) {
  const row = await query(id, 15);
  return row.key;
}
const getUser = async (id) => ({ id: await fetchRow(id) });
const ids = [...Array(25).keys()];
${either(
  `for (let index = 0; index < ids.length; index++) {
  const user = await getUser(ids[index]);
  ids[index] = user;
}`,
  "await Promise.all(ids.map(getUser));",
)}`,
    { main: "main.mjs" },
  ),
  serial(
    "three independent awaits",
    "dashboard",
    source`${QUERY}
async function dashboard() {
  ${either(
    `const user = await query(1, 150);
  const orders = await query(2, 150);
  const offers = await query(3, 150);`,
    "const [user, orders, offers] = await Promise.all([query(1, 150), query(2, 150), query(3, 150)]);",
  )}
  return { user, orders, offers };
}
dashboard();`,
  ),
  serial(
    "N+1 in Fastify",
    "listOrders",
    source`${QUERY}
async function listOrders() {
  const orders = Array.from({ length: 12 }, (_, id) => ({ id }));
  ${either(
    `for (const order of orders) {
    order.customer = await query(order.id, 5);
  }`,
    "await query(orders, 5);",
  )}
  return orders;
}
require("fastify")().get("/orders", listOrders).listen({ port: 0, host: "127.0.0.1" });`,
    served(["/orders"], { clients: 4 }),
  ),
  serial(
    "N+1 in Express, without --requests",
    "posts",
    source`${QUERY}
async function posts(request, reply) {
  const ids = [1, 2, 3, 4, 5, 6, 7, 8];
  const authors = [];
  ${either(
    `for (const id of ids) {
    const author = await query(id, 8);
    authors.push(author);
  }`,
    "authors.push(...(await Promise.all(ids.map((id) => query(id, 8)))));",
  )}
  reply.json(authors);
}
require("express")().get("/posts", posts).listen(0, "127.0.0.1");`,
    served(["/posts"], { options: [] }),
  ),
];

const blocked = (...args) => fault("blocked-loop", ...args);
const PIECES = "for (let piece = 0; piece < 40; piece++) churn(2e5), await new Promise(setImmediate);";

const BLOCKED = [
  blocked(
    "a hog beside a quick route",
    ["report", "churn"],
    source`${SPIN}
${LISTEN}
async function report() {
  ${either("churn(8e6);", PIECES)}
}
listen(report);`,
    served(["/report", "/ping"], { clients: 1 }),
  ),
  blocked(
    "a regular expression in Koa",
    "isEmail",
    source`function isEmail(text) {
  return ${either("/^([a-z]+)+@example$/", "/^[a-z]+@example$/")}.test(text);
}
const app = new (require("koa"))();
app.use((context) => (context.body = String(context.path === "/ping" || isEmail("a".repeat(27) + "!"))));
app.listen(0, "127.0.0.1");`,
    served(["/check", "/ping"], { clients: 1, rounds: 6 }),
  ),
  blocked(
    "marked on each request, without --requests",
    "page",
    source`${LISTEN}
const { marked } = require("marked");
const text = "# Title\n\nSome *text* with a [link](a).\n\n- one\n- two\n\n".repeat(1200);
${either("", "const html = marked.parse(text);")}
function page() {
  return ${either("marked.parse(text)", "html")}.length;
}
listen(page);`,
    served(["/page", "/ping"], { clients: 1, options: [] }),
  ),
  blocked(
    "a large JSON in Hono",
    "exportAll",
    source`const rows = Array.from({ length: 60000 }, (_, id) => ({ id, name: "row " + id, tags: ["a", "b"] }));
function exportAll() {
  return JSON.parse(JSON.stringify(${either("rows", "rows.slice(0, 200)")})).length;
}
const app = new (require("hono").Hono)().get("/ping", (c) => c.text("")).get("/export", (c) => c.json(exportAll()));
require("@hono/node-server").serve({ fetch: app.fetch, port: 0, hostname: "127.0.0.1" });`,
    served(["/export", "/ping"], { clients: 1 }),
  ),
  blocked(
    "a regular expression that runs once",
    "isName",
    source`${LISTEN}
const NAME = ${either("/^([a-z]+ ?)*$/", "/^[a-z ]*$/")};
function isName(text) {
  return NAME.test(text);
}
listen(() => isName("a".repeat(23) + "!"));`,
    served(["/name", "/ping"], { clients: 1, rounds: 1, options: [] }),
  ),
  blocked(
    "a heartbeat held up",
    ["compact", "churn"],
    source`${SPIN}
let beats = 0;
const heart = setInterval(() => beats++, 10);
async function compact() {
  ${either("churn(12e6);", PIECES)}
}
(async () => {
  while (beats < 20) await new Promise((done) => setTimeout(done, 40)), await compact();
  clearInterval(heart);
})();`,
  ),
];

const sync = (...args) => fault("sync-io", ...args);

const SYNC = [
  sync(
    "readFileSync on each request",
    "asset",
    source`${LISTEN}
const fs = require("node:fs");
const file = require.resolve("typescript-5");
${either("", 'const text = fs.readFileSync(file, "utf8");')}
function asset() {
  return ${either('fs.readFileSync(file, "utf8")', "text")}.length;
}
listen(asset);`,
    served(["/asset", "/ping"], { rounds: 12 }),
  ),
  sync(
    "pbkdf2Sync in Express",
    "hash",
    source`const crypto = require("node:crypto");
function hash(password) {
  return ${either("crypto.pbkdf2Sync", 'require("node:util").promisify(crypto.pbkdf2)')}(password, "salt", 1e5, 32, "sha512");
}
require("express")()
  .get("/ping", (request, reply) => reply.end())
  .get("/login", async (request, reply) => reply.end(await hash("secret")))
  .listen(0, "127.0.0.1");`,
    served(["/login", "/ping"], { clients: 1 }),
  ),
  sync(
    "execSync, without --requests",
    "version",
    source`${LISTEN}
const { exec, execSync } = require("node:child_process");
function version() {
  return ${either('execSync("sleep 0.03")', 'new Promise((done) => exec("sleep 0.03", done))')};
}
listen(version);`,
    served(["/version", "/ping"], { options: [] }),
  ),
  sync(
    "gzipSync",
    "pack",
    source`${LISTEN}
const zlib = require("node:zlib");
const body = require("node:crypto").randomBytes(4e5).toString("hex");
async function pack() {
  return (${either("zlib.gzipSync(body)", 'await require("node:util").promisify(zlib.gzip)(body)')}).length;
}
listen(pack);`,
    served(["/pack", "/ping"], { clients: 1, rounds: 12 }),
  ),
];

const pool = (...args) => fault("thread-pool", ...args);
const PROMISED = 'const { promisify } = require("node:util");\nconst crypto = require("node:crypto");';

const POOL = [
  pool(
    "hashes ahead of file reads",
    "login",
    source`${LISTEN}
${PROMISED}
async function login() {
  return await promisify(crypto.pbkdf2)("secret", "salt", ${either(3e4, 10)}, 32, "sha512");
}
listen((path) => (path === "/login" ? login() : require("node:fs/promises").stat(__filename)));`,
    served(["/login", "/file"], { clients: 12, rounds: 4 }),
  ),
  pool(
    "hashes all at once, in a script",
    "protect",
    source`${PROMISED}
const derive = promisify(crypto.pbkdf2);
async function protect(password) {
  return await derive(password, "salt", 3e4, 32, "sha512");
}
(async () => {
  const size = ${either(24, 4)};
  for (let at = 0; at < 24; at += size) await Promise.all(Array.from({ length: size }, () => protect("secret")));
})();`,
  ),
  pool(
    "scrypt in Fastify",
    "derive",
    source`${PROMISED}
let kept;
async function derive() {
  const key = await (${either("", "kept ??= ")}promisify(crypto.scrypt)("secret", "salt", 32, { N: 8192 }));
  return key.length;
}
require("fastify")().get("/key", derive).listen({ port: 0, host: "127.0.0.1" });`,
    served(["/key"], { clients: 16, rounds: 3 }),
  ),
];

export const WAITING = [...SERIAL, ...BLOCKED, ...SYNC, ...POOL];
