// Preloaded into the warm-up alone, which is never stored: notes what the program claims, and the CPU that it gets.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { Server } from "node:net";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { isMainThread } from "node:worker_threads";
import { apply, closeSync, openSync, stringify, wrapMethod, writeSync } from "../host/originals";
import { threadClock } from "../host/thread-clock";
import { REHEARSAL_VARIABLE, type Remark } from "./remarks";

type Method = (this: unknown, ...args: unknown[]) => unknown;

const WRITING = fs.constants.O_WRONLY | fs.constants.O_RDWR;
/** Which argument each function changes. */
const CHANGED = {
  writeFile: 0,
  appendFile: 0,
  truncate: 0,
  rm: 0,
  unlink: 0,
  rmdir: 0,
  rename: 1,
  copyFile: 1,
  cp: 1,
};

const file = process.env[REHEARSAL_VARIABLE];
const claimed = new Set<string>();

function remark(what: Remark): void {
  const descriptor = openSync(file!, "a");
  writeSync(descriptor, `${stringify(what)}\n`);
  closeSync(descriptor);
}

function claim(resource: string): void {
  if (!claimed.has(resource)) remark({ claims: resource });
  claimed.add(resource);
}

function claimFile(target: unknown): void {
  const path = target instanceof URL ? fileURLToPath(target) : target;
  if (typeof path === "string" && !/^\/(?:dev|proc)\//.test(path)) claim(`the file ${resolve(path)}`);
}

function watch(owner: object, name: string, look: (...args: unknown[]) => void): void {
  wrapMethod<Method>(
    owner,
    name,
    (original) =>
      function (...args) {
        try {
          look(...args);
        } catch {
          // Node refuses such arguments itself.
        }
        return apply(original, this, args);
      },
  );
}

function watchFiles(name: string, look: (...args: unknown[]) => void): void {
  watch(fs, name, look);
  watch(fs, `${name}Sync`, look);
  watch(fs.promises, name, look);
}

/** Those that a shell or a native module opened. Only Linux lists them. */
function claimOpenFiles(): void {
  for (const name of fs.existsSync("/proc/self/fd") ? fs.readdirSync("/proc/self/fd") : []) {
    try {
      const flags = /^flags:\s*(\d+)/m.exec(fs.readFileSync(`/proc/self/fdinfo/${name}`, "latin1"))![1];
      const path = fs.readlinkSync(`/proc/self/fd/${name}`);
      if (Number.parseInt(flags, 8) & WRITING && path.startsWith("/")) claimFile(path);
    } catch {
      // It was the listing's own.
    }
  }
}

function rehearse(): void {
  for (const [name, index] of Object.entries(CHANGED)) watchFiles(name, (...args) => claimFile(args[index]));
  watchFiles("open", (path, flags) => {
    if (typeof flags === "number" ? flags & WRITING : typeof flags === "string" && /[wa+]/.test(flags))
      claimFile(path);
  });
  syncBuiltinESMExports();
  watch(Server.prototype, "listen", (first) => {
    const { port, path } = (typeof first === "object" ? first : { port: first, path: first }) as Record<
      string,
      unknown
    >;
    if (Number(port) > 0) claim(`port ${Number(port)}`);
    else if (Number.isNaN(Number(path))) claimFile(path);
  });
  if (!isMainThread) return;
  const [start, usage] = [threadClock(), process.cpuUsage()];
  process.on("exit", () => {
    claimOpenFiles();
    const [end, { user, system }] = [threadClock(), process.cpuUsage(usage)];
    const thread = start && end && { cpu: end.cpu - start.cpu, queued: end.queued - start.queued };
    remark({ pid: process.pid, cpu: user + system, thread });
  });
}

if (file !== undefined && fs.existsSync(file)) rehearse();
