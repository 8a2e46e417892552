import { expect, test } from "vitest";
import { OWN_PORT, attachTo, outputOf, serve, serviceProject } from "./support";

/** As Node does in a forked process, this queues a tick for each new listener. */
const WATCH = `const { nextTick } = process;
process.on("newListener", () => process.nextTick(() => {}));
Error.stackTraceLimit = 40;
process.nextTick = function (...args) {
  const { stack } = new Error();
  if (stack.includes("smiley:guest")) require("node:fs").writeSync(1, "tick: " + stack + "\\n");
  return nextTick.apply(this, args);
};`;

test("the guest queues no tick, which from an interrupt could stall all later ones", async () => {
  const app = serviceProject({ "watch.cjs": WATCH });
  const service = await serve({ app, args: [OWN_PORT, "--require", "./watch.cjs", "service.cjs"] });
  const visit = await attachTo(service, "--requests", "--memory");
  await visit.sampled("(idle)");
  await visit.detach();
  expect((await outputOf(service)).stdout).not.toContain("tick:");
});
