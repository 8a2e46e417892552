import { expect, test } from "vitest";
import { blocksOf } from "../../lib/query/blocks";
import { Database } from "../../lib/store/database";
import { type Project, project } from "../support/project";

const WORK = `let longestShort = 0;
function short(left, then) {
  const start = performance.now();
  while (performance.now() - start < 2);
  setImmediate(() => {
    longestShort = Math.max(longestShort, performance.now() - start);
    left > 0 ? short(left - 1, then) : then();
  });
}
function long() {
  const start = performance.now();
  while (performance.now() - start < 300);
  console.log(JSON.stringify({ longestShort, long: performance.now() - start }));
}
`;

function blocksIn(app: Project) {
  const database = Database.open(app.database);
  try {
    return blocksOf(database.open("last"), undefined, 100).filter(({ state }) => state !== "startup");
  } finally {
    database.close();
  }
}

test("many short turns with no wait between them are no block, and one long turn is", async () => {
  const app = project({ "app.js": `${WORK}short(300, () => setTimeout(long, 50));` });
  const { stdout } = await app.smiley("run", "--quiet", "--mode", "sample", "app.js");
  // A loaded machine makes turns longer, so the program times its own.
  const timed = JSON.parse(stdout);
  const blocks = blocksIn(app);
  const [long, ...others] = blocks.filter(({ info }) => info.name === "long");
  expect([long.state, others]).toEqual([null, []]);
  expect(long.blocked / 1000).toBeGreaterThan(timed.long / 2);
  const longestShort = Math.max(
    0,
    ...blocks.filter(({ info }) => info.name === "short").map((block) => block.blocked),
  );
  expect(longestShort / 1000).toBeLessThan(timed.longestShort * 2 + 10);
});

test("a turn that a kill cuts short is kept", async () => {
  const app = project({
    "app.js": `setTimeout(function stuck() {
      for (const end = Date.now() + 300; Date.now() < end; );
      process.kill(process.pid, "SIGKILL");
    });`,
  });
  await app.smiley("run", "--quiet", "--mode", "sample", "app.js");
  expect(blocksIn(app)[0]).toMatchObject({ info: { name: "stuck" }, state: null });
});

test("a program's async hook sees only its own immediates, and the blocks are then marked as guesses", async () => {
  const app = project({
    "app.js": `${WORK}const seen = [];
      const { createHook, executionAsyncResource } = require("node:async_hooks");
      const note = (type) => type === "Immediate" && seen.push(type);
      createHook({ init: (_id, type) => note(type), before: () => note(executionAsyncResource().constructor.name) }).enable();
      setImmediate(() => {});
      setTimeout(() => {
        console.error(seen.join(), process.getActiveResourcesInfo().join());
        long();
      }, 30);`,
  });
  const [alone, recorded] = [
    await app.node("app.js"),
    await app.smiley("run", "--quiet", "--mode", "sample", "app.js"),
  ];
  expect(recorded.stderr).toBe(alone.stderr);
  expect(blocksIn(app)[0]).toMatchObject({ info: { name: "long" }, state: "unwatched" });
});
