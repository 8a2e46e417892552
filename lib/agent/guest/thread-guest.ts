import { existsSync, rmSync, writeFileSync } from "node:fs";
import { keepUndoLog } from "../../host/originals";
import type { Visit } from "../../spool/guest";
import { reportTrouble } from "../../spool/writer";
import { Collectors } from "../collectors";
import { identify } from "../identity";
import { deoptimize } from "./deoptimize";
import { listenForExit } from "./exit-listener";
import { LoadedScripts } from "./loaded-scripts";
import { type Question, openMark, recordingMark } from "./shared";
import { interruptedStack, isNodes } from "./stack";
import { Stalls } from "./stalls";

/** A thread that is found inside Node's own code this often in a row is not about to leave it. */
const MOST_DEFERRALS = 20;

interface Recording {
  folder: string;
  collectors: Collectors;
  stalls: Stalls;
  undo(): void;
}

/** Records one thread of a process that smiley did not start. Nearly all of it runs in interrupts. */
export class ThreadGuest {
  private readonly identity = identify(0);
  private recording: Recording | null = null;
  private lastFolder: string | null = null;
  private deferrals = 0;
  private isAtWork = false;

  constructor(private readonly ask: ((question: Question) => void) | null = null) {}

  get isRecording(): boolean {
    return this.recording !== null;
  }

  /** Starts if it has not yet. Otherwise it flushes, if that is due. */
  follow(visit: Visit, isDue: boolean): void {
    const { folder } = visit;
    this.guarded(folder, () => {
      if (this.recording?.folder === folder) return isDue ? this.flush(this.recording) : undefined;
      this.changeHooks(folder, () => {
        if (this.lastFolder === folder || !existsSync(openMark(folder))) return;
        this.stop();
        this.lastFolder = folder;
        const mark = recordingMark(folder, this.identity.id);
        try {
          writeFileSync(mark, "");
          if (existsSync(openMark(folder))) this.start(visit);
        } finally {
          if (this.recording === null) rmSync(mark, { force: true });
        }
      });
    });
  }

  leave(): void {
    if (this.recording === null) return;
    const { recording } = this;
    this.guarded(recording.folder, () => {
      this.flush(recording);
      if (!recording.stalls.isAsking)
        this.changeHooks(recording.folder, () => this.recording === recording && this.stop());
    });
  }

  answer(value: string | null): void {
    this.recording?.stalls.answer(value);
  }

  readonly onExit = (): void => {
    if (this.recording !== null) this.guarded(this.recording.folder, () => this.stop());
  };

  private start({ folder, settings, hasOtherFiles }: Visit): void {
    const undo = keepUndoLog();
    try {
      const collectors = new Collectors(folder, settings, this.identity, false);
      const { spool } = collectors;
      const scripts = new LoadedScripts(spool, hasOtherFiles);
      spool.onWrite = (header) => {
        if ("frames" in header) scripts.announce(Array.from(header.frames, (frame) => frame[1]));
      };
      this.recording = {
        folder,
        collectors,
        undo,
        stalls: new Stalls((stall) => spool.write(stall), this.ask),
      };
      listenForExit(this.onExit);
      spool.open();
      collectors.start();
      deoptimize();
      this.recording.stalls.resume();
    } catch (error) {
      if (this.recording === null) undo();
      else this.stop();
      throw error;
    }
  }

  private flush({ collectors, stalls }: Recording): void {
    if (collectors.spool.busy) return;
    stalls.look();
    collectors.flush();
    stalls.resume();
  }

  private stop(): void {
    if (this.recording === null) return;
    const { folder, collectors, stalls, undo } = this.recording;
    this.recording = null;
    try {
      stalls.answer(null);
    } finally {
      collectors.close();
      undo();
      process.off("exit", this.onExit);
      rmSync(recordingMark(folder, this.identity.id), { force: true });
    }
  }

  /**
   * Node may be halfway through changing the lists of timers or listeners that collectors join and leave. Then
   * `change` waits for the end of the callback, or for the next interrupt if that comes first.
   */
  private changeHooks(folder: string, change: () => unknown): void {
    const [top] = interruptedStack();
    const now = (): void => {
      this.deferrals = 0;
      change();
    };
    if (top === undefined || !isNodes(top) || ++this.deferrals >= MOST_DEFERRALS) now();
    else queueMicrotask(() => this.guarded(folder, now));
  }

  /** No failure of the guest's may reach the program, and one interrupt may break into another. */
  private guarded(folder: string, work: () => unknown): void {
    if (this.isAtWork) return;
    this.isAtWork = true;
    try {
      work();
    } catch (error) {
      reportTrouble(folder, error);
    } finally {
      this.isAtWork = false;
    }
  }
}
