import { basename } from "node:path";
import { isMainThread } from "node:worker_threads";
import { causesText } from "../../agent/crash/causes";
import { threadName } from "../../agent/identity";
import { monotonicTime } from "../../host/originals";
import { Sampler } from "../../agent/sampling/sampler";
import { SpoolWriter } from "../../spool/writer";
import { messageOf } from "../../model/errors";
import type { RunOutcome, ThreadInfo } from "../../model/run";
import { checkOptions } from "../check-options";
import { readGitState } from "../git";
import { type Target, finishRun, openRun } from "../open-run";
import type { RecordingOptions } from "../options";
import { Pump } from "../pump";

const SLICE_MS = 1000;

export interface BlockOptions extends Pick<RecordingOptions, "interval"> {
  /** Hears why the run could not be stored, once `work` has run. The result of `work` is never lost over that. */
  onError: (error: unknown) => void;
  /** From here on `work` is sure to run. */
  onStart: () => void;
}

/** Records part of this thread's own life, through a spool like any other run's. */
export async function recordBlock<Result>(
  label: string,
  work: () => Result | Promise<Result>,
  { interval, onError, onStart }: BlockOptions,
  target: Target,
): Promise<Result> {
  const options = { label, interval, mode: "sample" } as const;
  checkOptions(options);
  const command = [basename(process.execPath), ...process.argv.slice(1)];
  const git = await readGitState(process.cwd(), target.database);
  const open = openRun(
    options,
    { command, typescript: false, skipLaunchers: false, ownFiles: [__filename] },
    git,
    target,
  );
  const { spool, run, settings } = open;
  const thread: ThreadInfo = {
    id: "main",
    name: threadName(settings.root),
    kind: isMainThread ? "main" : "worker",
    pid: process.pid,
    engine: "inspector",
    nodeVersion: process.versions.node,
  };
  const writer = new SpoolWriter(spool.path, thread.id, () => ({ kind: "thread", thread }));
  // The addon allows one user a thread, and blocks may overlap each other or run under `smiley run`.
  const sampler = new Sampler(settings, writer, false);
  const timer = setInterval(() => {
    sampler.cut();
    spool.touch();
  }, SLICE_MS).unref();
  const stop = (): void => sampler.stop();
  process.on("exit", stop);

  const ending: RunOutcome = { status: "ok", durationMs: null, exitCode: null, signal: null, error: null };
  sampler.start();
  onStart();
  const started = monotonicTime();
  try {
    // From a promise job of its own, so that none of smiley's frames is above it.
    return await Promise.resolve(undefined).then(work);
  } catch (error) {
    ending.status = "failed";
    const stack = (error instanceof Error && error.stack) || null;
    ending.error = { message: messageOf(error), stack: stack && stack + causesText(error) };
    throw error;
  } finally {
    ending.durationMs = (monotonicTime() - started) / 1000;
    sampler.close();
    writer.close();
    clearInterval(timer);
    process.off("exit", stop);
    const pump = new Pump(spool, run, settings, target.sink(spool.path));
    await finishRun(open, pump, ending, target).catch(onError);
  }
}
