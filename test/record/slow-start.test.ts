import { expect, test } from "vitest";
import { project } from "../support/project";
import { lastRun, spinner } from "./support";

test("a start that outlasts the first flush, as on a loaded machine, loses no samples and no trace", async () => {
  const app = project({
    // Loaded ahead of the agent. It holds up the sampler, which is the last collector to start.
    "slow.cjs": `const inspected = require("node:inspector").console;
      const { profile } = inspected;
      let calls = 0;
      inspected.profile = (title) => {
        profile(title);
        if (calls++ > 0) return;
        const nap = new Int32Array(new SharedArrayBuffer(4));
        for (let n = 0; n < 250; n++) Atomics.wait(nap, 0, 0, 10);
        console.log("held up");
      };`,
    "child.cjs": `${spinner("work")}\nwork(200);`,
    "app.cjs": `process.env.NODE_OPTIONS = "--require ./slow.cjs " + process.env.NODE_OPTIONS;
      require("node:child_process").execFileSync(process.execPath, ["child.cjs"], { stdio: "inherit" });`,
  });
  expect((await app.smiley("run", "--quiet", "--engine", "inspector", "app.cjs")).stdout).toBe("held up\n");
  const child = lastRun(app)
    .threads()
    .find(({ name }) => name === "child.cjs");
  expect(child!.samples).toBeGreaterThan(0);
  expect(child!.traceEvents).toBeGreaterThan(0);
});
