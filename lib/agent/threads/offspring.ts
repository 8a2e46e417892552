// Leaves word of the threads and processes that the program starts, so that the run can name any that it lacks.
import { subscribe } from "node:diagnostics_channel";
import { errorMonitor } from "node:events";
import { basename } from "node:path";
import type { Worker } from "node:worker_threads";
import { apply, getPrototypeOf, wrapMethod } from "../../host/originals";
import { OUT_OF_MEMORY } from "../../model/run";
import { onlineMarkName } from "../../spool/layout";
import { appendToSpool, leaveNote } from "../../spool/relay";
import { agentPreload } from "../../spool/preload";
import { SPOOL_VARIABLE } from "../../spool/settings";
import { identify } from "../identity";
import { nodeFlags } from "../node-flags";

/** As Node hands it to libuv. */
interface Spawning {
  file: string;
  args: string[];
  envPairs?: string[];
  uid?: number | null;
}

type Spawn = (this: unknown, ...args: [options: Spawning]) => unknown;

const EXHAUSTED = "ERR_WORKER_OUT_OF_MEMORY";
const NODE = /^node(?:js)?(?:\.exe)?$/;
const PERMISSION = /(?:^|[\s=])--(?:experimental-)?permission(?:\s|$)/;

export function watchWorkers(spool: string, processNumber: number, samplesHeap: boolean): void {
  subscribe("worker_threads", (message) => {
    const { worker } = message as { worker: Worker };
    // Node's loader thread.
    if (worker.constructor.name === "InternalWorker") return;
    const { id } = identify(processNumber, worker.threadId);
    worker.once("online", () => appendToSpool(spool, onlineMarkName(id), ""));
    // Unlike a listener for "error", this does not handle it.
    worker.on(errorMonitor as never, (error: NodeJS.ErrnoException | undefined) => {
      if (error?.code !== EXHAUSTED) return;
      const next = samplesHeap
        ? "See what filled it with: smiley memory"
        : "To find what fills it, record with --memory.";
      leaveNote(spool, { code: OUT_OF_MEMORY, message: `The worker ${id} ran out of heap memory. ${next}` });
    });
  });
}

export function watchChildren(spool: string): void {
  const owner = process.geteuid?.();
  const preload = agentPreload(__filename);
  const check = (options: Spawning): void => {
    const user = options.uid ?? process.geteuid?.();
    const isOtherUser = user !== owner && user !== 0;
    const reason = isOtherUser ? "it runs as another user" : whyUnrecorded(options, basename(__filename));
    // It could not write to the spool, and would not even start if it may not read the agent.
    if (isOtherUser) options.envPairs &&= options.envPairs.map((pair) => withoutPreload(pair, preload));
    const command = reason === null ? null : nodeCommand(options);
    if (command !== null)
      leaveNote(spool, {
        code: "not-recorded",
        message: `The child process "${command}" is missing: ${reason}.`,
      });
  };
  const wrap = (holder: object): void =>
    wrapMethod<Spawn>(
      holder,
      "spawn",
      (original) =>
        function passThrough(...args) {
          try {
            check(args[0]);
          } catch {
            // Node has its own words for bad arguments.
          }
          return apply(original, this, args);
        },
    );
  let wrapped = false;
  subscribe("child_process", (message) => {
    if (!wrapped) wrap(getPrototypeOf((message as { process: object }).process)!);
    wrapped = true;
  });
  // `spawnSync` and its kin announce nothing, and to wrap them every program would have to load their module.
  if (process.env.NODE_PENDING_DEPRECATION || /--pending[-_]deprecation/.test(nodeFlags())) return;
  try {
    wrap((process as unknown as { binding(name: string): object }).binding("spawn_sync"));
  } catch {
    // This Node no longer gives it out.
  }
}

function withoutPreload(pair: string, preload: string): string {
  return pair.startsWith("NODE_OPTIONS=") ? pair.replace(preload, "") : pair;
}

function whyUnrecorded({ args, envPairs = [] }: Spawning, agent: string): string | null {
  const options = envPairs.find((pair) => pair.startsWith("NODE_OPTIONS=")) ?? "";
  const hasAgent = options.includes(agent) || args.some((arg) => arg.includes(__filename));
  if (!hasAgent || !envPairs.some((pair) => pair.startsWith(`${SPOOL_VARIABLE}=`)))
    return `its environment lacks smiley's NODE_OPTIONS or ${SPOOL_VARIABLE}`;
  return PERMISSION.test(`${options} ${args.join(" ")}`) ? "it runs under Node's permission model" : null;
}

/** As `node work.js`, without arguments, which may be secret. Null unless it is known to be Node. */
function nodeCommand({ file, args }: Spawning): string | null {
  const isShell = args.length > 2 && /^[-/]c$/.test(args.at(-2)!) && !NODE.test(basename(file));
  const [program, ...rest] = isShell
    ? args.at(-1)!.replace(/["']/g, "").trim().split(/\s+/)
    : [file, ...args.slice(1)];
  if (program !== process.execPath && !NODE.test(basename(program))) return null;
  const script = rest.find((word) => /^[^-][\w@./\\:-]*\.[cm]?[jt]sx?$/.test(word));
  return script === undefined ? "node" : `node ${basename(script)}`;
}
