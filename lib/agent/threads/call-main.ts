import { Session } from "node:inspector";
import { compareExchange, notify, store, wait } from "../../host/originals";
import { CALLER, CALLER_SLOT, FLUSH_BINDING } from "./board";

/** The first comes early, so that a program that is killed young still leaves something. */
export const FIRST_FLUSH_MS = 250;
export const FLUSH_PERIOD_MS = 1000;

const LONGEST_CALL_MS = 1000;

/**
 * Makes the main thread flush, even inside `for (;;)`. It does not wait for an answer: a process that exits
 * while such a session is connected prints "Waiting for the debugger to disconnect". False if calls are barred.
 */
export function callMainThread(board: Int32Array, binding = FLUSH_BINDING): boolean {
  if (!takeTurn(board, CALLER.calling)) return false;
  try {
    const session = new Session();
    session.connectToMainThread();
    session.post("Runtime.evaluate", { expression: `${binding}()`, silent: true });
    session.disconnect();
    return true;
  } finally {
    compareExchange(board, CALLER_SLOT, CALLER.calling, CALLER.away);
    notify(board, CALLER_SLOT);
  }
}

/** For the main thread as it exits: lets a call in progress finish, and allows no more. */
export function barCalls(board: Int32Array): void {
  takeTurn(board, CALLER.barred);
  store(board, CALLER_SLOT, CALLER.barred);
  // Waiting, however briefly, lets this thread take the pending message that disconnects the session.
  wait(board, CALLER_SLOT, CALLER.barred, 0.01);
}

export function allowCalls(board: Int32Array): void {
  store(board, CALLER_SLOT, CALLER.away);
}

function takeTurn(board: Int32Array, state: number): boolean {
  for (;;) {
    const found = compareExchange(board, CALLER_SLOT, CALLER.away, state);
    if (found !== CALLER.calling) return found === CALLER.away;
    if (wait(board, CALLER_SLOT, CALLER.calling, LONGEST_CALL_MS) === "timed-out") return false;
  }
}
