// `node leaking.cjs KIND SECONDS`. Each kind is called 20 times a second, and leaks in a function named `leak…`.
const { AsyncLocalStorage } = require("node:async_hooks");
const { EventEmitter } = require("node:events");
const { PassThrough } = require("node:stream");
const { churn, run, serve, times } = require("./pace.cjs");

/** About 500 bytes, so ten a tick make 100 kB/s. It is no function of ours, which would be the innermost. */
const payload = Array.prototype.slice.bind(Array(56).fill(0.5));
let id = 0;

const KINDS = {
  listeners() {
    const bus = new EventEmitter().setMaxListeners(0);
    return times(10, function leakListener() {
      const data = payload();
      bus.on("change", () => data.length);
    });
  },
  closures() {
    let chain = () => 0;
    return times(10, function leakClosure() {
      const [before, data] = [chain, payload()];
      chain = () => before() + data.length;
    });
  },
  map() {
    const sessions = new Map();
    return times(10, function leakEntry() {
      sessions.set(`session ${id++}`, payload());
    });
  },
  set() {
    const seen = new Set();
    return times(100, function leakKey() {
      seen.add({ id: id++, at: Date.now() });
    });
  },
  timers: () =>
    times(10, function leakTimer() {
      const data = payload();
      setInterval(() => data.length, 3_600_000).unref();
    }),
  promises() {
    const shutdown = new Promise(() => {});
    return times(15, function leakRace() {
      void Promise.race([shutdown, Promise.resolve(payload())]).then(() => shutdown);
    });
  },
  log() {
    const lines = [];
    return times(30, function leakLine() {
      lines.push(JSON.stringify({ id: id++, message: "handled".repeat(24) }));
    });
  },
  object() {
    const cache = {};
    return times(50, function leakProperty() {
      cache[`user-${id++}`] = payload();
    });
  },
  signal() {
    const { signal } = new AbortController();
    require("node:events").setMaxListeners(0, signal);
    return times(10, function leakAbortListener() {
      const data = payload();
      signal.addEventListener("abort", () => data.length);
    });
  },
  stream() {
    const unread = new PassThrough({ objectMode: true });
    return times(10, function leakWrite() {
      unread.write(payload());
    });
  },
  errors() {
    const failures = [];
    const context = new AsyncLocalStorage();
    return times(10, function leakError() {
      context.run(payload(), () =>
        failures.push(Object.assign(new Error("failed"), { of: context.getStore() })),
      );
    });
  },
  "beside a cache"() {
    const [cache, kept] = [[], []];
    const leakBeside = () => kept.push(payload());
    return () => {
      for (let entry = 0; entry < 200; entry++) cache[id++ % 30_000] = payload();
      for (let entry = 0; entry < 20; entry++) leakBeside();
    };
  },
  express() {
    const bus = new EventEmitter().setMaxListeners(0);
    const app = require("express")().get("/", function leakRequest(request, response) {
      bus.on("reload", () => response.locals);
      response.json({ id: id++ });
    });
    return serve(app);
  },
  buffers() {
    const chunks = [];
    return () => chunks.push(Buffer.alloc(16_384, 1));
  },
};

module.exports = { KINDS };
if (require.main === module) run(KINDS, churn);
