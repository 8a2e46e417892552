import { appendFileSync, closeSync, constants, openSync, statSync, writeSync } from "node:fs";
import { join } from "node:path";
import { frameSize } from "./frames";
import { PREFIX_BYTES } from "./layout";
import { readAt } from "./reader";
import { RELAY_FILE, type Relayed } from "./relay";

/** What an agent writes. The recorder may have more rights than the process that asks. */
const AGENT_FILE = /^(?:[\w-]+\.(?:\d+\.spool|script|texts|probed|online)|notes|trouble)$/;

/** Puts what came through the relay where it belongs. Doing so twice is harmless. */
export class RelayReader {
  private offset = 0;

  constructor(private readonly folder: string) {}

  unpack(): void {
    const file = join(this.folder, RELAY_FILE);
    const size = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
    if (size < this.offset + PREFIX_BYTES) return;
    const descriptor = openSync(file, "r");
    try {
      while (this.offset + PREFIX_BYTES <= size) {
        const frame = this.frameAt(descriptor, size);
        if (frame === null) return;
        this.put(frame.header, frame.body);
        this.offset += frame.length;
      }
    } finally {
      closeSync(descriptor);
    }
  }

  /** Null where it is cut off or damaged. The threads whose frames follow then lack their ends, and the run says so. */
  private frameAt(
    descriptor: number,
    size: number,
  ): { header: Relayed; body: Buffer; length: number } | null {
    try {
      const length = frameSize(readAt(descriptor, this.offset, PREFIX_BYTES));
      if (this.offset + length > size) return null;
      const bytes = readAt(descriptor, this.offset, length);
      const bodyStart = PREFIX_BYTES + bytes.readUInt32LE(0);
      const [file, at] = JSON.parse(bytes.toString("utf8", PREFIX_BYTES, bodyStart)) as Relayed;
      const isValid =
        typeof file === "string" &&
        AGENT_FILE.test(file) &&
        (at === null || (Number.isSafeInteger(at) && at >= 0 && at <= size));
      return isValid ? { header: [file, at], body: bytes.subarray(bodyStart), length } : null;
    } catch {
      return null;
    }
  }

  private put([name, at]: Relayed, body: Buffer): void {
    const file = join(this.folder, name);
    if (at === null) return appendFileSync(file, body, { mode: 0o600 });
    const descriptor = openSync(file, constants.O_WRONLY | constants.O_CREAT, 0o600);
    try {
      for (let done = 0; done < body.length;)
        done += writeSync(descriptor, body, done, body.length - done, at + done);
    } finally {
      closeSync(descriptor);
    }
  }
}
