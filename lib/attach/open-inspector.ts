import { spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { distFile } from "../host/installation";
import type { Listener } from "../host/processes/types";
import { messageOf } from "../model/errors";
import type { Milliseconds } from "../model/units";
import { type Evaluated, InspectorClient } from "./inspector-client";
import { isLoopback } from "./inspector-flags";
import { type TargetProcess, cannotAttach } from "./target-process";

const POLL_MS = 2;
/** Another smiley has the default port for a moment. */
const PORT_FREE_WITHIN: Milliseconds = 1000;
const LIST_WITHIN: Milliseconds = 3000;
/** Starting V8's profiler walks the whole heap. */
const EVALUATE_WITHIN: Milliseconds = 60_000;
export const DEFAULT_OPEN_WITHIN: Milliseconds = 5000;

export interface Inspector {
  listener: Listener;
  client: InspectorClient;
  path: string;
}

export interface OpenOptions {
  /** Where its inspector is open already, or will open, if its flags do not say. */
  port?: number;
  /** How long the inspector has to open. Default: 5 s. */
  timeout?: Milliseconds;
  signal?: AbortSignal;
}

type Reachable = Pick<TargetProcess, "pid" | "table">;

/** Those that are not in `seen`, to which they are added. A listener may be the program's server, so it is asked once. */
export function unseen(listeners: Listener[], seen: Set<string>): Listener[] {
  return listeners.filter(({ id }) => seen.size < seen.add(id).size);
}

/** The first of these that is the process's own and an inspector. */
export async function inspectorAmong(
  { pid, table }: Reachable,
  listeners: Listener[],
): Promise<Inspector | null> {
  for (const listener of table.ownedBy(pid, listeners)) {
    const isListed = (): boolean => table.listeners().some(({ id }) => id === listener.id);
    // A listing can skip one listener when another comes or goes meanwhile.
    const client = new InspectorClient(listener, () => isListed() || isListed());
    const path = await client.findPath(LIST_WITHIN);
    if (path !== null) return { listener, client, path };
  }
  return null;
}

/** Evaluates in the process's main thread, and leaves its inspector as it was: open or closed. */
export async function evaluateIn(
  target: TargetProcess,
  expressions: (openedInspector: boolean) => string[],
  closing: string,
  options: OpenOptions,
): Promise<Evaluated & { exposedAt: string | null }> {
  const before = await openInspector(target, options);
  const { client, path, listener } = before ?? (await openBySignal(target, options));
  try {
    const evaluated = await client.evaluate(
      path,
      expressions(before === null),
      before === null ? closing : null,
      EVALUATE_WITHIN,
    );
    const isExposed = before === null && !isLoopback(listener.address);
    return { ...evaluated, exposedAt: isExposed ? `${listener.address}:${listener.port}` : null };
  } catch (error) {
    if (target.table.facts(target.pid) === null) throw cannotAttach(target.pid, "it has just ended.");
    const others = target.table.listeners().flatMap(({ id }) => (id === listener.id ? [] : [id]));
    if (before === null) closeLater(target, others);
    throw cannotAttach(target.pid, `${messageOf(error)}.`);
  }
}

/** The inspector that is open already, if any. Otherwise the port that it would take is free. */
async function openInspector(target: TargetProcess, options: OpenOptions): Promise<Inspector | null> {
  const { pid, table, flags } = target;
  const port = options.port ?? flags.port;
  if (port === 0)
    return flags.isOpen ? inspectorAmong(target, table.ownedBy(pid, table.listeners()).slice(0, 1)) : null;
  const asked = new Set<string>();
  for (const deadline = performance.now() + PORT_FREE_WITHIN; ; await sleep(20)) {
    const holders = table.listeners().filter((listener) => listener.port === port);
    if (holders.length === 0) return null;
    const inspector = await inspectorAmong(target, unseen(holders, asked));
    if (inspector !== null) return inspector;
    if (performance.now() < deadline) continue;
    const holder = table.ownedBy(pid, holders).length > 0 ? "the program itself" : "another process";
    const remedy = "Free it, or start the program with --inspect-port=0.";
    throw cannotAttach(pid, `port ${port}, where its inspector would open, is taken by ${holder}. ${remedy}`);
  }
}

async function openBySignal(
  target: TargetProcess,
  { timeout = DEFAULT_OPEN_WITHIN, signal }: OpenOptions,
): Promise<Inspector> {
  const { pid, table, flags } = target;
  if (!isLoopback(flags.host))
    throw cannotAttach(
      pid,
      `its flags would open its inspector on ${flags.host}, where other machines could reach it.`,
    );
  if (table.catchesSigusr1(pid) === false)
    throw cannotAttach(
      pid,
      "it has no inspector to open, as under --disable-sigusr1, or in the parent of --watch or --test.",
    );
  signal?.throwIfAborted();
  const old = table.listeners().map(({ id }) => id);
  const seen = new Set(old);
  process.kill(pid, "SIGUSR1");
  for (
    const deadline = performance.now() + timeout;
    performance.now() < deadline && !signal?.aborted;
    await sleep(POLL_MS)
  ) {
    if (table.facts(pid) === null) throw cannotAttach(pid, "it has just ended.");
    const inspector = await inspectorAmong(target, unseen(table.listeners(), seen));
    if (inspector !== null) return inspector;
  }
  closeLater(target, old);
  throw cannotAttach(
    pid,
    "no inspector opened. The program may be inside a native call such as execSync, listen for SIGUSR1 itself, " +
      "or have its inspector on another port (see --port). If one opens in the next ten minutes, smiley closes it.",
  );
}

/** The signal waits for a thread that is inside a native call, and then opens an inspector that nobody wants. */
function closeLater({ pid }: TargetProcess, oldListeners: string[]): void {
  const args = [distFile("close-inspector.js"), String(pid), JSON.stringify(oldListeners)];
  spawn(process.execPath, args, {
    detached: true,
    stdio: "ignore",
    cwd: "/",
    env: { PATH: process.env.PATH },
  })
    .on("error", () => {})
    .unref();
}
