import { randomBytes } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { join } from "node:path";
import { SmileyError } from "../model/errors";
import { formatBytes } from "../model/format";
import { versionOf, wholeVersionOf } from "../model/record-kinds";
import type { RunRecord } from "../model/sink";
import { LENGTH_BYTES, encodeEntry, encodeRecord } from "./encode";
import { MAX_MESSAGE_BYTES } from "./protocol";

/** Small enough for a slow link to carry in a few seconds, and for many senders to take turns. */
const USUAL_MESSAGE_BYTES = 1_000_000;
/** Deflate can make data slightly longer. */
const MAX_ENTRY_BYTES = MAX_MESSAGE_BYTES * 0.99;

/**
 * One run's stream, on disk until the receiver has all of it. The file has no name, so it cannot be left
 * behind: after a crash, the run is sent from the sender's database instead.
 */
export class Journal {
  length = 0;
  /** What a receiver needs in order to store all of it. */
  version = 1;
  private readonly file: number;

  constructor(folder: string) {
    const path = join(folder, `.smiley-outgoing-${randomBytes(8).toString("hex")}`);
    this.file = openSync(path, "wx+", 0o600);
    unlinkSync(path);
  }

  append(record: RunRecord): void {
    const entry = encodeRecord(record);
    if (entry.length > MAX_ENTRY_BYTES) {
      const excess = `${formatBytes(entry.length)}, and a message holds ${formatBytes(MAX_MESSAGE_BYTES)}`;
      if (record.kind !== "source") throw new SmileyError(`one of its records takes ${excess}`);
      const message = `The text of ${record.file.path} was not sent: it takes ${excess}.`;
      return this.append({ kind: "note", note: { code: "source-not-sent", message } });
    }
    this.write(entry, versionOf(record));
    // A repeat is harmless, and in its place an older receiver is told that its copy lacks something.
    const whole = wholeVersionOf(record);
    if (whole > this.version) this.write(encodeEntry(record, whole), whole);
  }

  /** Whole entries from `offset`, which must be where one starts: at least one, if there are any. */
  read(offset: number): Buffer {
    const bytes = this.bytes(offset, USUAL_MESSAGE_BYTES);
    let end = 0;
    while (end + LENGTH_BYTES <= bytes.length) {
      const next = end + LENGTH_BYTES + bytes.readUInt32BE(end);
      if (next > bytes.length)
        return end === 0 ? this.bytes(offset, Math.min(next, MAX_MESSAGE_BYTES)) : bytes.subarray(0, end);
      end = next;
    }
    return bytes.subarray(0, end);
  }

  close(): void {
    closeSync(this.file);
  }

  private write(entry: Buffer, version: number): void {
    for (let done = 0; done < entry.length;)
      done += writeSync(this.file, entry, done, entry.length - done, this.length + done);
    this.length += entry.length;
    this.version = Math.max(this.version, version);
  }

  private bytes(offset: number, most: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.min(most, this.length - offset));
    return bytes.subarray(0, readSync(this.file, bytes, 0, bytes.length, offset));
  }
}
