import { spawn, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { cpus } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";

const WATCH_MS = 100;
/** It spins once it is told to, and never outlives its parent. */
const BALLAST = "read go && while kill -0 $PPID 2>/dev/null; do :; done";

function allowedCores(): number[] {
  const list = /^Cpus_allowed_list:\s*(\S+)/m.exec(readFileSync("/proc/self/status", "latin1"))?.[1] ?? "";
  return list.split(",").flatMap((range) => {
    const [first, last = first] = range.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
}

/** The words that start a command on the idlest core, or null where that cannot be done. */
export async function pinningCommand(): Promise<string[] | null> {
  if (process.platform !== "linux") return null;
  const before = cpus();
  await sleep(WATCH_MS);
  const idle = cpus().map(({ times }, core) => times.idle - (before[core]?.times.idle ?? 0));
  const core = allowedCores().reduce((best, each) => (idle[each] >= idle[best] ? each : best));
  const words = ["taskset", "-c", String(core)];
  return spawnSync(words[0], [...words.slice(1), "true"], { stdio: "ignore" }).status === 0 ? words : null;
}

/**
 * Takes the place of the side that ends first. The other would otherwise finish at twice the speed, and its last
 * functions would seem faster than they are.
 */
export function prepareBallast([file, ...args]: string[]): { start(): void; stop(): void } {
  const child = spawn(file, [...args, "sh", "-c", BALLAST], { stdio: ["pipe", "ignore", "ignore"] });
  child.on("error", () => {}).stdin.on("error", () => {});
  return { start: () => void child.stdin.write("\n"), stop: () => void child.kill("SIGKILL") };
}
