const { Agent, createServer, get } = require("node:http");

const TICK_MS = 50;

exports.times = (count, work) => () => {
  for (let done = 0; done < count; done++) work();
};

let garbage;
/** About 2 MB a second that dies young. */
exports.churn = () => (garbage = Array.from({ length: 2000 }, (_, id) => ({ id, garbage: garbage?.length })));

/** Serves `handler`, and gives a tick that asks it four times. */
exports.serve = (handler) => {
  const server = createServer(handler).listen(0, "127.0.0.1");
  const agent = new Agent({ keepAlive: true });
  return exports.times(4, () =>
    get({ host: "127.0.0.1", port: server.address().port, agent }, (answer) => answer.resume()),
  );
};

exports.run = async (kinds, besides = () => {}) => {
  const tick = await kinds[process.argv[2]]();
  setInterval(() => (tick(), besides()), TICK_MS);
  setTimeout(() => process.exit(), process.argv[3] * 1000);
};
