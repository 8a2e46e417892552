// A server to attach to. It prints its port, and /state tells what a guest could have left on.
const asyncHooks = require("node:async_hooks");
const channels = require("node:diagnostics_channel");
const { existsSync, readFileSync, readdirSync } = require("node:fs");
const { createServer, Server } = require("node:http");
const inspector = require("node:inspector");
const { Worker } = require("node:worker_threads");

const EMAIL = /^([a-z0-9]+)*@example\.com$/;
const kept = [];

class Users {
  validate(text) {
    return EMAIL.test(text);
  }
}

function parseTag(text) {
  return text.match(/^(a+)+$/);
}

function spin() {
  for (let sum = 0; ;) sum += Math.sqrt(sum + 1);
}

function work(ms) {
  let sum = 0;
  for (const end = Date.now() + ms; Date.now() < end;) for (let i = 0; i < 2e4; i++) sum += i % 7;
  return sum;
}

function remember() {
  return kept.push(Array(100_000).fill(0));
}

const watched = () => ({
  createHook: asyncHooks.createHook,
  profile: console.profile,
  profileEnd: console.profileEnd,
  sessionEmit: inspector.Session.prototype.emit,
  sessionPost: inspector.Session.prototype.post,
  serverEmit: Server.prototype.emit,
  nextTick: process.nextTick,
  prepareStackTrace: Error.prepareStackTrace,
  stackTraceLimit: Error.stackTraceLimit,
});
const atFirst = watched();

async function state() {
  await Promise.resolve();
  const threads = readdirSync("/proc/self/task").map((id) =>
    readFileSync(`/proc/self/task/${id}/comm`, "utf8"),
  );
  return {
    replaced: Object.keys(atFirst).filter((name) => watched()[name] !== atFirst[name]),
    globals: Reflect.ownKeys(globalThis).map(String).sort(),
    exitListeners: process.listenerCount("exit"),
    subscribed: channels.hasSubscribers("http.server.request.start"),
    followsPromises: asyncHooks.executionAsyncId() !== 0,
    samplers: threads.filter((name) => name.startsWith("v8:Prof")).length,
    inspector: inspector.url() ?? null,
  };
}

const ROUTES = {
  email: () => new Users().validate(`${"a".repeat(60)}!`),
  tag: () => parseTag(`${"a".repeat(60)}!`),
  spin,
  work: () => work(20),
  remember,
  state,
  busy: () => void setInterval(work, 50, 10).unref(),
  worker: () => new Promise((resolve) => new Worker(`${__dirname}/worker.cjs`).once("message", resolve)),
  shell: () => void require("node:child_process").execSync("echo inside; cat gate", { stdio: "inherit" }),
  hold() {
    while (!existsSync("gate")) work(5);
  },
  close: () => void server.close(),
  exit: () => process.exit(7),
};

const server = createServer(async (request, response) => {
  console.log(`asked for ${request.url}`);
  const answer = await ROUTES[request.url.slice(1)]?.();
  response.setHeader("connection", "close").end(JSON.stringify(answer ?? null));
}).listen(Number(process.env.PORT ?? 0), "127.0.0.1", () => console.log(`port ${server.address().port}`));
