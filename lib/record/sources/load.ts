// Records a server only while a command loads it, and then ends it.
import type { ChildProcess } from "node:child_process";
import { readFileSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { monotonicTime } from "../../host/originals";
import { endProcesses, isAlive, processTree } from "../../host/process-tree";
import { type Exit, exitText, runShell } from "../../host/shell";
import { messageOf } from "../../model/errors";
import { formatDuration } from "../../model/format";
import type { Milliseconds } from "../../model/units";
import { type SpoolFolder, namesIn } from "../../spool/folder";
import type { Window } from "../../spool/settings";
import { PORTS_FILE, STAGE, STAGE_SUFFIX, WINDOW_FILE, stageAt } from "../../spool/window";
import type { LoadFailure, RecordingOptions } from "../options";
import { windowFrom } from "../window";
import type { OpenRun } from "./source";

export const DEFAULT_LISTEN_TIMEOUT: Milliseconds = 30_000;
const POLL_MS = 10;
/** A server that opens several ports has this long to open the one in `$PORT`. */
const SETTLE_MS = 500;
/** A thread inside a native call cannot answer. */
const LONGEST_ANSWER_MS = 5000;

export interface LoadResult {
  /** Whether the program was still running when the load was done with it. */
  outlivedLoad: boolean;
  failure: LoadFailure | null;
}

/** Resolves once neither the program nor the load has a process left. It never rejects. */
export async function driveLoad(
  program: { child: ChildProcess; exit: Promise<Exit> },
  open: OpenRun,
  options: RecordingOptions,
): Promise<LoadResult> {
  const gone = new AbortController();
  void program.exit.then((exit) => gone.abort(exit));
  let result: LoadResult = await loadWhileAlive(open, options, gone.signal).catch((error: unknown) => ({
    outlivedLoad: false,
    failure: { message: `The load could not be run: ${messageOf(error)}`, exitCode: 1 },
  }));
  const now = monotonicTime() - open.settings.zero;
  const window = open.spool.load(WINDOW_FILE) ?? { opens: null, closes: null };
  // Only a process that answers now is sure to be the program's, and not another with its number.
  const closedEarly = stageAt(window, now) === STAGE.closed;
  const answered = await moveWindow(open, { ...window, closes: Math.min(window.closes ?? now, now) });
  // The load's last request may have crashed the program, or asked it to end.
  if (result.outlivedLoad && gone.signal.aborted)
    result =
      gone.signal.reason.exitCode === 0
        ? { ...result, outlivedLoad: false }
        : programEnded(gone.signal, "while the load ran");
  await endProcesses([...processTree(program.child), ...(closedEarly ? [] : answered)]);
  await program.exit;
  if (result.failure !== null) open.spool.addNote({ code: "load-failed", message: result.failure.message });
  return result;
}

function programEnded(gone: AbortSignal, when: string): LoadResult {
  const exit = gone.reason as Exit;
  const message = `The program ended with ${exitText(exit)} ${when}.`;
  return { outlivedLoad: false, failure: { message, exitCode: exit.exitCode || 1 } };
}

async function loadWhileAlive(
  open: OpenRun,
  options: RecordingOptions,
  gone: AbortSignal,
): Promise<LoadResult> {
  const { env = process.env, stdio = "inherit", listenTimeout = DEFAULT_LISTEN_TIMEOUT } = options;
  const port = await portOf(open.spool, env.PORT, listenTimeout, gone);
  if (gone.aborted) return programEnded(gone, "before it listened on a port, so the load never ran");
  if (port === null) {
    const message =
      `The program listened on no TCP port within ${formatDuration(listenTimeout)}, so it was ended and the load never ran. ` +
      "If it needs longer to start, raise --listen-timeout.";
    return { outlivedLoad: false, failure: { message, exitCode: 1 } };
  }

  await moveWindow(open, windowFrom(monotonicTime() - open.settings.zero, options));
  if (gone.aborted) return programEnded(gone, "before the load started");
  const [, output, errors] = typeof stdio === "object" ? stdio : [stdio, stdio, stdio];
  const exit = await runShell(
    options.load!,
    { cwd: open.run.cwd!, env: { ...env, PORT: port }, stdio: ["ignore", output, errors], signal: gone },
    true,
  );
  if (gone.aborted && exit.signal !== null) return programEnded(gone, "while the load ran");
  const message = `The load ended with ${exitText(exit)}: ${options.load}`;
  const exitCode = exit.exitCode ?? 128 + constants.signals[exit.signal!];
  return { outlivedLoad: true, failure: exitCode === 0 ? null : { message, exitCode } };
}

/** The port in the program's own `$PORT` if it listens there, and otherwise the first. */
async function portOf(
  spool: SpoolFolder,
  preferred: string | undefined,
  patience: Milliseconds,
  gone: AbortSignal,
): Promise<string | null> {
  let deadline = performance.now() + patience;
  for (; ; await sleep(POLL_MS)) {
    const ports = textOf(spool, PORTS_FILE).split("\n").slice(0, -1);
    const wanted = ports.find((port) => port === (preferred || port));
    if (ports.length > 0) deadline = Math.min(deadline, performance.now() + SETTLE_MS);
    if (wanted !== undefined || gone.aborted || performance.now() >= deadline)
      return wanted ?? ports[0] ?? null;
  }
}

/** Waits until each of the program's processes has reached the window's present stage, and gives those that did. */
async function moveWindow({ spool, settings }: OpenRun, window: Window): Promise<number[]> {
  const stage = stageAt(window, monotonicTime() - settings.zero);
  const deadline = performance.now() + LONGEST_ANSWER_MS;
  try {
    spool.save(WINDOW_FILE, window);
  } catch {
    // The run reports a spool that is full or gone.
    return [];
  }
  for (; ; await sleep(POLL_MS)) {
    const names = namesIn(spool.path);
    const pids = names.filter((name) => name.endsWith(STAGE_SUFFIX)).map((name) => Number.parseInt(name));
    const alive = pids.filter(isAlive);
    const there = alive.filter((pid) => Number(textOf(spool, pid + STAGE_SUFFIX)) >= stage);
    // A process can listen before its helper thread is up.
    const isComplete = stage === STAGE.closed || pids.length > 0;
    if ((isComplete && there.length === alive.length) || performance.now() >= deadline) return there;
  }
}

function textOf(spool: SpoolFolder, name: string): string {
  try {
    return readFileSync(join(spool.path, name), "latin1");
  } catch {
    return "";
  }
}
