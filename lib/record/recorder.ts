import { sweepCache } from "../host/cache-folder";
import { monotonicTime } from "../host/originals";
import { SmileyError, messageOf } from "../model/errors";
import type { RunOutcome } from "../model/run";
import type { RunSink } from "../model/sink";
import { type Milliseconds, toMilliseconds } from "../model/units";
import { readGitState } from "./git";
import { type Target, openRun } from "./open-run";
import type { Recording, RecordingOptions } from "./options";
import type { Pump } from "./pump";
import type { Ending, OpenRun, RunSource } from "./sources/source";

const POLL_MS = 200;
const RETRY_MS = 2000;
const TOUCH_MS = 1000;
/** An end that is seen this soon after a longer step probably came during it. */
const LAG_MS = 10;

interface SeenEnding extends RunOutcome {
  /** Set if the recorder was too busy to see when the run ended: it was between this and `durationMs`. */
  busySince?: Milliseconds;
}

/** The one recorder: opens a spool, has the source fill it, and moves it to the target. */
export async function recordFrom(
  source: RunSource,
  options: RecordingOptions,
  target: Target,
): Promise<Omit<Recording, "interruptedBy">> {
  const git = await readGitState(source.subject.cwd, target.database, source.subject.started);
  const open = openRun(options, source.subject, git, target);
  const { spool, run, settings } = open;
  let sink: RunSink;
  let ended: Promise<Ending>;
  try {
    sink = target.sink(spool.path);
    ({ ended } = await source.begin(open));
  } catch (error) {
    spool.remove();
    throw error;
  }
  const heartbeat = setInterval(() => spool.touch(), TOUCH_MS).unref();
  try {
    if (source.isThisThread) await ended;
    // Loaded only now, while the program starts.
    const pump = new (await import("./pump")).Pump(spool, run, settings, sink);
    const outcome = await finish(pump, open, await follow(pump, open, ended), target);
    return { id: run.id, outcome, notes: pump.notes };
  } finally {
    clearInterval(heartbeat);
  }
}

/** Stores what the agents write until the end. If the sink fails, the program runs on and the spool grows. */
async function follow(pump: Pump, { settings }: OpenRun, ended: Promise<Ending>): Promise<SeenEnding> {
  const now = (): Milliseconds => toMilliseconds(monotonicTime() - settings.zero);
  let ending: SeenEnding | undefined;
  let lastStep = { start: 0, end: 0 };
  let wake = (): void => {};
  void ended.then(({ durationMs, ...told }) => {
    const wasBusy = lastStep.end - lastStep.start > LAG_MS && now() - lastStep.end < LAG_MS;
    const busySince = wasBusy && durationMs === undefined ? lastStep.start : undefined;
    ending = { ...told, durationMs: durationMs === undefined ? now() : durationMs, busySince };
    wake();
  });
  while (ending === undefined) {
    const start = now();
    const pause = await pump.step().then(
      (moved) => (moved ? 0 : POLL_MS),
      () => RETRY_MS,
    );
    lastStep = { start, end: now() };
    if (ending !== undefined) break;
    await new Promise<void>((resume) => {
      const timer = setTimeout(resume, pause);
      wake = () => resume(clearTimeout(timer));
    });
  }
  return ending;
}

async function finish(
  pump: Pump,
  { spool, settings }: OpenRun,
  { busySince, ...ending }: SeenEnding,
  { database }: Target,
): Promise<RunOutcome> {
  try {
    spool.save("outcome.json", ending);
  } catch {
    // It is needed only if the rest fails too, and the run is then recovered as incomplete.
  }
  let outcome: RunOutcome;
  try {
    await pump.drain();
    const durationMs = busySince === undefined ? ending.durationMs : Math.max(busySince, pump.reached ?? 0);
    outcome = await pump.end({ ...ending, durationMs });
  } catch (error) {
    if (database === null) {
      spool.remove();
      throw error;
    }
    spool.abandon();
    const kept = "The run is kept in the spool, and the next smiley command stores it.";
    throw new SmileyError(`${messageOf(error)}\n${kept}`, "failure", { cause: error });
  }
  spool.remove();
  sweepCache(settings.cache);
  return outcome;
}
