// How soon `smiley attach` samples, and what it costs a server during and after. `attach-rounds` has the long trial.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { SMILEY, interleave, ratioRow, row, runNode } from "./measure.mjs";
import { layOutShop, withShop } from "./running-shop.mjs";

/** To a shop that has served some requests and has never been visited, by the clock of the stored run. */
function timeToFirstSample(folder) {
  return withShop(folder, [], async ({ child, load }) => {
    await load(100);
    const typed = performance.timeOrigin + performance.now();
    runNode([SMILEY, "attach", child.pid, "--for", "50ms", "--quiet"], { cwd: folder });
    const json = (command) => JSON.parse(runNode([SMILEY, command, "--json"], { cwd: folder }).stdout);
    return Date.parse(json("list")[0].startedAt) + json("threads")[0].startMs - typed;
  });
}

async function whileAttached(folder, pid, work) {
  const smiley = spawn(process.execPath, [SMILEY, "attach", pid], { cwd: folder });
  const ended = once(smiley, "close");
  let told = "";
  await new Promise((resume) => {
    smiley.stderr.on("data", (text) => (told += text).includes("Recording process") && resume());
    void ended.then(resume);
  });
  const result = await work().finally(() => smiley.kill("SIGINT"));
  if ((await ended)[0] !== 0) throw new Error(`smiley attach failed:\n${told}`);
  return result;
}

/** Warms the shop up, and gives a function that loads it for about that many seconds and gives its rate. */
async function warmedUp({ load }, quick) {
  await load(quick ? 200 : 5000);
  const { rate } = await load(quick ? 200 : 12_000);
  return async (seconds) => {
    const found = await load(Math.round(rate * seconds * (quick ? 0.1 : 1)));
    if (found.failed > 0) throw new Error(`${found.failed} requests failed.`);
    return found.rate;
  };
}

export async function measure({ quick, folder, log }) {
  layOutShop(folder);
  log("the first sample");
  // This one makes the database and fills the caches.
  await timeToFirstSample(folder);
  const { bare, first } = await interleave(quick ? 1 : 5, {
    bare: () => runNode(["-e", "0"]).wallMs,
    first: () => timeToFirstSample(folder),
  });

  log("throughput");
  const { profiled, visited } = await interleave(quick ? 1 : 4, {
    profiled: () => withShop(folder, ["--cpu-prof"], async (shop) => (await warmedUp(shop, quick))(2)),
    visited: () =>
      withShop(folder, [], async (shop) => {
        const rateOver = await warmedUp(shop, quick);
        const before = await rateOver(1);
        const [settling, during] = await whileAttached(folder, shop.child.pid, async () => [
          await rateOver(0.75),
          await rateOver(2),
        ]);
        return { before, settling, during, after: await rateOver(1) };
      }),
  });
  const rates = (when) => visited.map((each) => each[when]);
  return [
    ratioRow("Attach: from the command to the first sample, against `node -e 0`", first, bare, { atMost: 5 }),
    row("Attach: the same, in time", first, "ms"),
    ratioRow("Attach: throughput of Express, against `--cpu-prof`", rates("during"), profiled, {
      atLeast: 0.95,
    }),
    ratioRow(
      "Attach: the same in the second before that, as V8 optimises afresh",
      rates("settling"),
      profiled,
    ),
    ratioRow("Attach: throughput while attached, against before", rates("during"), rates("before")),
    ratioRow("Attach: throughput after detaching, against before", rates("after"), rates("before"), {
      atLeast: 0.98,
    }),
  ];
}
