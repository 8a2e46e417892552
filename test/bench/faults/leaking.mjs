import { either, fault, source } from "./program.mjs";

const FOR_A_WHILE = `let served = 0;
const timer = setInterval(() => handle(served++), 5);
setTimeout(() => process.exit(), 14000);`;

const leak = (name, text) => fault("leak", name, "handle", text, { options: ["--memory"] });

export const LEAKING = [
  leak(
    "a listener for each job",
    source`const events = new (require("node:events"))().setMaxListeners(0);
function handle(id) {
  const basket = new Array(1000).fill(id);
  const reprice = () => basket.length;
  events.on("change", reprice);
  ${either("", 'setImmediate(() => events.off("change", reprice));')}
}
${FOR_A_WHILE}`,
  ),
  leak(
    "a cache without a limit",
    source`const cache = new Map();
function handle(id) {
  cache.set(id, new Array(1000).fill(id));
  ${either("", "cache.delete(id - 100);")}
}
${FOR_A_WHILE}`,
  ),
];
