// Outlives a `smiley attach` whose signal was not answered in time, and closes the inspector if it opens after all.
import { setTimeout as sleep } from "node:timers/promises";
import { processTable } from "../host/processes";
import { CLOSE_INSPECTOR } from "./inspector-client";
import { inspectorAmong, unseen } from "./open-inspector";

const WATCH_MS = 10 * 60_000;
const POLL_MS = 200;

async function watch(pid: number, seen: Set<string>): Promise<void> {
  const table = processTable();
  const deadline = performance.now() + WATCH_MS;
  for (; performance.now() < deadline && table.facts(pid) !== null; await sleep(POLL_MS)) {
    const inspector = await inspectorAmong({ pid, table }, unseen(table.listeners(), seen));
    if (inspector !== null)
      return void (await inspector.client.evaluate(inspector.path, ["0"], CLOSE_INSPECTOR, WATCH_MS));
  }
}

void watch(Number(process.argv[2]), new Set(JSON.parse(process.argv[3]) as string[]));
