// A service with a route for each thing that following requests must get right, and the client that visits them.
const { AsyncLocalStorage } = require("node:async_hooks");
const { pbkdf2, pbkdf2Sync } = require("node:crypto");
const { once } = require("node:events");
const { readFile } = require("node:fs/promises");
const http = require("node:http");
const http2 = require("node:http2");
const net = require("node:net");
const { setTimeout: sleep } = require("node:timers/promises");
const { promisify } = require("node:util");
const { Worker, isMainThread, parentPort, workerData } = require("node:worker_threads");
const { ROOT_CONTEXT, context } = require("@opentelemetry/api");
const { AsyncLocalStorageContextManager } = require("@opentelemetry/context-async-hooks");
const { span } = require(process.env.SMILEY_LIBRARY);

function spin(ms) {
  const end = performance.now() + ms;
  while (performance.now() < end);
}

/** Its work is in callbacks, as a sort's is. */
function rank() {
  const end = performance.now() + 400;
  [300, 0].forEach((left) => {
    while (performance.now() < end - left);
  });
}

/** A pool of one connection, which the first request opens and all later ones share. */
let connection;
const answers = [];
function query(port) {
  connection ??= net
    .connect(port, "127.0.0.1")
    .on("data", (data) => answers.splice(0, data.length).forEach((done) => done()));
  connection.write("?");
  return new Promise((done) => answers.push(done));
}

function serve(databasePort) {
  const storage = new AsyncLocalStorage();
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  const routes = {
    async orders() {
      for (let item = 0; item < 5; item++) await query(databasePort);
    },
    async stock() {
      await Promise.all([1, 2, 3].map(async () => await query(databasePort)));
      (function countStock() {
        spin(30);
      })();
    },
    async cart() {
      const ask = async () => await query(databasePort);
      const product = async () => await ask();
      await ask();
      for (let line = 0; line < 3; line++) await product();
    },
    async nap() {
      await storage.exit(() => context.with(ROOT_CONTEXT, () => sleep(100)));
      if (storage.getStore() !== "nap") throw new Error("The program's own context was lost.");
    },
    hog: () => rank(),
    async login() {
      pbkdf2Sync("a", "b", 1, 8, "sha512");
      await promisify(pbkdf2)("a", "b", 30_000, 8, "sha512");
    },
    async file() {
      await readFile(__filename);
    },
    async dropped() {
      await new Promise(() => {});
    },
    fails: () => Promise.reject(new Error("no")),
    health() {},
  };
  const handle = (request, response) => {
    const name = request.url.split(/[/?]/)[1];
    storage.run(name, async () => {
      try {
        await (routes[name] ?? routes.health)();
      } catch {
        response.statusCode = 500;
      }
      response.end();
    });
  };
  const core = http2.createServer().on("stream", async (stream) => {
    await sleep(10);
    stream.respond({ ":status": 200 });
    stream.end();
  });
  return [http.createServer(handle), http2.createServer(handle), core].map((server) =>
    server.listen(0, "127.0.0.1"),
  );
}

async function visit([port, ...http2Ports]) {
  const agent = new http.Agent({ keepAlive: true });
  const send = (path) =>
    http
      .get({ host: "127.0.0.1", port, path, agent, headers: { cookie: ["HI", "DE"].join("") } })
      .on("error", () => {});
  const get = async (path) => once((await once(send(path), "response"))[0].resume(), "end");
  for (let id = 1; id <= 3; id++) await Promise.all([get(`/orders/${id}?key=HI${"DE"}`), get("/stock")]);
  await Promise.all([get("/nap"), sleep(50).then(() => get("/hog")), sleep(100).then(() => get("/health"))]);
  await Promise.all(Array.from({ length: 12 }, () => get("/login")));
  await Promise.all([get("/file/550e8400-e29b-41d4-a716-446655440000"), get("/fails")]);
  await get("/cart");
  send("/dropped");
  const dropped = send("/dropped");
  await once(dropped, "finish");
  await get("/ready");
  await get("/ready");
  dropped.destroy();
  for (const [index, path] of ["/nap/two", "/core/7"].entries())
    await once(
      http2.connect(`http://127.0.0.1:${http2Ports[index]}`).request({ ":path": path }).resume(),
      "end",
    );
  for (let page = 0; page < 130; page++)
    await get(`/page/${page.toString(5).replace(/\d/g, (digit) => "abcde"[digit])}`);
}

async function main() {
  const client = new Worker(__filename, { workerData: "client" });
  const [databasePort] = await once(client, "message");
  const servers = serve(databasePort);
  await Promise.all(servers.map((server) => once(server, "listening")));
  client.postMessage(servers.map((server) => server.address().port));
  await once(client, "message");
  const job = async (fails) => {
    await sleep(20);
    if (fails) throw new Error("no");
    return "done";
  };
  span("endless job", () => new Promise(() => {}));
  const results = await Promise.allSettled([span("job", () => job(false)), span("job", () => job(true))]);
  console.log(
    results.map(({ status }) => status).join(),
    span("sum", () => 1 + 1),
  );
  process.exit();
}

if (isMainThread) main();
else if (workerData === "client") {
  const database = net.createServer((socket) =>
    socket.setNoDelay().on("data", (data) => setTimeout(() => socket.write(data), 20)),
  );
  database.listen(0, "127.0.0.1", () => parentPort.postMessage(database.address().port));
  parentPort.once("message", (ports) => visit(ports).then(() => parentPort.postMessage("done")));
}
