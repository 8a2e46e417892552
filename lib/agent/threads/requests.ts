// Synchronous calls from any thread of the process to its helper thread.
import { BroadcastChannel, type MessagePort, receiveMessageOnPort, threadId } from "node:worker_threads";
import { Integers, uncurry, wait } from "../../host/originals";
import { READY_SLOT } from "./board";

const REQUESTS = "smiley requests";
const Shared = SharedArrayBuffer;
const post = uncurry(BroadcastChannel.prototype.postMessage);
const close = uncurry(BroadcastChannel.prototype.close);

/** Only a helper that has died takes this long. */
const PATIENCE_MS = 120_000;

interface Envelope<Request> {
  request: Request;
  replyTo: string;
  done: Int32Array;
}

export class HelperClient<Request, Reply> {
  private gaveUp = false;

  constructor(private readonly board: Int32Array) {}

  /** Null if the helper is gone. */
  ask(request: Request): Reply | null {
    this.gaveUp ||=
      wait(this.board, READY_SLOT, 0, PATIENCE_MS) === "timed-out" || this.board[READY_SLOT] !== 1;
    if (this.gaveUp) return null;
    const envelope: Envelope<Request> = {
      request,
      replyTo: `smiley reply ${threadId}`,
      done: new Integers(new Shared(4)),
    };
    // An open channel would get a copy of every other thread's request.
    const requests = new BroadcastChannel(REQUESTS);
    const replies = new BroadcastChannel(envelope.replyTo);
    try {
      post(requests, envelope);
      this.gaveUp = wait(envelope.done, 0, 0, PATIENCE_MS) === "timed-out";
      return (receiveMessageOnPort(replies as unknown as MessagePort)?.message as Reply | undefined) ?? null;
    } finally {
      close(requests);
      close(replies);
    }
  }
}

/** For the helper thread. `answer` must not reject. */
export function serveRequests<Request, Reply>(
  board: Int32Array,
  answer: (request: Request) => Promise<Reply>,
): void {
  new BroadcastChannel(REQUESTS).onmessage = async (event) => {
    const { request, replyTo, done } = (event as { data: Envelope<Request> }).data;
    const reply = await answer(request);
    const replies = new BroadcastChannel(replyTo);
    replies.postMessage(reply);
    replies.close();
    Atomics.store(done, 0, 1);
    Atomics.notify(done, 0);
  };
  const announce = (state: number): void => {
    Atomics.store(board, READY_SLOT, state);
    Atomics.notify(board, READY_SLOT);
  };
  process.on("exit", () => announce(-1));
  announce(1);
}
