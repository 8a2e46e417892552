import { randomBytes } from "node:crypto";
import { dirname } from "node:path";
import { deflateRawSync } from "node:zlib";
import type * as Zmq from "zeromq";
import { messageOf } from "../model/errors";
import { RECORDS_VERSION } from "../model/record-kinds";
import type { RunRecord, RunSink } from "../model/sink";
import type { Milliseconds, RunId } from "../model/units";
import { parseAddress, requireKeys } from "./address";
import { decodeReply } from "./decode";
import { leaveOutNewer } from "./encode";
import { fileIdentity } from "./file-identity";
import { Journal } from "./journal";
import type { Keys } from "./keys";
import {
  MAX_MESSAGE_BYTES,
  PROTOCOL,
  type Receipt,
  type Reply,
  type Request,
  checkProtocol,
} from "./protocol";
import { CONNECTION, loadZeroMq } from "./zeromq";

const TICK: Milliseconds = 100;
/** After this long without a reply the sender asks where to go on. Asking is cheap; sending again is not. */
const ASK_AFTER: Milliseconds = 1000;
/** A connection whose link was cut looks alive for many minutes, so one that stays silent is made anew. */
const RECONNECT_AFTER: Milliseconds = 10_000;
const LONGEST_SILENCE: Milliseconds = 300_000;
const NO_ENTRIES = Buffer.alloc(0);

/** After `partial`, the receiver has stored only what its older smiley can. */
export type Fate = { kind: Receipt | "partial" } | { kind: "refused"; reason: string };

export const TOO_OLD = "the smiley there is too old to store all that it holds, and needs an upgrade";

export interface PublishOptions {
  socket: string;
  keys: Keys<"sender"> | null;
  /** The file in which the sender stores its runs. What is not yet acknowledged waits beside it. */
  database: string;
  /** Called once for each run that the publisher is done with. */
  settled(run: RunId, fate: Fate): void;
  /** Called when a new obstacle turns up, with a clause that describes it. */
  hindered(obstacle: string): void;
}

interface Outgoing {
  run: RunId;
  stream: string;
  journal: Journal;
  finished: boolean;
  /** How far the receiver has committed. */
  offset: number;
  /** The first ticket whose reply is awaited. Earlier replies are stale. */
  awaited: number | null;
  notBefore: Milliseconds;
  /** The receiver's, once it has answered for this run. */
  version: number | null;
  /** Lower, if it was upgraded meanwhile. */
  lowestVersion: number;
}

/** Sends runs to a receiver. Writing only appends to a file, so it never waits for the network and never fails. */
export class Publisher implements RunSink {
  /** What last stood in the way, if the receiver has taken nothing since. */
  obstacle: string | null = null;
  /** When the receiver last committed something. */
  progressAt: Milliseconds = 0;
  private readonly runs = new Map<RunId, Outgoing>();
  private readonly timer = setInterval(() => this.tick(), TICK);
  private readonly database: string;
  private ticket = 0;
  private pumping = false;
  /** When the first request since the last reply went out. */
  private silentSince: Milliseconds | null = null;
  private patience = RECONNECT_AFTER;

  static async connect(options: PublishOptions): Promise<Publisher> {
    const { keys } = options;
    const address = parseAddress(options.socket, "sender");
    requireKeys(address, keys !== null, "sender");
    const zmq = await loadZeroMq();
    const socket = new zmq.Dealer({
      ...CONNECTION,
      ipv6: address.ipv6,
      immediate: true,
      sendHighWaterMark: 16,
      receiveHighWaterMark: 0,
      maxMessageSize: MAX_MESSAGE_BYTES,
      connectTimeout: 3000,
      reconnectMaxInterval: 1000,
      ...(keys && {
        curveServerKey: keys.receiverKey,
        curvePublicKey: keys.publicKey,
        curveSecretKey: keys.secretKey,
      }),
    });
    return new Publisher(socket, address.endpoint, options);
  }

  private constructor(
    private readonly socket: Zmq.Dealer,
    private readonly endpoint: string,
    private readonly options: PublishOptions,
  ) {
    this.database = fileIdentity(options.database);
    const mismatch = options.keys
      ? "the receiver hangs up, as one with no keys or other keys would"
      : "the receiver hangs up, as one that wants keys would (see: smiley keygen)";
    let hangUps = 0;
    socket.events.on("handshake", () => {
      hangUps = 0;
      void this.pump();
    });
    socket.events.on("handshake:error:other", () => {
      // A single one may only mean that the receiver stopped just then.
      if (++hangUps > 1) this.hinder(mismatch);
    });
    socket.events.on("handshake:error:auth", () =>
      this.refused("the receiver does not know this sender's key"),
    );
    socket.events.on("handshake:error:protocol", () => this.refused(mismatch));
    socket.connect(endpoint);
    this.readReplies().catch((error: unknown) => this.hinder(messageOf(error)));
  }

  /** How many runs the receiver does not yet have in full. */
  get pending(): number {
    return this.runs.size;
  }

  write(run: RunId, records: Iterable<RunRecord>): void {
    try {
      for (const record of records) {
        if (record.kind === "start" && !this.runs.has(run)) this.runs.set(run, this.begin(run));
        const outgoing = this.runs.get(run);
        if (outgoing === undefined || outgoing.finished) break;
        outgoing.journal.append(record);
        outgoing.finished = record.kind === "end";
      }
    } catch (error) {
      this.settle(run, { kind: "refused", reason: messageOf(error) });
    }
    void this.pump();
  }

  /** Abandons the runs that are pending. */
  close(): void {
    clearInterval(this.timer);
    this.socket.close();
    for (const { journal } of this.runs.values()) journal.close();
    this.runs.clear();
  }

  private begin(run: RunId): Outgoing {
    const journal = new Journal(dirname(this.options.database));
    return {
      run,
      stream: randomBytes(8).toString("hex"),
      journal,
      finished: false,
      offset: 0,
      awaited: null,
      notBefore: 0,
      version: null,
      lowestVersion: RECORDS_VERSION,
    };
  }

  private tick(): void {
    if (this.silentSince !== null && performance.now() - this.silentSince > this.patience) {
      // The cause may instead be a large message on a slow link, which must get through in the end.
      this.patience = Math.min(this.patience * 2, LONGEST_SILENCE);
      this.reconnect();
    }
    void this.pump();
  }

  private async pump(): Promise<void> {
    if (this.pumping) return;
    this.pumping = true;
    try {
      for (let due = this.nextDue(); due !== undefined && this.socket.writable; due = this.nextDue())
        await this.request(due);
    } catch {
      // The connection went away under the request. It is asked about like any that gets no reply.
    } finally {
      this.pumping = false;
    }
  }

  private nextDue(): Outgoing | undefined {
    const now = performance.now();
    return [...this.runs.values()].find(
      (each) => now >= each.notBefore && (each.awaited !== null || each.offset < each.journal.length),
    );
  }

  private async request(outgoing: Outgoing): Promise<void> {
    const { run, stream, offset, finished, journal, awaited, version } = outgoing;
    const request: Request = {
      run,
      stream,
      ticket: ++this.ticket,
      offset,
      finished,
      database: this.database,
    };
    outgoing.awaited ??= request.ticket;
    this.silentSince ??= performance.now();
    outgoing.notBefore = performance.now() + ASK_AFTER;
    const body =
      awaited === null && version !== null
        ? deflateRawSync(leaveOutNewer(journal.read(offset), version), { level: 1 })
        : NO_ENTRIES;
    await this.socket.send([PROTOCOL, JSON.stringify(request), body]);
  }

  private async readReplies(): Promise<void> {
    for await (const [protocol, header] of this.socket) {
      this.silentSince = null;
      this.patience = RECONNECT_AFTER;
      let reply: Reply;
      try {
        checkProtocol(protocol);
        reply = decodeReply(header);
      } catch (error) {
        this.hinder(`the receiver's reply cannot be used, since ${messageOf(error)}`);
        continue;
      }
      this.take(reply);
      void this.pump();
    }
  }

  private take(reply: Reply): void {
    const outgoing = [...this.runs.values()].find(({ stream }) => stream === reply.stream);
    if (outgoing === undefined || outgoing.awaited === null || reply.ticket < outgoing.awaited) return;
    if (reply.status === "retry") return this.hinder(`the receiver cannot take the run yet: ${reply.reason}`);
    if (reply.status === "refused")
      return this.settle(outgoing.run, { kind: "refused", reason: reply.reason });
    outgoing.version = reply.version;
    outgoing.lowestVersion = Math.min(outgoing.lowestVersion, reply.version);
    if (reply.status === "complete" || reply.offset > outgoing.offset) {
      this.obstacle = null;
      this.progressAt = performance.now();
    }
    if (reply.status === "continue") {
      if (reply.offset <= outgoing.journal.length)
        Object.assign(outgoing, { offset: reply.offset, awaited: null, notBefore: 0 });
    } else if (outgoing.finished) {
      const isPartial = reply.receipt === "stored" && outgoing.journal.version > outgoing.lowestVersion;
      this.settle(outgoing.run, { kind: isPartial ? "partial" : reply.receipt });
    } else
      this.settle(outgoing.run, { kind: "refused", reason: "the receiver has a finished run with its id" });
  }

  private settle(run: RunId, fate: Fate): void {
    this.runs.get(run)?.journal.close();
    this.runs.delete(run);
    this.options.settled(run, fate);
  }

  /** ZeroMQ gives up on a peer after a failed handshake, but the receiver may come back with the right keys. */
  private refused(obstacle: string): void {
    this.hinder(obstacle);
    setTimeout(() => {
      if (!this.socket.closed && !this.socket.writable) this.reconnect();
    }, ASK_AFTER).unref();
  }

  private reconnect(): void {
    this.silentSince = null;
    try {
      this.socket.disconnect(this.endpoint);
    } catch {
      // ZeroMQ has dropped the endpoint already.
    }
    this.socket.connect(this.endpoint);
  }

  private hinder(obstacle: string): void {
    if (obstacle !== this.obstacle) this.options.hindered(obstacle);
    this.obstacle = obstacle;
  }
}
