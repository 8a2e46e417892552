import {
  appendFileSync,
  closeSync,
  constants,
  fstatSync,
  openSync,
  readSync,
  rmSync,
  rmdirSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, join } from "node:path";
import { namesIn } from "../spool/folder";
import { EXIT_FILE, GUEST_FOLDER_PREFIX } from "../spool/guest";
import { NOTES_FILE, TROUBLE_FILE, parseSegmentName, segmentName } from "../spool/layout";
import { type TargetProcess, cannotAttach } from "./target-process";

const CHUNK_BYTES = 1024 * 1024;
const { O_RDONLY, O_DIRECTORY, O_NOFOLLOW, O_NONBLOCK } = constants;

/**
 * The folder that the guest spools to, from which smiley copies into its own spool. Smiley may be root and the
 * process not, so it writes nothing here, follows no link, and reads only that user's plain files.
 */
export class GuestFolder {
  /** It leads to the same folder after the process has ended, or the folder was renamed. */
  readonly path: string;
  private readonly descriptor: number;
  private readonly offsets = new Map<string, number>();
  private readonly chunk = Buffer.allocUnsafe(CHUNK_BYTES);

  constructor(
    private readonly target: TargetProcess,
    private readonly theirPath: string,
    private readonly spool: string,
  ) {
    const { table, pid, uid } = target;
    this.descriptor = openSync(table.reach(pid, theirPath), O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    this.path = process.platform === "linux" ? `/proc/self/fd/${this.descriptor}` : theirPath;
    if (fstatSync(this.descriptor).uid !== uid || !basename(theirPath).startsWith(GUEST_FOLDER_PREFIX)) {
      closeSync(this.descriptor);
      throw cannotAttach(pid, "it named a folder that is not its own.");
    }
  }

  /** Copies what is new, and deletes each segment that has a successor. */
  copy(): void {
    const names = namesIn(this.path);
    const segments = names
      .flatMap((name) => parseSegmentName(name) ?? [])
      .toSorted((a, b) => a.segment - b.segment);
    for (const { thread, segment } of segments) {
      const name = segmentName(thread, segment);
      this.copyFile(name);
      if (!names.includes(segmentName(thread, segment + 1))) continue;
      rmSync(join(this.path, name), { force: true });
      this.offsets.delete(name);
    }
  }

  /** Copies the rest, and gives the exit code if the process left one. A guest that has yet to stop needs the folder. */
  finish(hasStopped: boolean): number | null {
    try {
      this.copy();
      this.copyFile(NOTES_FILE);
      this.read(TROUBLE_FILE, 0, (bytes) => bytes[0] && writeFileSync(join(this.spool, TROUBLE_FILE), bytes));
      let exitCode: number | null = null;
      this.read(EXIT_FILE, 0, (bytes) => (exitCode = Number(String(bytes)) & 0xff));
      return exitCode;
    } finally {
      if (hasStopped) this.remove();
      closeSync(this.descriptor);
    }
  }

  private remove(): void {
    try {
      for (const name of namesIn(this.path)) unlinkSync(join(this.path, name));
      const { table, pid } = this.target;
      rmdirSync(table.facts(pid) === null ? this.theirPath : table.reach(pid, this.theirPath));
    } catch {
      // The guest removes it too, if it lives.
    }
  }

  private copyFile(name: string): void {
    this.read(name, this.offsets.get(name) ?? 0, (bytes, end) => {
      appendFileSync(join(this.spool, name), bytes, { mode: 0o600 });
      this.offsets.set(name, end);
    });
  }

  private read(name: string, from: number, take: (bytes: Buffer, end: number) => unknown): void {
    let descriptor: number;
    try {
      descriptor = openSync(join(this.path, name), O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
    } catch {
      return;
    }
    try {
      const found = fstatSync(descriptor);
      for (
        let at = from, read = 1;
        found.isFile() && found.uid === this.target.uid && at < found.size && read > 0;
        at += read
      ) {
        read = readSync(descriptor, this.chunk, 0, CHUNK_BYTES, at);
        take(this.chunk.subarray(0, read), at + read);
      }
    } finally {
      closeSync(descriptor);
    }
  }
}
