import { closeSync, openSync, readSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { PREFIX_BYTES, parseSegmentName, segmentName } from "./layout";
import { SmileyError } from "../model/errors";
import type { ThreadId } from "../model/units";
import { namesIn } from "./folder";
import { type Frame, decodeFrame, frameSize } from "./frames";

/** Read at once from one thread. It bounds the recorder's memory, whatever the program writes. */
const BATCH_BYTES = 2 * 1024 * 1024;

export interface Batch {
  thread: ThreadId;
  frames: Frame[];
  /** Why the rest of a segment was passed over. */
  damage: string | null;
}

/** Follows the segments of a spool as they grow. */
export class SpoolReader {
  /** How far each segment has been read. A damaged one is at infinity. */
  private readonly offsets = new Map<string, number>();
  private sealedSizes: Map<string, number> | null = null;

  constructor(private readonly folder: string) {}

  /** Reads no further than what is there now. */
  seal(): void {
    this.sealedSizes ??= new Map([...this.list().values()].flat().map((name) => [name, this.sizeOf(name)]));
  }

  /**
   * What is new, for each thread a bounded batch. Asking for the next batch says that the last is stored,
   * and lets a segment be deleted that has nothing more to give.
   */
  *pass(): Generator<Batch> {
    for (const [thread, segments] of this.list()) {
      for (const [index, name] of segments.entries()) {
        const batch = this.read(thread, name);
        if (batch.frames.length > 0 || batch.damage !== null) {
          yield batch;
          break;
        }
        // A later segment was listed before this one was read, so this one is complete.
        if (index === segments.length - 1) break;
        rmSync(join(this.folder, name), { force: true });
        this.offsets.delete(name);
      }
    }
  }

  /** The main thread first, and each thread's segments in order. */
  private list(): Map<ThreadId, string[]> {
    const found = namesIn(this.folder).flatMap((name) => parseSegmentName(name) ?? []);
    const threads = new Map<ThreadId, string[]>([["main", []]]);
    for (const { thread, segment } of found.sort((a, b) => a.segment - b.segment)) {
      if (!threads.has(thread)) threads.set(thread, []);
      threads.get(thread)!.push(segmentName(thread, segment));
    }
    return threads;
  }

  private sizeOf(name: string): number {
    if (this.sealedSizes !== null) return this.sealedSizes.get(name) ?? 0;
    return statSync(join(this.folder, name), { throwIfNoEntry: false })?.size ?? 0;
  }

  private read(thread: ThreadId, name: string): Batch {
    const file = join(this.folder, name);
    const batch: Batch = { thread, frames: [], damage: null };
    const from = this.offsets.get(name) ?? 0;
    const size = this.sizeOf(name);
    if (size < from + PREFIX_BYTES) return batch;
    const descriptor = openSync(file, "r");
    let offset = from;
    try {
      while (offset + PREFIX_BYTES <= size && offset - from < BATCH_BYTES) {
        const length = frameSize(readAt(descriptor, offset, PREFIX_BYTES));
        if (offset + length > size) break;
        batch.frames.push(decodeFrame(readAt(descriptor, offset, length)));
        offset += length;
      }
    } catch (error) {
      if (!(error instanceof SmileyError)) throw error;
      batch.damage = error.message;
      offset = Number.POSITIVE_INFINITY;
    } finally {
      closeSync(descriptor);
    }
    this.offsets.set(name, offset);
    return batch;
  }
}

export function readAt(descriptor: number, position: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  for (let done = 0, read = 1; done < length && read > 0; done += read)
    read = readSync(descriptor, bytes, done, length - done, position + done);
  return bytes;
}
