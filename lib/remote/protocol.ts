import { SmileyError } from "../model/errors";
import type { RunId } from "../model/units";

/*
 * A run travels as a stream of bytes, one entry for each record. The sender has one request out for a run at
 * a time, and every reply says how far the receiver has committed, which is where the sender goes on:
 *
 *     request   "smiley/1"  Request as JSON  deflated entries (none, to ask where to go on)
 *     reply     "smiley/1"  Reply as JSON
 *
 * A reply names the newest `RECORDS_VERSION` that the receiver can store. The sender asks before it sends
 * anything, leaves out what is newer, and then keeps its copy.
 */
export const PROTOCOL = "smiley/1";

/** Of one message, both as sent and inflated. */
export const MAX_MESSAGE_BYTES = 64_000_000;

export interface Request {
  run: RunId;
  /** Names one telling of the run. Another telling may cut it into other records. */
  stream: string;
  /** Rises with each request, and comes back in the reply. */
  ticket: number;
  /** Where in the stream the entries start. */
  offset: number;
  /** The sender has the finished run, so any part that the receiver holds may be replaced. */
  finished: boolean;
  /** The `fileIdentity` of the database in which the sender keeps the run. */
  database: string;
}

/**
 * Only after `stored` may the sender drop its copy. `shown` comes from a receiver that stores nothing, and
 * `shared` from one whose database is the sender's own.
 */
export const RECEIPTS = ["stored", "shown", "shared"] as const;
export type Receipt = (typeof RECEIPTS)[number];

export type Answer =
  | { status: "continue"; offset: number }
  | { status: "complete"; receipt: Receipt }
  | { status: "retry"; reason: string }
  | { status: "refused"; reason: string };

export type Reply = Answer & Pick<Request, "stream" | "ticket"> & { version: number };

/** Stands in for each record that is left out, and lets a later, whole telling replace the run. */
export const PARTIAL_COPY = {
  code: "partial-copy",
  message: "This copy lacks what the receiver's smiley was too old to store. The sender kept the whole run.",
};

/** Input that no sender of this version could have made. The message is a clause: "it is cut off". */
export class Malformed extends SmileyError {
  // The class above claims every SmileyError for its subclasses too.
  static override [Symbol.hasInstance](value: unknown): boolean {
    return Object.prototype.isPrototypeOf.call(Malformed.prototype, value as object);
  }
}

export function checkProtocol(frame: Buffer | undefined): void {
  const name = frame?.toString("latin1", 0, 20) ?? "";
  if (name === PROTOCOL) return;
  if (!/^smiley\/\d+$/.test(name)) throw new Malformed("it is not a smiley message");
  throw new Malformed(`its protocol is ${name}, not ${PROTOCOL}: use one version of smiley at both ends`);
}
