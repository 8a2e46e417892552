import { type ChildProcess, spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { processStat } from "./process-stat";

type Parentage = [pid: number, parent: number];

const WINDOWS = process.platform === "win32";
const POLL_MS = 10;
/** How long a process has to close its connections. */
const GRACE_MS = 5000;

/**
 * A program and all that it started, parents first, so that one that is ended starts no further command. A shell
 * passes no signal on, and the program cannot be signalled as a group, since it shares ours to use the terminal.
 */
export function processTree(child: ChildProcess): number[] {
  // The number of a process that has ended may already be another's.
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return [];
  const tree = new Set([child.pid]);
  const all = WINDOWS ? [] : process.platform === "linux" ? parentsFromProc() : parentsFromPs();
  for (const member of tree) for (const [pid, parent] of all) if (parent === member) tree.add(pid);
  return [...tree];
}

export function terminateTree(child: ChildProcess): void {
  for (const pid of processTree(child)) signal(pid, "SIGTERM");
}

/** Asks processes to end, and kills those that have not after a while. */
export async function endProcesses(pids: number[]): Promise<void> {
  let left = [...new Set(pids)];
  for (const name of ["SIGTERM", "SIGKILL"] as const) {
    for (const pid of left) signal(pid, name);
    const deadline = performance.now() + GRACE_MS;
    while ((left = left.filter(isAlive)).length > 0 && performance.now() < deadline) await sleep(POLL_MS);
  }
}

/** One that has ended and only waits for its parent to notice is not. */
export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0) && processStat(pid)?.[0] !== "Z";
  } catch {
    return false;
  }
}

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    if (WINDOWS) spawnSync("taskkill", ["/pid", String(pid), "/t", "/f"]);
    else process.kill(pid, name);
  } catch {
    // It has just ended by itself.
  }
}

/** Small containers have no `ps`. */
function parentsFromProc(): Parentage[] {
  try {
    return readdirSync("/proc").flatMap((name) => (/^\d+$/.test(name) ? parentageOf(name) : []));
  } catch {
    return [];
  }
}

function parentageOf(pid: string): Parentage[] {
  try {
    return [
      [Number(pid), Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "latin1"))?.[1])],
    ];
  } catch {
    return [];
  }
}

function parentsFromPs(): Parentage[] {
  const { stdout } = spawnSync("ps", ["-A", "-o", "pid=", "-o", "ppid="], { encoding: "utf8" });
  return [...(stdout ?? "").matchAll(/(\d+) +(\d+)/g)].map(([, pid, parent]) => [
    Number(pid),
    Number(parent),
  ]);
}
