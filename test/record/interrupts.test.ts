import { expect, test } from "vitest";
import { outsidePatterns } from "../../lib/spool/guest";
import { project } from "../support/project";

/** Loaded ahead of the agent. Every way to run a pattern goes through a replaced `exec`. */
const SPY = `const { exec } = RegExp.prototype;
Error.stackTraceLimit = 60;
RegExp.prototype.exec = function (text) {
  const { stack } = new Error();
  if (stack.includes("ThreadRecorder.flush")) require("node:fs").writeSync(1, "in a flush: " + this + "\\n");
  return exec.call(this, text);
};
const { profile } = require("node:inspector").console;
let isSeen = false;
require("node:inspector").console.profile = (title) => {
  if (!isSeen && (isSeen = new Error().stack.includes("ThreadRecorder.flush"))) require("node:fs").writeSync(1, "flushed\\n");
  profile(title);
};`;

const BUSY = `const { Worker, isMainThread } = require("node:worker_threads");
if (isMainThread) new Worker(__filename);
const spin = eval("(function spin() { for (let round = 0; round < 1e6; round++); })\\n//# sourceURL=made.js");
(async () => {
  for (const end = Date.now() + 2200; Date.now() < end; ) await spin();
})();`;

// Run in an interrupt, one can free the backtracking stack of the program's own, which then overwrites other memory.
test.each([["--memory --requests --mode trace"], ["--allocations --requests --after 700ms --for 1s"]])(
  "a flush runs no regular expression under %s",
  async (options) => {
    const app = project({ "spy.cjs": SPY, "busy.cjs": BUSY });
    const command = 'NODE_OPTIONS="--require ./spy.cjs $NODE_OPTIONS" "$0" busy.cjs';
    const flags = ["--quiet", "--engine", "inspector", ...options.split(" ")];
    const { status, stdout } = await app.smiley("run", ...flags, "--", "sh", "-c", command, process.execPath);
    expect([status, ...new Set(stdout.trim().split("\n"))]).toEqual([0, "flushed"]);
  },
);

test("the guest steps back from an interrupt that finds a pattern's built-in on top", () => {
  const before = Object.getOwnPropertyDescriptor(Error, "prepareStackTrace");
  // As an interrupt does, these call a script straight from a built-in.
  const script = new Function(`return ${outsidePatterns('"started"')}`) as () => string;
  expect("a".replace(/a/, script)).toBe("undefined");
  expect(["a"].map(script)).toEqual(["started"]);
  expect(Object.getOwnPropertyDescriptor(Error, "prepareStackTrace")).toEqual(before);
});
