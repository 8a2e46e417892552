import { monotonicTime } from "../host/originals";
import { terminateTree } from "../host/process-tree";
import type { RunSink } from "../model/sink";
import { type Milliseconds, toMilliseconds } from "../model/units";
import { checkOptions } from "./check-options";
import { readGitState } from "./git";
import { type Ending, type OpenRun, type Target, finishRun, openRun, workingFolder } from "./open-run";
import type { Recording, RecordingOptions } from "./options";
import { type Exit, environmentWithAgent, programOf, startProgram } from "./sources/program";
import type { Pump } from "./pump";
import { SignalRelay } from "./sources/signals";

const POLL_MS = 200;
const RETRY_MS = 2000;
/** An exit that is seen this soon after a longer step probably came during it. */
const LAG_MS = 10;

export async function recordProgram(options: RecordingOptions, target: Target): Promise<Recording> {
  checkOptions(options);
  const cwd = workingFolder(options);
  const program = programOf(options, cwd);
  const git = await readGitState(cwd, target.database);
  const relay = options.forwardSignals ? new SignalRelay() : null;
  try {
    const open = openRun(options, program, git, target);
    const { spool, run, settings } = open;
    let sink: RunSink;
    let started: Awaited<ReturnType<typeof startProgram>>;
    try {
      options.signal?.throwIfAborted();
      sink = target.sink(spool.path);
      started = await startProgram(
        program,
        options,
        cwd,
        environmentWithAgent(options.env ?? process.env, spool.path),
      );
    } catch (error) {
      spool.remove();
      throw error;
    }
    const stop = (): void => terminateTree(started.child);
    relay?.attach(started.child);
    options.signal?.addEventListener("abort", stop);
    // Loaded only now, while the program starts.
    const pump = new (await import("./pump")).Pump(spool, run, settings, sink);
    const ending = await follow(pump, open, started.exit);
    options.signal?.removeEventListener("abort", stop);
    return { ...(await finishRun(open, pump, ending, target)), interruptedBy: relay?.received ?? null };
  } finally {
    relay?.close();
  }
}

/** Stores what the program writes until it ends. If the sink fails, the program runs on and the spool grows. */
async function follow(pump: Pump, { spool, settings }: OpenRun, exit: Promise<Exit>): Promise<Ending> {
  const now = (): Milliseconds => toMilliseconds(monotonicTime() - settings.zero);
  let ending: Ending | undefined;
  let lastStep = { start: 0, end: 0 };
  let wake = (): void => {};
  void exit.then(({ exitCode, signal }) => {
    const status = signal !== null ? "killed" : exitCode === 0 ? "ok" : "failed";
    const wasBusy = lastStep.end - lastStep.start > LAG_MS && now() - lastStep.end < LAG_MS;
    ending = {
      status,
      exitCode,
      signal,
      durationMs: now(),
      error: null,
      busySince: wasBusy ? lastStep.start : undefined,
    };
    wake();
  });
  while (ending === undefined) {
    const start = now();
    const pause = await pump.step().then(
      (moved) => (moved ? 0 : POLL_MS),
      () => RETRY_MS,
    );
    lastStep = { start, end: now() };
    spool.touch();
    if (ending !== undefined) break;
    await new Promise<void>((resume) => {
      const timer = setTimeout(resume, pause);
      wake = () => resume(clearTimeout(timer));
    });
  }
  return ending;
}
