// Prices a shopper's basket. It has a bug: the total should be 51.00. docs/guides/wrong-value.md finds it.
const { Cart } = require("./cart.js");
const { fetchPrices } = require("./prices.js");

const requests = ["sku=tea&quantity=2", "sku=mug", "sku=tea&quantity=1"];

function parseRequest(query) {
  const fields = Object.fromEntries(new URLSearchParams(query));
  // A button without a quantity field adds one.
  return { sku: fields.sku, quantity: fields.quantity ?? 1 };
}

async function checkout(apiKey) {
  const cart = new Cart();
  for (const query of requests) cart.add(parseRequest(query));
  const prices = await fetchPrices(cart.skus(), apiKey);
  const cents = cart.total(prices);
  console.log(`Total: ${(cents / 100).toFixed(2)}`);
}

checkout(process.env.PRICES_KEY ?? "demo-key-4f9c2");
