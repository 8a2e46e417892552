// A shop's API under load from a second process. Express is a dependency here, as in a real app.
const { spawn } = require("node:child_process");
const express = require("express");

const products = Array.from({ length: 300 }, (_, id) => ({
  id,
  name: `Product ${id}`,
  cents: 500 + ((id * 7919) % 9000),
}));

function present({ id, name, cents }) {
  return { id, name, price: `$${(cents / 100).toFixed(2)}` };
}

function search(text) {
  return products.filter((product) => product.name.includes(text)).sort((a, b) => a.cents - b.cents);
}

function total(lines) {
  return lines.reduce((sum, line) => sum + products[line.id].cents * line.quantity, 0);
}

const app = express().use(express.json());
app.get("/products", (request, response) => response.json(search(request.query.q).slice(0, 20).map(present)));
app.get("/products/:id", (request, response) => response.json(present(products[request.params.id])));
app.post("/orders", (request, response) => response.status(201).json({ cents: total(request.body.lines) }));

const server = app.listen(0, "127.0.0.1", () => {
  // Without a number of requests, whoever started it brings the load.
  if (process.argv[2] === undefined) return process.send(server.address().port);
  // An environment of its own keeps every profiler out of the clients.
  const options = { env: {}, stdio: "inherit" };
  spawn(process.execPath, ["load.cjs", server.address().port, process.argv[2]], options).on("exit", () =>
    server.close(),
  );
});
