const { Agent, createServer, get } = require("node:http");

const TICK_MS = 50;
const MOST_OPEN = 16;

exports.times = (count, work) => () => {
  for (let done = 0; done < count; done++) work();
};

const GARBAGE = JSON.stringify(Array.from({ length: 500 }, (_, id) => ({ id, tags: [id] })));
/** About 1 MB a second that dies young. */
exports.churn = () => void JSON.parse(GARBAGE);

/** Leaves out a call while many are under way. A backlog on a crowded machine would be real growth. */
exports.withoutBacklog = (ask) => {
  let open = 0;
  return () => {
    if (open >= MOST_OPEN) return;
    open++;
    ask(() => open--);
  };
};

/** Serves `handler`, and gives a tick that asks it twice. */
exports.serve = (handler) => {
  const server = createServer(handler).listen(0, "127.0.0.1");
  const agent = new Agent({ keepAlive: true });
  const ask = (done) =>
    get({ host: "127.0.0.1", port: server.address().port, agent }, (answer) => answer.resume())
      .on("error", () => {})
      .on("close", done);
  return exports.times(2, exports.withoutBacklog(ask));
};

exports.run = async (kinds, besides = () => {}) => {
  const tick = await kinds[process.argv[2]]();
  // Ticks that a crowded machine has delayed are made up for, so that a leak keeps its rate.
  let due = performance.now();
  setInterval(() => {
    for (let owed = 0; owed < 20 && due < performance.now(); owed++, due += TICK_MS) {
      tick();
      besides();
    }
  }, TICK_MS);
  setTimeout(() => process.exit(), process.argv[3] * 1000);
};
