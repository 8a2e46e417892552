// A service with three slow routes, each slow for another reason. One command and one table explain them:
//
//     smiley run --requests --load "node load.js" server.js
//     smiley requests --slowest 1
const { pbkdf2 } = require("node:crypto");
const { promisify } = require("node:util");
const express = require("express");
const { query } = require("./database");

const hash = promisify(pbkdf2);

async function orderWithProducts(id) {
  const { items } = await query("order", id);
  const products = [];
  for (const item of items) {
    products.push(await query("product", item));
  }
  return { id, products };
}

function rankProducts() {
  const scores = Array.from({ length: 150_000 }, (_, id) => ({ id, score: Math.sin(id) }));
  return scores.sort((a, b) => b.score - a.score).slice(0, 10);
}

async function checkPassword(password) {
  const key = await hash(password, "salt", 30_000, 64, "sha512");
  return key.length > 0;
}

const app = express();
app.get("/orders/:id", async (request, response) =>
  response.json(await orderWithProducts(request.params.id)),
);
app.get("/ranking", (_request, response) => response.json(rankProducts()));
app.get("/login", async (_request, response) => response.json({ ok: await checkPassword("secret") }));
app.get("/health", (_request, response) => response.json({ ok: true }));
app.listen(process.env.PORT ?? 0, "127.0.0.1");
