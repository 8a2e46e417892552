import { readFileSync, writeFileSync } from "node:fs";
import { sum } from "../analysis/compare/statistics";
import { distFile } from "../host/installation";
import { type Profile, endOfSamples } from "../model/profile";
import type { ThreadInfo } from "../model/run";
import type { RunRecord } from "../model/sink";
import type { Microseconds, ThreadId } from "../model/units";
import { agentPreload } from "../spool/preload";
import type { Contender, Lab } from "./lab";
import { REHEARSAL_VARIABLE, type Remark } from "./remarks";

/** What one run alone showed of a program. */
export interface Habits {
  exitCode: number | null;
  /** The ports and files that another copy could not have at the same time. */
  claims: string[];
  /** How many of its threads ran JavaScript at once, and how many cores it used, on average. */
  threads: number;
  cores: number;
  /** Shares of its time: with every event loop idle, and in calls that neither compute nor return to the loop. */
  idle: number;
  blocked: number;
}

interface ThreadTimes {
  info: ThreadInfo;
  busy: Microseconds;
  idle: Microseconds;
  start: Microseconds;
  end: Microseconds;
}

function addSlice(times: ThreadTimes, { functions, tree, samples }: Profile): void {
  for (const [index, node] of samples.node.entries()) {
    const { origin } = functions[tree.fn[node]];
    if (origin !== "smiley") times[origin === "idle" ? "idle" : "busy"] += samples.duration[index];
  }
  times.start = Math.min(times.start, samples.time[0] ?? Infinity);
  times.end = Math.max(times.end, endOfSamples(samples));
}

/** Runs the program once, which also warms it up. Throws if it fails. */
export async function rehearse(lab: Lab, contender: Contender): Promise<Habits> {
  const file = lab.path("remarks");
  writeFileSync(file, "");
  const byThread = new Map<ThreadId, ThreadTimes>();
  const onRecords = (records: readonly RunRecord[]): void => {
    for (const record of records)
      if (record.kind === "thread")
        byThread.set(record.thread.id, { info: record.thread, busy: 0, idle: 0, start: Infinity, end: 0 });
      else if (record.kind === "slice") addSlice(byThread.get(record.thread)!, record.profile);
  };
  const NODE_OPTIONS = `${agentPreload(distFile("rehearsal.js"))} ${lab.env.NODE_OPTIONS ?? ""}`.trim();
  const { exitCode } = await lab.recordWell(contender, {
    env: { NODE_OPTIONS, [REHEARSAL_VARIABLE]: file },
    onRecords,
  });

  const remarks = readFileSync(file, "utf8")
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line) as Remark);
  const usages = remarks.filter((remark) => "pid" in remark);
  const threads = [...byThread.values()];
  const span = Math.max(...threads.map(({ end }) => end)) - Math.min(...threads.map(({ start }) => start));
  // Waiting for a core is the machine's doing, and would make any program on a busy one seem to compute.
  const own = threads.map(({ info, busy }) => {
    const clock = info.kind === "worker" ? null : usages.find(({ pid }) => pid === info.pid)?.thread;
    const blocked = clock ? Math.max(busy - clock.cpu - clock.queued, 0) : 0;
    return { blocked, all: blocked + Math.min(clock?.cpu ?? busy, busy) };
  });
  const busy = sum(threads.map((each) => each.busy));
  // A parent that idles while its child works does not make the program one that waits.
  const busiest = threads.reduce((most, each) => (each.busy > most.busy ? each : most));
  const idle = Math.min(busiest.idle, Math.max(span - busy, 0));
  const all = idle + sum(own.map((each) => each.all));
  return {
    exitCode,
    claims: remarks.flatMap((remark) => ("claims" in remark ? [remark.claims] : [])),
    threads: busy / span,
    cores: sum(usages.map(({ cpu }) => cpu)) / span,
    idle: idle / all,
    blocked: sum(own.map(({ blocked }) => blocked)) / all,
  };
}
