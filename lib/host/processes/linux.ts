import { closeSync, openSync, readFileSync, readSync, readdirSync, readlinkSync, statSync } from "node:fs";
import { constants, endianness, uptime } from "node:os";
import { processStat } from "../process-stat";
import type { Listener, ProcessTable } from "./types";

/** Linux gives times in hundredths of a second, whatever its own clock does. */
const TICK_MS = 10;
const LISTEN = "0A";

function statusField(status: string, name: string): string {
  return new RegExp(`^${name}:\\s*(.*)`, "m").exec(status)?.[1] ?? "";
}

function descriptors(pid: number): string[] {
  return readdirSync(`/proc/${pid}/fd`)
    .toSorted((a, b) => Number(a) - Number(b))
    .flatMap((descriptor) => {
      try {
        return [readlinkSync(`/proc/${pid}/fd/${descriptor}`)];
      } catch {
        return [];
      }
    });
}

/** Groups of four bytes, each in the machine's order. */
function addressOf(hex: string): string {
  const bytes = Buffer.from(hex, "hex");
  if (endianness() === "LE") bytes.swap32();
  if (bytes.length === 4) return bytes.join(".");
  const full = bytes.toString("hex").replace(/(.{4})(?!$)/g, "$1:");
  return new URL(`http://[${full}]`).hostname.slice(1, -1);
}

/** Listeners come first, and the connections after them may be a great many. */
function listenersIn(table: string): Listener[] {
  let text = "";
  try {
    const descriptor = openSync(table, "r");
    const chunk = Buffer.alloc(4096);
    for (let read = 1; read > 0 && !/^ *\d+: \S+ \S+ (?!0A)\w\w /m.test(text);)
      text += chunk.toString("latin1", 0, (read = readSync(descriptor, chunk)));
    closeSync(descriptor);
  } catch {
    // IPv6 is turned off.
  }
  return text.split("\n").flatMap((line) => {
    const [, local, , state, , , , , , inode] = line.trim().split(/\s+/);
    if (state !== LISTEN || inode === undefined) return [];
    const [address, port] = local.split(":");
    return [{ id: inode, address: addressOf(address), port: Number.parseInt(port, 16) }];
  });
}

export const linux: ProcessTable = {
  pids: () => readdirSync("/proc").map(Number).filter(Number.isInteger),
  facts(pid) {
    try {
      const stat = processStat(pid);
      const status = readFileSync(`/proc/${pid}/status`, "latin1");
      // A thread's number also has a folder here.
      if (stat === null || stat[0] === "Z" || Number(statusField(status, "Tgid")) !== pid) return null;
      return {
        pid,
        uid: Number(statusField(status, "Uid").split("\t")[1]),
        command: readFileSync(`/proc/${pid}/cmdline`, "utf8").replace(/\0+$/, "").split("\0"),
        cpu: (Number(stat[11]) + Number(stat[12])) * TICK_MS,
        rssBytes: (Number.parseInt(statusField(status, "VmRSS")) || 0) * 1024,
        age: Math.max(uptime() * 1000 - Number(stat[19]) * TICK_MS, 0),
        isStopped: stat[0].toUpperCase() === "T",
      };
    } catch {
      return null;
    }
  },
  executable: (pid) => `/proc/${pid}/exe`,
  cwd: (pid) => readlinkSync(`/proc/${pid}/cwd`).replace(/ \(deleted\)$/, ""),
  nodeOptions: (pid) =>
    /(?:^|\0)NODE_OPTIONS=([^\0]*)/.exec(readFileSync(`/proc/${pid}/environ`, "utf8"))?.[1] ?? "",
  catchesSigusr1(pid) {
    const caught = BigInt(`0x${statusField(readFileSync(`/proc/${pid}/status`, "latin1"), "SigCgt")}`);
    return ((caught >> BigInt(constants.signals.SIGUSR1 - 1)) & 1n) === 1n;
  },
  openFiles: descriptors,
  listeners: () => [...listenersIn("/proc/self/net/tcp"), ...listenersIn("/proc/self/net/tcp6")],
  ownedBy(pid, listeners) {
    if (listeners.length === 0) return [];
    const byName = new Map(listeners.map((listener) => [`socket:[${listener.id}]`, listener]));
    return descriptors(pid).flatMap((name) => byName.get(name) ?? []);
  },
  shares(pid, what) {
    const [ours, theirs] = ["self", pid].map((who) =>
      statSync(`/proc/${who}/ns/${what === "files" ? "mnt" : "net"}`),
    );
    return ours.ino === theirs.ino;
  },
  reach: (pid, path) => `/proc/${pid}/root${path}`,
};
