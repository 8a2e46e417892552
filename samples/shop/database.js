// Stands in for a database server: a thread that answers each query over a socket, 5 ms later.
const { connect, createServer } = require("node:net");
const { createInterface } = require("node:readline");
const { Worker, isMainThread, parentPort } = require("node:worker_threads");

function serve(socket) {
  createInterface({ input: socket.setNoDelay() }).on("line", (line) => {
    const { ticket, table, id } = JSON.parse(line);
    const row = table === "order" ? { items: Array.from({ length: 20 }, (_, item) => item) } : { id };
    setTimeout(() => socket.write(`${JSON.stringify({ ticket, row })}\n`), 5);
  });
}

if (isMainThread) {
  const waiting = new Map();
  let tickets = 0;
  const connected = new Promise((resolve) => {
    new Worker(__filename).once("message", (port) => {
      const socket = connect(port, "127.0.0.1").setNoDelay();
      createInterface({ input: socket }).on("line", (line) => {
        const { ticket, row } = JSON.parse(line);
        waiting.get(ticket)(row);
        waiting.delete(ticket);
      });
      resolve(socket);
    });
  });
  exports.query = (table, id) =>
    new Promise((resolve) => {
      const ticket = tickets++;
      waiting.set(ticket, resolve);
      connected.then((socket) => socket.write(`${JSON.stringify({ ticket, table, id })}\n`));
    });
} else {
  const server = createServer(serve).listen(0, "127.0.0.1", () =>
    parentPort.postMessage(server.address().port),
  );
}
