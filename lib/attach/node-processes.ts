import { setTimeout as sleep } from "node:timers/promises";
import { isNodeProgram, processTable } from "../host/processes";
import type { ProcessTable } from "../host/processes/types";
import type { Milliseconds } from "../model/units";

const CPU_OVER: Milliseconds = 300;

export interface NodeProcess {
  pid: number;
  uid: number;
  command: string[];
  cwd: string;
  /** Over the last moment, where 100 is one core. */
  cpuPercent: number;
  rssBytes: number;
  /** ISO 8601, in UTC. */
  startedAt: string;
}

export interface ListOptions {
  /** Those of every user, as far as this one may look at them. */
  all?: boolean;
}

/** This user's other Node processes, the busiest first. They are not touched. */
export async function listNodeProcesses(
  { all }: ListOptions = {},
  table: ProcessTable = processTable(),
): Promise<NodeProcess[]> {
  const found = table.pids().flatMap((pid) => {
    try {
      const isWanted = pid !== process.pid && (all || table.facts(pid)?.uid === process.geteuid?.());
      return isWanted && isNodeProgram(table.executable(pid)) ? [{ pid, cwd: table.cwd(pid) }] : [];
    } catch {
      // It has ended, or is out of reach.
      return [];
    }
  });
  const before = found.map(({ pid }) => table.facts(pid)?.cpu ?? 0);
  const start = performance.now();
  if (found.length > 0) await sleep(CPU_OVER);
  const elapsed = performance.now() - start;
  return found
    .flatMap(({ pid, cwd }, index) => {
      const facts = table.facts(pid);
      if (facts === null) return [];
      const { uid, command, cpu, rssBytes, age } = facts;
      const cpuPercent = Math.round((100 * (cpu - before[index])) / elapsed);
      return [
        { pid, uid, command, cwd, cpuPercent, rssBytes, startedAt: new Date(Date.now() - age).toISOString() },
      ];
    })
    .toSorted((a, b) => b.cpuPercent - a.cpuPercent || b.rssBytes - a.rssBytes);
}
