// Some seconds of traffic for server.js, which listens on $PORT.
const { setTimeout: sleep } = require("node:timers/promises");

const end = Date.now() + Number(process.argv[2] ?? 4) * 1000;

async function client(path, { atOnce = 1, pause = 0 } = {}) {
  for (let round = 1; Date.now() < end; round++) {
    const url = `http://127.0.0.1:${process.env.PORT}${path.replace(":id", round)}`;
    await Promise.all(Array.from({ length: atOnce }, async () => (await fetch(url)).text()));
    await sleep(pause);
  }
}

client("/orders/:id", { atOnce: 2 });
client("/ranking", { pause: 300 });
client("/login", { atOnce: 16, pause: 700 });
client("/health", { pause: 20 });
