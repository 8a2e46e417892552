// Attaches to one loaded server and detaches again, 200 times. Does it survive, answer, and stay the same size?
import { readdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { REPOSITORY, row } from "./measure.mjs";
import { layOutShop, withShop } from "./running-shop.mjs";

const KINDS = [{}, { requests: true }, { memory: true }, { allocations: true }];
const WEIGH = `process.on("message", () => { gc(); gc(); process.send(process.memoryUsage()); });`;
/** Less than this over all the rounds is what V8 and the allocator move by themselves. */
const NOISE_MB = { heapUsed: 1, rss: 10 };

export async function measure({ quick, folder, log }) {
  const { attach } = createRequire(import.meta.url)(join(REPOSITORY, "dist", "index.js"));
  const rounds = quick ? 8 : 200;
  layOutShop(folder);
  writeFileSync(join(folder, "weigh.cjs"), WEIGH);

  return withShop(folder, ["--expose-gc", "--require", "./weigh.cjs"], async ({ child, load, heard }) => {
    const tally = { rounds: 0, sampled: 0, requests: 0, failed: 0 };
    const visit = async (options) => {
      let isSampled = false;
      const write = (_id, records) => void (isSampled ||= records.some(({ kind }) => kind === "slice"));
      const { outcome } = await attach(child.pid, { ...options, for: 30, sink: { write } });
      tally.rounds++;
      if (isSampled && outcome.status === "ok") tally.sampled++;
    };
    /** Gives the shop's size once it is at rest again. */
    const visitUnderLoad = async (count) => {
      const last = tally.rounds + count;
      const visits = async () => {
        while (tally.rounds < last) await visit(KINDS[tally.rounds % KINDS.length]);
      };
      const requests = async () => {
        for (; tally.rounds < last; tally.requests += 2000) tally.failed += (await load(2000)).failed;
      };
      await Promise.all([visits(), requests()]);
      await sleep(500);
      child.send("weigh");
      const size = { ...(await heard()), descriptors: readdirSync(`/proc/${child.pid}/fd`).length };
      const megabytes = (name) => `${name} ${(size[name] / 1e6).toFixed(1)} MB`;
      log(
        `${tally.rounds} rounds: ${megabytes("heapUsed")}, ${megabytes("rss")}, ${size.descriptors} descriptors`,
      );
      return size;
    };

    // A server grows as it warms up, visited or not.
    await load(quick ? 200 : 20_000);
    // The first of each kind loads the code for it.
    const first = await visitUnderLoad(KINDS.length);
    let last;
    while (tally.rounds < rounds) last = await visitUnderLoad(Math.min(49, rounds - tally.rounds));
    const growth = (name, figure) =>
      row(
        `Attach: growth of ${figure} after the first round of each kind`,
        [(last[name] - first[name]) / 1e6],
        "MB",
        {
          atMost: NOISE_MB[name],
        },
      );
    return [
      row("Attach: rounds that gave samples and left the server running", [tally.sampled], "rounds", {
        atLeast: rounds,
      }),
      row(`Attach: failed of ${tally.requests.toLocaleString("en")} requests`, [tally.failed], "requests", {
        atMost: 0,
      }),
      row("Attach: growth in descriptors", [last.descriptors - first.descriptors], "descriptors", {
        atMost: 0,
      }),
      growth("heapUsed", "the heap"),
      growth("rss", "resident memory"),
    ];
  });
}
