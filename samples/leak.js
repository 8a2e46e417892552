// A service that leaks on each request, and puts itself under load for 15 seconds. Find the line:
//   smiley run --memory samples/leak.js
//   smiley memory
const { EventEmitter } = require("node:events");
const { createServer, get } = require("node:http");

const prices = new EventEmitter().setMaxListeners(0);

function handle(request, response) {
  const basket = Array.from({ length: 40 }, (_, id) => ({ id, cents: 500 + id }));
  const reprice = (factor) => basket.forEach((item) => (item.cents *= factor));
  prices.on("change", reprice);
  response.end(JSON.stringify(basket));
}

const server = createServer(handle).listen(0, "127.0.0.1", () => {
  const ask = () => get({ host: "127.0.0.1", port: server.address().port }, (response) => response.resume());
  const load = setInterval(ask, 2);
  setTimeout(() => {
    clearInterval(load);
    setTimeout(() => server.close(), 100);
  }, 15_000);
});
