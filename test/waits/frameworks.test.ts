import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { REPOSITORY, project } from "../support/project";

const NODE = process.env.SMILEY_TEST_NODE ?? process.execPath;

/** Words as ids, so that folding the path could not pass for a pattern. */
const CLIENT = `async function visit(port) {
  for (const path of ["/shops/acme/orders/first?token=HIDE", "/shops/other/orders/second", "/fails/badly", "/nowhere/17"])
    await (await fetch("http://127.0.0.1:" + port + path, { headers: { authorization: "HIDE" } })).text();
  setTimeout(() => process.exit());
}
const pause = () => new Promise((done) => setTimeout(done, 5));`;

const LISTEN = `const server = app.listen(0, "127.0.0.1", () => visit(server.address().port));`;
const HONO = `const app = new Hono();
  app.use("*", async (_, next) => next());
  app.route("/shops/:shop", new Hono().get("/orders/:order", async (c) => c.text("" + (await pause()))));
  app.get("/fails/:how", (c) => c.text("no", 500));
  serve({ fetch: app.fetch, port: 0, hostname: "127.0.0.1" }, ({ port }) => visit(port));`;

const SERVERS = {
  "express.cjs": `const express = require("express");
    const [app, shops, orders] = [express(), express.Router(), express.Router()];
    orders.get("/:order", async (_, response) => response.send("" + (await pause())));
    app.use(express.json()).use("/shops", shops.use("/:shop/orders", orders));
    app.use("/fails", express.Router().get("/:how", () => { throw new Error("no"); }));
    app.use((_error, _request, response, _next) => response.sendStatus(500));
    ${LISTEN}`,
  "express-apps.cjs": `const express = require("express");
    const [app, shop] = [express(), express()];
    shop.use("/orders", express.Router().get("/:order", async (_, response) => response.send("" + (await pause()))));
    app.use("/shops/:shop", shop).get("/fails/:how", (_, response) => response.sendStatus(503));
    ${LISTEN}`,
  "fastify.mjs": `import fastify from "fastify";
    const app = fastify();
    app.register(async (shop) => shop.get("/orders/:order", async () => "" + (await pause())), { prefix: "/shops/:shop" });
    app.get("/fails/:how", { onRequest: async () => { throw new Error("no"); } }, () => "never reached");
    await app.listen({ port: 0, host: "127.0.0.1" });
    visit(app.server.address().port);`,
  "koa.mjs": `import Koa from "koa";
    import Router from "@koa/router";
    const orders = new Router().get("/orders/:order", async (context) => (context.body = "" + (await pause())));
    const router = new Router().use("/shops/:shop", orders.routes()).get("/fails/:how", (context) => (context.status = 500));
    const app = new Koa().use(router.routes());
    ${LISTEN}`,
  "hono.mjs": `import { serve } from "@hono/node-server"; import { Hono } from "hono"; ${HONO}`,
  "hono.cjs": `const { serve } = require("@hono/node-server"); const { Hono } = require("hono"); ${HONO}`,
  "nest.cjs": `require("reflect-metadata");
    const { Controller, Get, Module } = require("@nestjs/common");
    class Shop {
      async order() { return "" + (await pause()); }
      fail() { throw new Error("no"); }
    }
    for (const [name, path] of [["order", "shops/:shop/orders/:order"], ["fail", "fails/:how"]])
      Get(path)(Shop.prototype, name, Object.getOwnPropertyDescriptor(Shop.prototype, name));
    Controller()(Shop);
    class App {}
    Module({ controllers: [Shop] })(App);
    require("@nestjs/core").NestFactory.create(App, { logger: false }).then(async (app) => {
      await app.listen(0, "127.0.0.1");
      visit(app.getHttpServer().address().port);
    });`,
};

test.each(Object.entries(SERVERS))("routes carry their patterns: %s", async (file, source) => {
  const app = project({ [file]: `${source}\n${CLIENT}` });
  symlinkSync(join(REPOSITORY, "node_modules"), app.path("node_modules"), "junction");
  const run = await app.smiley("run", "--quiet", "--requests", "--", NODE, file);
  expect(run).toMatchObject({ status: 0, stderr: "" });
  const { routes, run: recorded } = await app.json("requests");
  expect(recorded.mode).toBe("count");
  expect(Object.fromEntries(routes.map((row: any) => [row.route, [row.count, row.errors]]))).toEqual({
    "GET /shops/:shop/orders/:order": [2, 0],
    "GET /fails/:how": [1, 1],
    "GET /nowhere/:id": [1, 0],
  });
  const { waits } = routes.find((row: any) => row.route.includes("orders"));
  expect(waits.find((wait: any) => wait.file === file)).toMatchObject({ perRequest: 1, on: "timer" });
});
