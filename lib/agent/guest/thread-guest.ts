import { existsSync, rmSync, writeFileSync } from "node:fs";
import { keepUndoLog } from "../../host/originals";
import type { Visit } from "../../spool/guest";
import { reportTrouble } from "../../spool/writer";
import { Collectors } from "../collectors";
import { identify } from "../identity";
import { LoadedScripts } from "./loaded-scripts";
import { type Question, recordingMark } from "./shared";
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

/** Records one thread of a process that smiley did not start. All but its end runs in interrupts. */
export class ThreadGuest {
  private readonly identity = identify(0);
  private recording: Recording | null = null;
  private lastFolder: string | null = null;
  private deferrals = 0;
  private dropsSamples = false;
  private isAtWork = false;

  constructor(private readonly ask: ((question: Question) => void) | null = null) {}

  get isRecording(): boolean {
    return this.recording !== null;
  }

  /** Starts if it has not yet. Otherwise it flushes, if that is due. */
  follow(visit: Visit, isDue: boolean): void {
    this.guarded(visit.folder, () => {
      if (this.recording?.folder === visit.folder) return isDue ? this.flush(this.recording) : undefined;
      if (this.lastFolder === visit.folder || !existsSync(visit.folder) || !this.mayChangeHooks()) return;
      this.stop();
      this.start(visit);
    });
  }

  leave(): void {
    if (this.recording === null) return;
    const { recording } = this;
    this.guarded(recording.folder, () => {
      this.flush(recording);
      if (!recording.stalls.isAsking && this.mayChangeHooks()) this.stop();
    });
  }

  answer(value: string | null): void {
    this.recording?.stalls.answer(value);
  }

  readonly onExit = (): void => {
    if (this.recording !== null) this.guarded(this.recording.folder, () => this.stop());
  };

  private start({ folder, settings, hasOtherFiles }: Visit): void {
    this.lastFolder = folder;
    const undo = keepUndoLog();
    try {
      const collectors = new Collectors(folder, settings, this.identity, false);
      const { spool } = collectors;
      const scripts = new LoadedScripts(spool, hasOtherFiles);
      spool.vet = (header) => {
        if (header.kind === "slice" && this.dropsSamples) return false;
        if ("frames" in header) scripts.announce(Array.from(header.frames, (frame) => frame[1]));
        return true;
      };
      this.recording = {
        folder,
        collectors,
        undo,
        stalls: new Stalls((stall) => spool.write(stall), this.ask),
      };
      writeFileSync(recordingMark(folder, this.identity.id), "");
      process.on("exit", this.onExit);
      spool.open();
      collectors.start();
      this.recording.stalls.resume();
    } catch (error) {
      if (this.recording === null) undo();
      else this.stop();
      throw error;
    }
  }

  private flush({ collectors, stalls }: Recording): void {
    if (collectors.spool.busy) return;
    // Samples that lack the function which the thread is stuck in would blame its caller.
    this.dropsSamples = stalls.look();
    collectors.flush();
    this.dropsSamples = false;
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

  /** Node may be halfway through changing the lists of timers or listeners that collectors join and leave. */
  private mayChangeHooks(): boolean {
    const [top] = interruptedStack();
    if (top !== undefined && isNodes(top) && ++this.deferrals < MOST_DEFERRALS) return false;
    this.deferrals = 0;
    return true;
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
