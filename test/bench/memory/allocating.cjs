// Allocates known sizes, and prints them as JSON. The truth is the heap's growth while one batch is kept.
const { getHeapStatistics } = require("node:v8");

const KINDS = {
  objects(into) {
    for (let at = 0; at < into.length; at++) into[at] = { at, next: at + 1, name: "a" };
  },
  arrays(into) {
    for (let at = 0; at < into.length; at++) into[at] = [at, at, at, at, at, at, at, at, at, at, at, at];
  },
  closures(into) {
    for (let at = 0; at < into.length; at++) into[at] = () => at;
  },
  strings(into) {
    for (let at = 0; at < into.length; at++) into[at] = String.fromCharCode(97, 98, 99, 100, 101, at & 127);
  },
  // This also makes garbage, so its truth holds only for what stays alive.
  json(into) {
    for (let at = 0; at < into.length; at++) into[at] = JSON.stringify([at, at, at, at, "some text"]);
  },
  large(into) {
    for (let at = 0; at < 20; at++) into[at] = Array.prototype.slice.call(into.model);
  },
};

const used = () => (globalThis.gc(), getHeapStatistics().used_heap_size);
const truth = {};
globalThis.kept = [];
for (const [name, fill] of Object.entries(KINDS)) {
  const batch = () => Object.assign(Array(100_000).fill(null), { model: Array(40_000).fill(1) });
  // Measured in a run of its own, so that nothing of smiley's is in it.
  if (process.argv[2] === undefined) {
    const into = batch();
    const before = used();
    fill(into);
    truth[name] = used() - before;
    globalThis.kept.push(into);
  } else
    for (let round = 0; round < Math.ceil(1e8 / JSON.parse(process.argv[2])[name]); round++) {
      const into = batch();
      fill(into);
      if (process.argv[3] === "keep") globalThis.kept.push(into);
    }
}
console.log(JSON.stringify(truth));
