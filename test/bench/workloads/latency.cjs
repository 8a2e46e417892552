// Routes of several kinds, and a client in another process that prints its own latencies. One request at a time.
const { spawn } = require("node:child_process");
const { pbkdf2 } = require("node:crypto");
const { once } = require("node:events");
const { connect } = require("node:net");
const { setTimeout: sleep } = require("node:timers/promises");
const { promisify } = require("node:util");

const ROUTES = {
  "/quick": async () => {},
  "/timer": () => sleep(30),
  "/serial": async () => {
    for (let step = 0; step < 10; step++) await sleep(2);
  },
  "/computes": async () => {
    for (const end = performance.now() + 20; performance.now() < end;);
  },
  "/pool": () => promisify(pbkdf2)("a", "b", 20_000, 32, "sha512"),
};

async function client(port, rounds) {
  const socket = connect(port, "127.0.0.1").setNoDelay();
  await once(socket, "connect");
  const latencies = {};
  for (let round = 0; round < rounds; round++) {
    for (const path of Object.keys(ROUTES)) {
      await sleep(2);
      const start = performance.now();
      socket.write(`GET ${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
      await once(socket, "data");
      (latencies[`GET ${path}`] ??= []).push(performance.now() - start);
    }
  }
  socket.end();
  console.log(JSON.stringify(latencies));
}

async function server(rounds) {
  const app = require("fastify")();
  for (const [path, work] of Object.entries(ROUTES)) app.get(path, async () => (await work(), "ok"));
  await app.listen({ port: 0, host: "127.0.0.1" });
  const args = [__filename, rounds, app.server.address().port];
  spawn(process.execPath, args, { env: {}, stdio: "inherit" }).on("exit", () => app.close());
}

const [rounds, port] = process.argv.slice(2).map(Number);
if (port) client(port, rounds);
else server(rounds);
