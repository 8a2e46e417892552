// Synchronous calls from any thread of the process to its helper thread.
import { BroadcastChannel, type MessagePort, receiveMessageOnPort, threadId } from "node:worker_threads";
import { Integers, compareExchange, monotonicTime, store, uncurry, wait } from "../../host/originals";
import { READY_SLOT } from "./board";

const INTRODUCTIONS = "smiley requests";
const Shared = SharedArrayBuffer;
const post = uncurry(BroadcastChannel.prototype.postMessage);
const close = uncurry(BroadcastChannel.prototype.close);
const unref = uncurry(BroadcastChannel.prototype.unref);

/** Only a helper that has died takes this long. */
const PATIENCE_MS = 120_000;
/** The helper hangs up on a client that is quiet for so long, since its thread may have ended. */
const QUIET_MS = 5000;
const LINE = { closed: 0, open: 1, asking: 2 } as const;

/** A client's first request, which names the channel for the rest. */
interface Introduction<Request> {
  request: Request;
  name: string;
  /** Holds one of `LINE`. */
  line: Int32Array;
}

/**
 * Keeps one channel. A closed one lingers until the event loop turns, and gets a copy of all that is sent under its
 * name, so a channel for each request would make loading many modules quadratic.
 */
export class HelperClient<Request, Reply> {
  private gaveUp = false;
  private channel: BroadcastChannel | null = null;
  private readonly name = `smiley ${threadId} ${monotonicTime()}`;
  private readonly line = new Integers(new Shared(4));

  constructor(private readonly board: Int32Array) {}

  /** Null if the helper is gone. */
  ask(request: Request): Reply | null {
    this.gaveUp ||=
      wait(this.board, READY_SLOT, 0, PATIENCE_MS) === "timed-out" || this.board[READY_SLOT] !== 1;
    if (this.gaveUp) return null;
    const { line } = this;
    if (this.channel === null) unref((this.channel = new BroadcastChannel(this.name)));
    const wasOpen = compareExchange(line, 0, LINE.open, LINE.asking) === LINE.open;
    try {
      if (wasOpen) post(this.channel, request);
      else this.introduce(request);
    } catch (error) {
      // Out of stack, so nothing was sent.
      line[0] = wasOpen ? LINE.open : LINE.closed;
      throw error;
    }
    this.gaveUp = wait(line, 0, LINE.asking, PATIENCE_MS) === "timed-out";
    return (
      (receiveMessageOnPort(this.channel as unknown as MessagePort)?.message as Reply | undefined) ?? null
    );
  }

  private introduce(request: Request): void {
    const { name, line } = this;
    // Left open, it would get a copy of every other thread's introduction.
    const introductions = new BroadcastChannel(INTRODUCTIONS);
    store(line, 0, LINE.asking);
    try {
      post(introductions, { request, name, line } satisfies Introduction<Request>);
    } finally {
      close(introductions);
    }
  }
}

/** For the helper thread. `answer` must not reject. */
export function serveRequests<Request, Reply>(
  board: Int32Array,
  answer: (request: Request) => Promise<Reply>,
): void {
  new BroadcastChannel(INTRODUCTIONS).onmessage = (introduction) => {
    const { request: first, name, line } = (introduction as { data: Introduction<Request> }).data;
    const channel = new BroadcastChannel(name);
    const hangUp = setTimeout(() => {
      if (Atomics.compareExchange(line, 0, LINE.open, LINE.closed) === LINE.open) channel.close();
    }, QUIET_MS);
    const reply = async (request: Request): Promise<void> => {
      channel.postMessage(await answer(request));
      hangUp.refresh();
      Atomics.store(line, 0, LINE.open);
      Atomics.notify(line, 0);
    };
    channel.onmessage = (event) => void reply((event as { data: Request }).data);
    void reply(first);
  };
  const announce = (state: number): void => {
    Atomics.store(board, READY_SLOT, state);
    Atomics.notify(board, READY_SLOT);
  };
  process.on("exit", () => announce(-1));
  announce(1);
}
