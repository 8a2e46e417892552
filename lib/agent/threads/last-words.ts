// Pools and test runners end their child processes with a signal, which would cost each its last second. So a
// process that is about to kill another first asks it to flush, by renaming a file that the other's helper watches.
import { subscribe } from "node:diagnostics_channel";
import {
  apply,
  closeSync,
  compareExchange,
  existsSync,
  getPrototypeOf,
  monotonicTime,
  openSync,
  renameSync,
  table,
  unlinkSync,
  wrapMethod,
} from "../../host/originals";
import { ALL_THREADS, MAIN_SLOT, STATES_END, WORKER, awaitFlush, pause, whileEnding } from "./board";
import { callMainThread } from "./call-main";

const STAGES = ["starting", "ready", "asked", "flushing"] as const;
type Stage = (typeof STAGES)[number];
type Kill = (this: { pid?: number }, ...args: unknown[]) => unknown;

const POLL_MS = 5;
/** A process that is stopped, gone or inside a native call cannot answer, and must not hold up its end for long. */
const LONGEST_WAIT_MS = 250;
const LONGEST_START_MS = 1000;
const LONGEST_FLUSH_MS = 2000;

const DEADLY = table<boolean>();
for (const signal of ["SIGHUP", 1, "SIGINT", 2, "SIGQUIT", 3, "SIGKILL", 9, "SIGTERM", 15])
  DEADLY[signal] = true;

function fileOf(spool: string, pid: number, stage: Stage): string {
  return `${spool}/${pid}.${stage}`;
}

function advance(spool: string, pid: number, from: Stage, to: Stage): boolean {
  try {
    renameSync(fileOf(spool, pid, from), fileOf(spool, pid, to));
    return true;
  } catch {
    return false;
  }
}

function awaitStageEnd(spool: string, pid: number, stage: Stage, patienceMs: number): void {
  const deadline = monotonicTime() + patienceMs * 1000;
  while (existsSync(fileOf(spool, pid, stage)) && monotonicTime() < deadline) pause(1);
}

/** Returns at once unless the signal is one that ends a process, and that process is being recorded. */
function hearOut(spool: string, pid: unknown, signal: unknown): void {
  const isDeadly = (typeof signal === "string" || typeof signal === "number") && DEADLY[signal];
  if (!isDeadly || typeof pid !== "number") return;
  // Of a process group, only the leader is known.
  const target = pid < 0 ? -pid : pid;
  if (target === process.pid) return;
  awaitStageEnd(spool, target, "starting", LONGEST_START_MS);
  if (!advance(spool, target, "ready", "asked")) return;
  awaitStageEnd(spool, target, "asked", LONGEST_WAIT_MS);
  awaitStageEnd(spool, target, "flushing", LONGEST_FLUSH_MS);
}

export function flushOthersBeforeKilling(spool: string): void {
  wrapMethod<Kill>(
    process,
    "_kill",
    (original) =>
      function passThrough(...args) {
        hearOut(spool, args[0], args[1]);
        return apply(original, this, args);
      },
  );
  // Waiting for the first child spares every other program the loading of `node:child_process`.
  let wrapped = false;
  subscribe("child_process", (message) => {
    if (wrapped) return;
    wrapped = true;
    wrapMethod<Kill>(
      getPrototypeOf((message as { process: object }).process)!,
      "kill",
      (original) =>
        function passThrough(...args) {
          hearOut(spool, this.pid, args[0] ?? "SIGTERM");
          return apply(original, this, args);
        },
    );
  });
}

/** For a child process, which may do all its work and be killed before its helper thread is up. */
export function expectKillers(spool: string): void {
  try {
    closeSync(openSync(fileOf(spool, process.pid, "starting"), "w", 0o600));
  } catch {
    // The next write to the spool fails too, and is reported.
  }
}

export function flushEveryThread(board: Int32Array): void {
  compareExchange(board, MAIN_SLOT, WORKER.recording, WORKER.asked);
  callMainThread(board);
  // The main thread asks the workers, whose slots follow its own.
  for (let slot = MAIN_SLOT; slot < STATES_END; slot++)
    awaitFlush(board, slot, LONGEST_WAIT_MS, LONGEST_FLUSH_MS);
}

/** For the helper thread. It does nothing unless killers are expected. */
export function answerKillers(spool: string, board: Int32Array): void {
  const { pid } = process;
  if (!advance(spool, pid, "starting", "ready")) return;
  setInterval(() => {
    if (!existsSync(fileOf(spool, pid, "asked")) || !advance(spool, pid, "asked", "flushing")) return;
    whileEnding(board, ALL_THREADS, () => flushEveryThread(board));
    advance(spool, pid, "flushing", "ready");
  }, POLL_MS);
}

/** For a child process that has nothing more to write. */
export function dismissKillers(spool: string): void {
  for (let index = 0; index < STAGES.length; index++) {
    try {
      unlinkSync(fileOf(spool, process.pid, STAGES[index]));
    } catch {
      // Only one of them exists.
    }
  }
}
