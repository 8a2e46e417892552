// `node stalls.cjs MEGABYTES SECONDS`: holds that much, makes garbage, and prints each second's longest stall in ms.
const { ballast } = require("./ballast.cjs");

globalThis.held = ballast(Number(process.argv[2]));
const stalls = Array(Number(process.argv[3])).fill(0);
const start = performance.now();
for (let last = start; last - start < 1000 * stalls.length;) {
  globalThis.garbage = Array(100).fill(last);
  const now = performance.now();
  const second = Math.floor((last - start) / 1000);
  stalls[second] = Math.max(stalls[second], now - last);
  last = now;
}
console.log(JSON.stringify(stalls));
