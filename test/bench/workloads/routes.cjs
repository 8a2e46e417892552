// `node routes.cjs FRAMEWORK REQUESTS`: a small API whose handlers await twice, under load from a second process.
// It prints its CPU time under that load, and its heap after a full collection.
const { spawn } = require("node:child_process");
const { join } = require("node:path");

const products = Array.from({ length: 300 }, (_, id) => ({ id, name: `Product ${id}`, cents: 500 + id * 7 }));
const table = async () => products;
const HANDLERS = [
  [
    "get",
    "/products",
    async ({ query }) => (await table()).filter(({ name }) => name.includes(query.q)).slice(0, 20),
  ],
  ["get", "/products/:id", async ({ params }) => (await table())[params.id]],
  ["post", "/orders", async ({ body }) => ({ lines: body.lines.length, of: (await table()).length })],
];

const SERVERS = {
  express() {
    const express = require("express");
    const app = express().use(express.json());
    for (const [method, path, handle] of HANDLERS)
      app[method](path, async (request, response) => response.json(await handle(request)));
    return new Promise((resolve) => {
      const server = app.listen(0, "127.0.0.1", () => resolve(server));
    });
  },
  async fastify() {
    const app = require("fastify")();
    for (const [method, path, handle] of HANDLERS)
      app[method](path, async (request) => await handle(request));
    await app.listen({ port: 0, host: "127.0.0.1" });
    return app.server;
  },
};

SERVERS[process.argv[2]]().then((server) => {
  const before = process.cpuUsage();
  const load = [join(__dirname, "load.cjs"), server.address().port, process.argv[3]];
  spawn(process.execPath, load, { env: {}, stdio: "ignore" }).on("exit", () => {
    const { user, system } = process.cpuUsage(before);
    // Long enough for a flush, so that what is left is what stays.
    setTimeout(
      () => {
        globalThis.gc?.();
        console.log(JSON.stringify({ cpuMs: (user + system) / 1000, ...process.memoryUsage() }));
        server.close();
      },
      globalThis.gc ? 1200 : 0,
    );
  });
});
