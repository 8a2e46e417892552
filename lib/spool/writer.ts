import type { Microseconds, ThreadId } from "../model/units";
import {
  Bytes,
  closeSync,
  encodeText,
  fstatSync,
  list,
  monotonicTime,
  openSync,
  setPrototypeOf,
  stringify,
  writeSync,
} from "../host/originals";
import { type FrameHeader, PREFIX_BYTES, SEGMENT_BYTES, TROUBLE_FILE, segmentName } from "./layout";
import { needsRelay, relay, relayDescriptor, writePrefix } from "./relay";

const NO_BODY = new Bytes(0);

/**
 * One thread's spool. Writes are synchronous, so a slow disk slows the program and nothing piles up in memory.
 * After a failure it takes no more, and the program runs on.
 */
export class SpoolWriter {
  /** True during a write, which a flush from an interrupt must not break into. */
  busy = false;
  closed = false;
  /** Sees each frame before it is written, and may write others ahead of it. */
  onWrite: ((header: FrameHeader) => void) | null = null;
  private descriptor = -1;
  private segment = 0;
  private written = 0;
  private endedAt: Microseconds | null = null;
  /** Set once the process may open no more files in the spool. Its last segment then grows without end. */
  private isShutOut = false;
  /** The segment that goes through the relay, for a thread that started after that. */
  private relayed: string | null = null;
  private readonly preamble = list<Uint8Array>();

  /** `introduce` is asked for the first frame only when one is needed: by then a worker knows its script. */
  constructor(
    private readonly folder: string,
    private readonly thread: ThreadId,
    private readonly introduce: () => FrameHeader,
  ) {}

  open(): void {
    this.append(null, NO_BODY, NO_BODY);
  }

  /** For what later frames depend on: it is repeated in every segment. */
  declare(header: FrameHeader): void {
    const encoded = encodeHeader(header);
    this.append(encoded, NO_BODY, NO_BODY);
    if (!this.closed) this.preamble[this.preamble.length] = encoded;
  }

  write(header: FrameHeader, body: Uint8Array = NO_BODY, more: Uint8Array = NO_BODY): void {
    this.onWrite?.(header);
    this.append(encodeHeader(header), body, more);
  }

  /** The run is marked as not whole unless this is the thread's last word. */
  sayEnded(): void {
    if (this.endedAt === null) this.write({ kind: "end", ended: true });
    this.endedAt = monotonicTime();
  }

  /** Takes that back, if it was said longer ago than `grace`. */
  sayAlive(grace: Microseconds = 0): void {
    if (this.endedAt === null || monotonicTime() - this.endedAt < grace) return;
    this.endedAt = null;
    this.write({ kind: "end", ended: false });
  }

  /** Closes the spool if the run is over: the recorder has removed the folder, and this thread lives on. */
  closeIfRemoved(): void {
    try {
      if (!this.closed && this.descriptor !== -1 && fstatSync(this.descriptor).nlink === 0) this.close();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Leaves word for the recorder that something was not recorded. */
  report(error: unknown): void {
    reportTrouble(this.folder, error);
  }

  private fail(error: unknown): void {
    this.close();
    this.report(error);
  }

  private append(header: Uint8Array | null, body: Uint8Array, more: Uint8Array): void {
    if (this.closed) return;
    this.busy = true;
    try {
      if (this.descriptor === -1 || (this.written >= SEGMENT_BYTES && !this.isShutOut)) this.openSegment();
      if (header !== null) this.writeFrame(header, body, more);
    } catch (error) {
      this.fail(error);
    } finally {
      this.busy = false;
    }
  }

  private openSegment(): void {
    this.preamble[0] ??= encodeHeader(this.introduce());
    const name = segmentName(this.thread, this.segment++);
    let next: number;
    try {
      next = openSync(`${this.folder}/${name}`, "wx", 0o600);
    } catch (error) {
      if (!needsRelay(error)) throw error;
      this.isShutOut = true;
      if (this.descriptor !== -1) return;
      this.relayed = name;
      next = relayDescriptor()!;
    }
    if (this.descriptor !== -1) closeSync(this.descriptor);
    this.descriptor = next;
    for (let index = 0; index < this.preamble.length; index++)
      this.writeFrame(this.preamble[index], NO_BODY, NO_BODY);
    if (this.relayed === null) this.written = 0;
  }

  private writeFrame(header: Uint8Array, body: Uint8Array, more: Uint8Array): void {
    const prefix = new Bytes(PREFIX_BYTES);
    writePrefix(prefix, header.length, body.length + more.length);
    this.writeAll(prefix);
    this.writeAll(header);
    this.writeAll(body);
    this.writeAll(more);
  }

  private writeAll(bytes: Uint8Array): void {
    if (this.relayed !== null) relay(this.relayed, this.written, bytes);
    else for (let done = 0; done < bytes.length;) done += writeSync(this.descriptor, bytes, done);
    this.written += bytes.length;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    try {
      if (this.descriptor !== -1 && this.relayed === null) closeSync(this.descriptor);
    } catch {
      // The program closed it.
    }
  }
}

function encodeHeader(header: FrameHeader): Uint8Array {
  return encodeText(stringify(setPrototypeOf(header, null)));
}

export function reportTrouble(folder: string, error: unknown): void {
  try {
    const cause = encodeText(`${(error as NodeJS.ErrnoException).code ?? (error as Error).name}\0`);
    if (relayDescriptor() !== null) return relay(TROUBLE_FILE, 0, cause);
    const descriptor = openSync(`${folder}/${TROUBLE_FILE}`, "r+");
    writeSync(descriptor, cause, 0, cause.length, 0);
    closeSync(descriptor);
  } catch {
    // The run is over, or out of reach: there is nobody to tell.
  }
}
