// For systems without /proc, such as macOS: what `ps` and `lsof` say.
import { spawnSync } from "node:child_process";
import { SmileyError } from "../../model/errors";
import type { Milliseconds } from "../../model/units";
import type { Listener, ProcessFacts, ProcessTable } from "./types";

/** One listing serves all that are asked about together. */
const LISTING_LASTS: Milliseconds = 100;

function output(command: string, ...args: string[]): string {
  const { stdout, error } = spawnSync(command, args, { encoding: "utf8", maxBuffer: 2 ** 28 });
  if (error) throw new SmileyError(`This needs the command ${command}, which did not run: ${error.message}.`);
  return stdout;
}

/** `[[DAYS-]HOURS:]MINUTES:SECONDS` */
function durationOf(text: string): Milliseconds {
  const units = [1, 60, 3600, 86_400];
  return text
    .split(/[-:]/)
    .toReversed()
    .reduce((sum, part, index) => sum + Number(part) * units[index] * 1000, 0);
}

let listing = { at: Number.NEGATIVE_INFINITY, all: new Map<number, ProcessFacts>() };

function everyProcess(): Map<number, ProcessFacts> {
  if (performance.now() - listing.at < LISTING_LASTS) return listing.all;
  const all = new Map<number, ProcessFacts>();
  for (const line of output("ps", "-Aww", "-o", "pid=,uid=,rss=,time=,etime=,stat=,args=").split("\n")) {
    const [pid, uid, rss, cpu, age, state, ...command] = line.trim().split(/\s+/);
    if (state === undefined || state.startsWith("Z")) continue;
    const times = { cpu: durationOf(cpu), age: durationOf(age), isStopped: state.startsWith("T") };
    all.set(Number(pid), {
      pid: Number(pid),
      uid: Number(uid),
      command,
      rssBytes: Number(rss) * 1024,
      ...times,
    });
  }
  return (listing = { at: performance.now(), all }).all;
}

function fileNames(pid: number, ...which: string[]): string[] {
  const lines = output("lsof", "-nPw", "-a", "-p", String(pid), ...which, "-Fn").split("\n");
  const names = lines.filter((line) => line.startsWith("n")).map((line) => line.slice(1));
  if (names.length === 0) throw new Error("lsof may not look at it");
  return names;
}

export const unix: ProcessTable = {
  pids: () => [...everyProcess().keys()],
  facts: (pid) => everyProcess().get(pid) ?? null,
  executable: (pid) => fileNames(pid, "-d", "txt")[0],
  cwd: (pid) => fileNames(pid, "-d", "cwd")[0],
  nodeOptions(pid) {
    const withEnvironment = output(
      "ps",
      process.platform === "darwin" ? "-E" : "e",
      "-ww",
      "-o",
      "args=",
      "-p",
      String(pid),
    );
    return / NODE_OPTIONS=(.*?)(?= \w+=|$)/m.exec(withEnvironment)?.[1] ?? "";
  },
  catchesSigusr1: () => null,
  openFiles: (pid) => fileNames(pid),
  listeners() {
    let pid = "";
    return output("lsof", "-nPw", "-iTCP", "-sTCP:LISTEN", "-Fpn")
      .split("\n")
      .flatMap((line): Listener[] => {
        if (line.startsWith("p")) pid = line.slice(1);
        const [, address, port] = /^n\[?(.*?)\]?:(\d+)$/.exec(line) ?? [];
        return port
          ? [{ id: `${pid} ${line}`, address: address === "*" ? "0.0.0.0" : address, port: Number(port) }]
          : [];
      });
  },
  ownedBy: (pid, listeners) => listeners.filter(({ id }) => id.startsWith(`${pid} `)),
  shares: () => true,
  reach: (_pid, path) => path,
};
