// Programs that time themselves. Each prints, for some of its functions, the wall time that should lie under it.
const PRELUDE = `
const { setTimeout: sleep } = require("node:timers/promises");
const truth = {};
const clock = (name) => {
  const start = performance.now();
  return () => void (truth[name] = (truth[name] ?? 0) + performance.now() - start);
};
function spin(ms) {
  for (const end = performance.now() + ms; performance.now() < end; );
}
process.on("exit", () => console.log(JSON.stringify(truth)));
`;

/** An async function that adds its whole duration to the truth. */
const timed = (name, body) => `async function ${name}() {
  const stop = clock("${name}");
  try { ${body} } finally { stop(); }
}`;

const HEARTBEAT = `let beating = true;
async function heartbeat() {
  while (beating) await sleep(15);
}`;

const BODIES = {
  serial: [
    timed("first", "for (let i = 0; i < 5; i++) await sleep(60);"),
    timed("second", "await sleep(200);"),
    timed("main", "await first(); await second(); await sleep(100);"),
  ],
  parallel: [
    "async function one() { await sleep(300); }",
    timed("together", "await Promise.all(Array.from({ length: 20 }, () => one()));"),
    timed("alone", "await sleep(200);"),
    timed("main", "await together(); await alone();"),
  ],
  nested: [
    timed("inner", "await sleep(100);"),
    timed("middle", "await inner(); await sleep(100); await inner();"),
    timed("outer", "await middle(); await sleep(150);"),
    timed("main", "await outer();"),
  ],
  "returned promises": [
    "async function leaf() { await sleep(250); }",
    "async function passes() { return leaf(); }",
    "function plain() { return passes(); }",
    timed("caller", "await plain();"),
    timed("main", "await caller(); await sleep(200);"),
  ],
  generators: [
    "async function* pages() { for (let i = 0; i < 4; i++) { await sleep(60); yield i; } }",
    "async function* all() { yield* pages(); }",
    timed("handle", "await sleep(50);"),
    timed("consume", "for await (const page of all()) await handle();"),
    timed("main", "await consume(); await sleep(100);"),
  ],
  "a stream": [
    "const ticks = () => require('node:timers/promises').setInterval(50);",
    timed(
      "listen",
      "let seen = 0; outer: for await (const _ of ticks()) if (++seen < 6) continue outer; else break;",
    ),
    timed("main", "await listen(); await sleep(150);"),
  ],
  "a shared promise": [
    "async function load() { await sleep(300); }",
    "async function user(shared) { await shared; }",
    timed("share", "const shared = load(); await Promise.all([user(shared), user(shared)]);"),
    timed("after", "await sleep(200);"),
    timed("main", "await share(); await after();"),
  ],
  rejections: [
    timed("flaky", "await sleep(80); throw new Error('no');"),
    "async function relay() { await flaky(); }",
    timed("retry", "for (let i = 0; i < 3; i++) try { await relay(); } catch { await sleep(50); }"),
    timed("main", "await retry(); await sleep(100);"),
  ],
  "work after an await, for two callers": [
    "async function step(ms) { await sleep(10); spin(ms); }",
    timed("light", "for (let i = 0; i < 4; i++) await step(20);"),
    timed("heavy", "for (let i = 0; i < 4; i++) await step(70);"),
    timed("main", "await light(); await heavy(); await light();"),
  ],
  "short waits in turn": [
    "async function one() { await sleep(2); }",
    timed("wide", "await Promise.all([one(), one(), one(), one(), one(), one()]);"),
    timed("narrow", "await sleep(4);"),
    timed("main", "for (let i = 0; i < 100; i++) { await wide(); await narrow(); }"),
  ],
  recursion: [
    "async function walk(depth) { await sleep(3); if (depth > 0) await walk(depth - 1); }",
    timed("deep", "await walk(100);"),
    timed("main", "await deep(); await sleep(150);"),
  ],
  "a heartbeat beside main": [
    HEARTBEAT,
    timed("work", "for (let i = 0; i < 10; i++) await sleep(50);"),
    timed("main", "await work(); beating = false;"),
    "heartbeat();",
  ],
  "a heartbeat that main starts": [
    HEARTBEAT,
    timed("work", "await sleep(300);"),
    timed("main", "heartbeat(); await sleep(200); await work(); setImmediate(() => process.exit());"),
  ],
  "a poller that starts itself again": [
    "async function poll() { await sleep(15); poll(); }",
    timed("work", "await sleep(300);"),
    timed("main", "poll(); await sleep(200); await work(); setImmediate(() => process.exit());"),
  ],
};

export const PROGRAMS = Object.fromEntries(
  Object.entries(BODIES).map(([name, parts]) => [
    name,
    [PRELUDE, ...parts, "setImmediate(main);\n"].join("\n"),
  ]),
);
