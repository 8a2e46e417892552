// `node healthy.cjs KIND SECONDS`. Each kind is called 20 times a second, and none leaks.
const { EventEmitter } = require("node:events");
const { readFileSync } = require("node:fs");
const { gzip } = require("node:zlib");
const { churn, run, serve, times, withoutBacklog } = require("./pace.cjs");

const payload = () => Array(56).fill(0.5);
const order = () => ({ id: id++, items: Array.from({ length: 20 }, (_, sku) => ({ sku, cents: sku * 7 })) });
const text = (name) => readFileSync(require.resolve(name), "utf8");
let id = 0;

/** Keeps the newest `size` entries, and adds `pace` a tick. */
function bounded(size, pace, make = payload) {
  const cache = new Map();
  return times(pace, () => {
    cache.set(id++, make());
    if (cache.size > size) cache.delete(cache.keys().next().value);
  });
}

/** Does `work` on every `nth` tick. */
function every(nth, work) {
  let ticks = 0;
  return () => ticks++ % nth === 0 && work();
}

const KINDS = {
  express: () => serve(require("express")().get("/", (request, response) => response.json(order()))),
  "express, mended"() {
    const bus = new EventEmitter();
    const app = require("express")().get("/", (request, response) => {
      const listener = () => response.locals;
      bus.on("reload", listener);
      response.on("close", () => bus.off("reload", listener)).json(order());
    });
    return serve(app);
  },
  async fastify() {
    const app = require("fastify")().get("/", async () => order());
    await app.ready();
    return serve(app.routing);
  },
  koa: () => serve(new (require("koa"))().use((context) => (context.body = order())).callback()),
  hono() {
    const app = new (require("hono").Hono)().get("/", (context) => context.json(order()));
    return serve(require("@hono/node-server").getRequestListener(app.fetch));
  },
  fetch() {
    const server = require("node:http")
      .createServer((request, response) => response.end("ok"))
      .listen(0, "127.0.0.1");
    return withoutBacklog((done) =>
      fetch(`http://127.0.0.1:${server.address().port}`)
        .then((answer) => answer.text())
        .then(done, done),
    );
  },
  acorn() {
    const source = text("acorn");
    return every(20, () => require("acorn").parse(source, { ecmaVersion: "latest" }));
  },
  marked() {
    const source = text("marked/package.json").replaceAll(",", "\n\n* *item* [link](x)");
    return every(5, () => require("marked").parse(source));
  },
  typescript() {
    const source = text("express/lib/view.js");
    return every(20, () => require("typescript-5").transpileModule(source, {}));
  },
  eslint() {
    const [linter, source] = [new (require("eslint").Linter)(), text("express/lib/view.js")];
    return every(20, () => linter.verify(source, { rules: { "no-unused-vars": 2 } }));
  },
  zod() {
    const { z } = require("zod");
    const schema = z.object({ id: z.number(), items: z.array(z.object({ sku: z.number() })) });
    return times(20, () => schema.parse(order()));
  },
  sqlite() {
    const database = new (require("better-sqlite3"))(":memory:").exec("CREATE TABLE t (k PRIMARY KEY, v)");
    return times(10, () =>
      database.prepare("REPLACE INTO t VALUES (?, ?)").run(id % 500, JSON.stringify(order())),
    );
  },
  gzip: () => times(2, () => gzip(JSON.stringify(order()), () => {})),
  "cache, full at 10 s": () => bounded(20_000, 100),
  "cache, full at 25 s": () => bounded(50_000, 100),
  "cache, full at 40 s": () => bounded(16_000, 20),
  "cache of Buffers": () => bounded(1000, 4, () => Buffer.alloc(16_384, 1)),
  "cache with random keys"() {
    const cache = new Map();
    return times(60, () => cache.set(Math.floor(Math.random() * 15_000), payload()));
  },
  "sessions that expire"() {
    const sessions = new Map();
    return times(30, () => {
      const key = id++;
      sessions.set(key, payload());
      setTimeout(() => sessions.delete(key), 12_000);
    });
  },
  "batches, every 7 s"() {
    let batch = [];
    setInterval(() => (batch = []), 7000);
    return times(100, () => batch.push(payload()));
  },
  "weak map"() {
    const notes = new WeakMap();
    return times(50, () => notes.set(order(), payload()));
  },
  "one step, at 30 s"() {
    setTimeout(() => (globalThis.table = Array.from({ length: 30_000 }, payload)), 30_000);
    return churn;
  },
  garbage: () => times(5, churn),
  idle: () => () => {},
};

module.exports = { KINDS };
if (require.main === module) run(KINDS);
