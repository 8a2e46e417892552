import type { OpenOptions } from "../../attach/open-inspector";
import { findTarget } from "../../attach/target-process";
import { type Parting, Visit } from "../../attach/visit";
import { SmileyError } from "../../model/errors";
import type { Milliseconds } from "../../model/units";
import { GUEST_FILE } from "../../spool/guest";
import { checkOptions } from "../check-options";
import type { Target } from "../open-run";
import type { Recording, RecordingOptions } from "../options";
import { recordFrom } from "../recorder";
import type { Ending, RunSource } from "./source";

/** Those that need probes, or a program that smiley starts. */
type NotForAttach =
  | "script"
  | "command"
  | "mode"
  | "cwd"
  | "env"
  | "stdio"
  | "engine"
  | "redact"
  | "forwardSignals"
  | "load"
  | "listenTimeout"
  | "after"
  | "exclude"
  | `include${string}`
  | `trace${string}`
  | `value${string}`;

export interface AttachOptions extends Omit<RecordingOptions, NotForAttach | "signal">, OpenOptions {
  /** Detaches when aborted. The run is still stored. */
  signal?: AbortSignal;
  /** Called once the process is being recorded. */
  onAttached?: () => void;
}

const ATTACHED = {
  code: "attached",
  message:
    "smiley attached to this process as it ran, so there are no counts or waits. V8 then optimised its code afresh, which slows the first second or so.",
};

const LIVE_SINCE = {
  code: "live-since-attach",
  message: "The measure live holds only what was allocated after smiley attached.",
};

/** Node reads none of the program sooner than this, which also covers the coarse clock that gives its age. */
const NODE_START: Milliseconds = 20;

function endingOf(parting: Parting): Ending {
  const exitCode = parting.how === "exited" ? parting.exitCode : null;
  const status = {
    left: "ok",
    dismissed: "incomplete",
    killed: "killed",
    exited: exitCode === 0 ? "ok" : "failed",
  } as const;
  return { status: status[parting.how], exitCode, signal: null, error: null };
}

/** Records a Node process that is already running, until `signal`, the time `for`, or the process's end. */
export async function recordAttached(
  pid: number,
  options: AttachOptions,
  target: Target,
): Promise<Omit<Recording, "interruptedBy">> {
  checkOptions(options);
  const { for: length, signal, onAttached, port, timeout, ...wanted } = options;
  if (port !== undefined && !(Number.isInteger(port) && port > 0 && port < 2 ** 16))
    throw new SmileyError("The option port must be a whole number from 1 to 65535.", "usage");
  if (timeout !== undefined && !(timeout > 0))
    throw new SmileyError("The option timeout must be a time above zero.", "usage");
  const found = findTarget(pid);
  const { command, cwd, age } = found;
  const source: RunSource = {
    subject: {
      command,
      cwd,
      started: new Date(Date.now() - age + NODE_START),
      typescript: false,
      skipLaunchers: false,
      smileyFiles: [GUEST_FILE],
      notes: options.memory ? [ATTACHED, LIVE_SINCE] : [ATTACHED],
    },
    async begin({ spool, settings }) {
      const visit = await Visit.begin(found, settings, spool.path, options);
      const leave = new AbortController();
      const stop = (): void => leave.abort();
      const timer = length === undefined ? undefined : setTimeout(stop, Math.min(length, 2 ** 31 - 1));
      if (signal?.aborted) stop();
      else signal?.addEventListener("abort", stop);
      const ended = visit.follow(leave.signal).then((parting) => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", stop);
        return endingOf(parting);
      });
      onAttached?.();
      return { ended };
    },
  };
  return recordFrom(source, { ...wanted, mode: "sample", engine: "inspector" }, target);
}
