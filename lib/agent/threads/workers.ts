import { Worker, isMainThread } from "node:worker_threads";
import {
  add,
  apply,
  compareExchange,
  list,
  load,
  monotonicTime,
  store,
  wrapMethod,
} from "../../host/originals";
import {
  ANY_WORKER_SLOT,
  ASK_BINDING,
  FLUSH_BINDING,
  WORKER,
  anyWorkerRecords,
  awaitFlush,
  declareBinding,
  isAnyEnding,
  pause,
  requestsSlot,
  whileEnding,
  workerSlot,
} from "./board";
import { callMainThread } from "./call-main";
import { turnsOfCrowd } from "./crowd";
import { HelperClient } from "./requests";
import { evaluateInWorkers } from "./worker-sessions";

/** Has the helper thread call `ASK_BINDING`. The reply says whether it could. */
export interface InterruptRequest {
  kind: "interrupt";
}

/** A worker inside a native call cannot answer, and must not hold up its own end for long. */
const LONGEST_WAIT_MS = 2000;
/** One that has answered is given time to finish, even on a busy machine. */
const LONGEST_FLUSH_MS = 30_000;

/** Makes the program's workers flush, however deeply nested. Only the main thread can reach them. */
export class Workers {
  private helper: HelperClient<InterruptRequest, boolean> | null = null;
  private periods = 0;
  private lastAsked: number[] | null = null;

  constructor(private readonly board: Int32Array) {}

  /** `terminate()` runs no exit hook in the worker, so it flushes first. */
  flushBeforeTerminating(): void {
    const flushOne = (threadId: number): void =>
      whileEnding(this.board, threadId, () => this.flushOne(threadId));
    wrapMethod<Worker["terminate"]>(
      Worker.prototype,
      "terminate",
      (original) =>
        function passThrough(this: Worker, ...args) {
          flushOne(this.threadId);
          return apply(original, this, args);
        },
    );
  }

  /**
   * For the flush of every second. A crowd is asked in turns: asking all would take so long that the next second
   * came before the program had got on.
   */
  askSome(): void {
    if (load(this.board, ANY_WORKER_SLOT) === 0) return;
    const turns = isAnyEnding(this.board) ? 1 : turnsOfCrowd(this.board);
    const turn = this.periods++ % turns;
    this.askAll((threadId) => threadId % turns === turn);
  }

  /** Gives the ids of the threads that were asked. Only for an interrupt. */
  private askAll(isWanted?: (threadId: number) => boolean): number[] {
    const asked = list<number>();
    if (load(this.board, ANY_WORKER_SLOT) === 0) return asked;
    evaluateInWorkers((threadId) => {
      if (isWanted?.(threadId) === false) return null;
      const before = compareExchange(this.board, workerSlot(threadId), WORKER.recording, WORKER.asked);
      if (before === WORKER.absent) return null;
      asked[asked.length] = threadId;
      add(this.board, requestsSlot(threadId), 1);
      return `${FLUSH_BINDING}()`;
    });
    return asked;
  }

  flushAll(): void {
    const asked = this.askInInterrupt();
    const deadline = monotonicTime() / 1000 + LONGEST_WAIT_MS;
    for (let index = 0; index < asked.length; index++)
      awaitFlush(this.board, workerSlot(asked[index]), deadline - monotonicTime() / 1000, LONGEST_FLUSH_MS);
    for (let index = 0; index < asked.length; index++) this.awaitRequests(asked[index]);
  }

  /**
   * A termination that finds the worker in one of our requests ends only that request, and a worker inside
   * `for (;;)` would then run for ever. So none may be left, unless the worker is in a native call and took none.
   */
  private awaitRequests(threadId: number): void {
    const { board } = this;
    if (load(board, workerSlot(threadId)) === WORKER.asked) return;
    const isBusy = (): boolean =>
      load(board, requestsSlot(threadId)) > 0 && load(board, workerSlot(threadId)) !== WORKER.absent;
    for (let waited = 0; isBusy() && waited < LONGEST_WAIT_MS; waited++) pause(1);
  }

  private askInInterrupt(): number[] {
    if (!anyWorkerRecords(this.board)) return [];
    if (this.helper === null) {
      this.helper = new HelperClient(this.board);
      declareBinding(ASK_BINDING, () => void (this.lastAsked = this.askAll()));
    }
    this.lastAsked = null;
    if (!this.helper.ask({ kind: "interrupt" })) return [];
    for (let waited = 0; this.lastAsked === null && waited < LONGEST_WAIT_MS; waited++) pause(1);
    return this.lastAsked ?? [];
  }

  private flushOne(threadId: number): void {
    const slot = workerSlot(threadId);
    if (!(threadId > 0) || load(this.board, slot) === WORKER.absent) return;
    compareExchange(this.board, slot, WORKER.recording, WORKER.asked);
    if (isMainThread) this.askInInterrupt();
    else callMainThread(this.board);
    awaitFlush(this.board, slot, LONGEST_WAIT_MS, LONGEST_FLUSH_MS);
    this.awaitRequests(threadId);
    store(this.board, slot, WORKER.absent);
  }
}
