// Hears of every way in which a thread ends by itself, without adding a listener that the program could see.
import { isMainThread } from "node:worker_threads";
import { RUNTIME_GLOBAL } from "../instrument/protocol";
import type { RunError } from "../model/run";
import { isError } from "./crash/causes";
import { describeCrash } from "./crash/errors";
import { apply, getPrototypeOf, uncurry, wrapMethod } from "../host/originals";
import { SPOOL_VARIABLE } from "../spool/settings";

export interface EndingListener {
  /** After the program's `exit` listeners. It may be called more than once. */
  exiting(): void;
  /** The process is about to abort, replace itself, or send itself a signal that it has no listener for. */
  signalling(): void;
  survivedSignal(): void;
  /** Before the program's handlers, which may yet save it. */
  uncaught(thrown: unknown): void;
  crashed(error: RunError): void;
}

type AnyMethod = (this: unknown, ...args: unknown[]) => unknown;

const then = uncurry(Promise.prototype.then);
const settled = Promise.resolve();

export function watchEndings(listener: EndingListener): void {
  const spool = process.env[SPOOL_VARIABLE]!;
  let isEmitting = false;
  const hearExit = (emit: () => AnyMethod): AnyMethod =>
    function passThrough(...args) {
      if (args[0] !== "exit" || isEmitting || !(process as { _exiting?: boolean })._exiting)
        return apply(emit(), this, args);
      isEmitting = true;
      try {
        return apply(emit(), this, args);
      } finally {
        isEmitting = false;
        listener.exiting();
        // For code that wraps this method in turn, and for promises that the listeners settled.
        void then(settled, () => listener.exiting());
      }
    };
  const prototype = getPrototypeOf(process)!;
  // Looked up each time, since `domain` and others replace it.
  wrapMethod(prototype, "emit", () =>
    hearExit(() => (getPrototypeOf(prototype) as { emit: AnyMethod }).emit),
  );
  // A wrapper that was there first, such as Yarn's, holds on to Node's own method and never reaches that one.
  if (Object.hasOwn(process, "emit"))
    wrapMethod<AnyMethod>(process, "emit", (earlier) => hearExit(() => earlier));
  wrapMethod<AnyMethod>(
    process,
    "reallyExit",
    (original) =>
      function passThrough(...args) {
        listener.exiting();
        return apply(original, this, args);
      },
  );
  wrapMethod<AnyMethod>(
    process,
    "_fatalException",
    (original) =>
      function passThrough(...args) {
        listener.uncaught(args[0]);
        const handled = apply(original, this, args);
        if (handled !== false) return handled;
        const error = describeCrash(args[0]);
        if (isMainThread) hideProbes(args[0], error, spool);
        listener.crashed(error);
        return handled;
      },
  );
}

/** Only for the main thread, which alone has signal listeners. */
export function watchOwnSignals(listener: EndingListener): void {
  const { pid } = process;
  const numbers = (require("node:os") as typeof import("node:os")).constants.signals;
  const names = Object.entries(numbers);
  const listenerCount = process.listenerCount.bind(process);
  const isHeard = (signal: unknown): boolean => {
    for (let index = 0; index < names.length; index++)
      if (names[index][1] === signal && listenerCount(names[index][0]) > 0) return true;
    return false;
  };
  wrapMethod<AnyMethod>(
    process,
    "_kill",
    (original) =>
      function passThrough(...args) {
        const target = +(args[0] as number);
        const toSelf = target === pid || target === -pid || target === 0 || target === -1;
        if (!toSelf || !((args[1] as number) > 0) || isHeard(args[1])) return apply(original, this, args);
        listener.signalling();
        const result = apply(original, this, args);
        listener.survivedSignal();
        return result;
      },
  );
  for (const name of ["abort", "execve"]) {
    wrapMethod<AnyMethod>(
      process,
      name,
      (original) =>
        function passThrough(...args) {
          listener.signalling();
          try {
            return apply(original, this, args);
          } finally {
            listener.survivedSignal();
          }
        },
    );
  }
}

function hideProbes(thrown: unknown, stored: RunError, spool: string): void {
  try {
    if (!isError(thrown) || !(RUNTIME_GLOBAL in globalThis)) return;
    const { StackFrames } = require("./crash/frames") as typeof import("./crash/frames");
    const frames = new StackFrames(spool);
    stored.stack &&= frames.restoreColumns(stored.stack);
    (require("./crash/report") as typeof import("./crash/report")).tidyReport(thrown, frames);
  } catch {
    // The error is frozen, or the program replaced a built-in. Node prints it as it is.
  }
}
