import { isMainThread, threadId } from "node:worker_threads";
import type { RunError } from "../model/run";
import { add, load, notify, store } from "../host/originals";
import type { AgentSettings } from "../spool/settings";
import { STAGE, stageNow } from "../spool/window";
import { Collectors } from "./collectors";
import type { EndingListener } from "./endings";
import type { ThreadIdentity } from "./identity";
import {
  ALL_THREADS,
  ANY_WORKER_SLOT,
  FLUSH_BINDING,
  MAIN_SLOT,
  PROCESS_SLOT,
  STARTING_SLOT,
  WINDOW_SEEN_SLOT,
  WINDOW_SLOT,
  WORKER,
  declareBinding,
  isEnding,
  requestsSlot,
  whileEnding,
  workerSlot,
} from "./threads/board";
import { allowCalls, barCalls } from "./threads/call-main";
import { dismissKillers } from "./threads/last-words";
import { announcePorts } from "./threads/window";
import { Workers } from "./threads/workers";
import { descend } from "./stack-room";
import type { Microseconds } from "../model/units";

/** In small frames. A flush that ran out of stack halfway would lose its slice, while one put off loses nothing. */
const FLUSH_HEADROOM = 1500;

/** A thread that still runs this long after it was to be ended has survived. */
const SURVIVAL: Microseconds = 500_000;

function hasStackRoom(): boolean {
  try {
    return descend(FLUSH_HEADROOM) > 0;
  } catch {
    return false;
  }
}

/** Records the thread that it is made in. */
export class ThreadRecorder implements EndingListener {
  readonly collectors: Collectors;
  private readonly workers: Workers;
  private flushing = false;
  private exited = false;
  private hasSurvived = false;
  private stage: number = STAGE.before;
  /** A worker is told its script after its preloads. A flush before that would name the thread wrongly. */
  private booting = !isMainThread;

  constructor(
    private readonly folder: string,
    private readonly settings: AgentSettings,
    identity: ThreadIdentity,
    private readonly board: Int32Array,
  ) {
    // The addon never stops its profiler, which would go on sampling a terminated worker's freed isolate.
    this.collectors = new Collectors(folder, settings, identity, isMainThread);
    this.workers = new Workers(board);
  }

  start(): void {
    declareBinding(FLUSH_BINDING, () => {
      this.flush();
      // Last of all, so that no step follows in which a termination could be caught.
      if (!isMainThread) add(this.board, requestsSlot(threadId), -1);
    });
    this.workers.flushBeforeTerminating();
    if (isMainThread) this.collectors.spool.open();
    else {
      store(this.board, ANY_WORKER_SLOT, 1);
      store(this.board, requestsSlot(threadId), 0);
      add(this.board, STARTING_SLOT, -1);
    }
    this.answer(WORKER.recording);
    if (this.booting) process.nextTick(() => (this.booting = false));
    if (this.settings.window?.followsLoad) announcePorts(this.folder);
    // A flush that broke into a slow start would take the window for not yet open, and stand the collectors down.
    this.guarded(() => this.enter(stageNow(this.folder, this.settings)));
  }

  exiting(): void {
    if (this.exited) return this.stopCollecting();
    this.exited = true;
    this.halt();
    this.answer(WORKER.absent);
    if (isMainThread && this.board[PROCESS_SLOT] !== 0) dismissKillers(this.folder);
  }

  signalling(): void {
    this.halt();
  }

  survivedSignal(): void {
    if (this.exited) return;
    this.hasSurvived = true;
    if (this.stage !== STAGE.closed) this.guarded(() => this.collectors.spool.sayAlive());
    if (this.stage === STAGE.open) this.guarded(() => this.collectors.revive());
    allowCalls(this.board);
  }

  uncaught(thrown: unknown): void {
    this.guarded(() => this.collectors.runtime?.uncaught(thrown));
  }

  crashed(error: RunError): void {
    if (isMainThread) this.collectors.spool.write({ kind: "error", error });
  }

  /**
   * Runs in an interrupt, between any two steps of the program or of the agent, and must run no regular expression.
   * V8 may have stopped one of the program's as it began, holding a bare pointer to a stack that ours would free.
   */
  private flush(): void {
    if (this.exited) return;
    this.answer(WORKER.flushing);
    this.booting &&= process.argv[1] === undefined;
    if (!this.booting && !this.collectors.spool.busy && hasStackRoom()) {
      this.guarded(() => {
        if (isMainThread) this.workers.askSome();
        const isLast = isEnding(this.board, threadId);
        const stage = load(this.board, WINDOW_SLOT);
        if (stage > this.stage || this.stage === STAGE.before) this.enter(stage);
        else if (this.stage === STAGE.open) this.collectors.flush(isLast);
        // Whoever began to end the thread meanwhile waits only for this flush.
        const isLastNow = isEnding(this.board, threadId);
        if (isLastNow && !isLast && this.stage === STAGE.open) this.collectors.flush(true);
        if (isLast || isLastNow || this.stage === STAGE.closed) this.collectors.spool.sayEnded();
        else this.collectors.spool.sayAlive(SURVIVAL);
      });
    }
    this.answer(WORKER.recording);
  }

  /** Acts on a stage of the recorded window. Without one, a run is open from its start. */
  private enter(stage: number): void {
    const { collectors } = this;
    if (stage === STAGE.closed) {
      if (this.stage === STAGE.open) collectors.stop();
      collectors.retire();
    } else if (this.hasSurvived) {
      if (stage === STAGE.open) collectors.revive();
    } else if (stage === STAGE.open) collectors.start();
    else collectors.standBy();
    this.stage = stage;
    if (isMainThread) store(this.board, WINDOW_SEEN_SLOT, stage);
  }

  private stopCollecting(): void {
    const { collectors, stage } = this;
    this.guarded(() => {
      if (stage === STAGE.open) collectors.stop();
      else collectors.retire();
      collectors.spool.sayEnded();
    });
  }

  private halt(): void {
    this.stopCollecting();
    if (!isMainThread) return;
    this.guarded(() => whileEnding(this.board, ALL_THREADS, () => this.workers.flushAll()));
    barCalls(this.board);
  }

  private answer(state: number): void {
    const slot = isMainThread ? MAIN_SLOT : workerSlot(threadId);
    store(this.board, slot, state);
    notify(this.board, slot);
  }

  /** No failure of the agent's may reach the program. */
  private guarded(work: () => void): void {
    if (this.flushing) return;
    this.flushing = true;
    try {
      work();
    } catch (error) {
      this.collectors.spool.report(error);
    } finally {
      this.flushing = false;
    }
  }
}
