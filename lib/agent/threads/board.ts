// What the threads of one process share: a few integers that they can wait on.
import { runInThisContext } from "node:vm";
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";
import { compareExchange, load, store, wait } from "../../host/originals";

const BOARD_KEY = "smiley.board";
const WORKER_SLOTS = 4096;

/** One of `CALLER`: whether the helper thread is in the middle of calling on the main thread. */
export const CALLER_SLOT = 0;
/** 1 once the helper thread takes requests, and -1 once it has ended. */
export const READY_SLOT = 1;
/** The number of this process's entry in the run, which its workers' names start with. */
export const PROCESS_SLOT = 2;
/** Above 0 while a loader thread is being started that the program would not have had. */
export const LOADER_SLOT = 3;
/** 1 once any worker has begun to record. */
export const ANY_WORKER_SLOT = 4;
/** While threads flush because they are about to be ended: a worker's id, or `ALL_THREADS`. Otherwise 0. */
const ENDING_SLOT = 5;
/** The `STAGE` of the recorded window, and the one that the main thread has acted on. */
export const WINDOW_SLOT = 6;
export const WINDOW_SEEN_SLOT = 7;
/** 1 once the files that are loaded from now on are to have no probes. */
export const NO_PROBES_SLOT = 8;
/** How many workers have loaded the agent and do not record yet. */
export const STARTING_SLOT = 9;
/** One of `WORKER`, for the main thread. */
export const MAIN_SLOT = 10;
const FIRST_WORKER_SLOT = 11;
/** The threads' states lie from `MAIN_SLOT` up to here. */
export const STATES_END = FIRST_WORKER_SLOT + WORKER_SLOTS;

export const ALL_THREADS = -1;

export const CALLER = { away: 0, calling: 1, barred: 2 } as const;
export const WORKER = { absent: 0, recording: 1, asked: 2, flushing: 3 } as const;

/** A global `let` binding, which the inspector can call and no listing of the global object shows. */
export const FLUSH_BINDING = "$smiley$flush";
/** Another, in the main thread, which asks the workers to flush. */
export const ASK_BINDING = "$smiley$askWorkers";

export function declareBinding(name: string, handler: () => void): void {
  runInThisContext(`let ${name}; (handler) => { ${name} = handler; }`)(handler);
}

export function workerSlot(threadId: number): number {
  return FIRST_WORKER_SLOT + (threadId % WORKER_SLOTS);
}

/** How many requests to flush the worker has been sent and not finished. */
export function requestsSlot(threadId: number): number {
  return workerSlot(threadId) + WORKER_SLOTS;
}

export function anyWorkerRecords(board: Int32Array): boolean {
  if (load(board, ANY_WORKER_SLOT) === 0) return false;
  for (let index = 0; index < WORKER_SLOTS; index++)
    if (load(board, workerSlot(index)) !== WORKER.absent) return true;
  return false;
}

/** How many workers record, or are about to. */
export function workerCount(board: Int32Array): number {
  let count = load(board, STARTING_SLOT);
  for (let index = 0; index < WORKER_SLOTS; index++)
    if (load(board, workerSlot(index)) !== WORKER.absent) count++;
  return count;
}

/** Tells `who` that the flush which `work` brings about may be its last. */
export function whileEnding(board: Int32Array, who: number, work: () => void): void {
  store(board, ENDING_SLOT, who);
  try {
    work();
  } finally {
    compareExchange(board, ENDING_SLOT, who, 0);
  }
}

export function isAnyEnding(board: Int32Array): boolean {
  return load(board, ENDING_SLOT) !== 0;
}

export function isEnding(board: Int32Array, threadId: number): boolean {
  const who = load(board, ENDING_SLOT);
  return who === ALL_THREADS || (who !== 0 && who === threadId);
}

const neverNotified = new Int32Array(new SharedArrayBuffer(4));

/** Interrupts run meanwhile. */
export function pause(ms: number): void {
  wait(neverNotified, 0, 0, ms);
}

/** A thread inside a native call cannot answer, so the wait for it to begin is the shorter one. */
export function awaitFlush(board: Int32Array, slot: number, toBeginMs: number, toFinishMs: number): void {
  wait(board, slot, WORKER.asked, toBeginMs);
  wait(board, slot, WORKER.flushing, toFinishMs);
}

export function createBoard(): Int32Array {
  const board = new Int32Array(new SharedArrayBuffer(4 * (FIRST_WORKER_SLOT + 2 * WORKER_SLOTS)));
  setEnvironmentData(BOARD_KEY, board);
  return board;
}

/** Absent where the main thread is not recorded. */
export function inheritedBoard(): Int32Array | undefined {
  return getEnvironmentData(BOARD_KEY) as Int32Array | undefined;
}
