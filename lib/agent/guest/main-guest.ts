import { existsSync, mkdtempSync, rmSync, unlinkSync, writeFileSync } from "node:fs";
import { close, url as inspectorUrl } from "node:inspector";
import { tmpdir } from "node:os";
import { setImmediate } from "node:timers";
import type { Worker } from "node:worker_threads";
import { monotonicTime, store } from "../../host/originals";
import { messageOf } from "../../model/errors";
import { plural } from "../../model/format";
import {
  EXIT_FILE,
  GUEST_FOLDER_PREFIX,
  type Invitation,
  PATTERN_DODGES,
  type Visit,
  type Welcome,
  guestExpression,
  leavingNoTrace,
  loadingExpression,
  outsidePatterns,
} from "../../spool/guest";
import { TROUBLE_BYTES, TROUBLE_FILE } from "../../spool/layout";
import { leaveNote } from "../../spool/relay";
import { identify } from "../identity";
import { barCalls } from "../threads/call-main";
import { startHiddenWorker } from "../threads/start-helper";
import { evaluateInWorkers } from "../threads/worker-sessions";
import { listenForExit } from "./exit-listener";
import {
  FINISHED_SLOT,
  HELPER_NAME,
  type HelperMessage,
  SLOTS,
  STARTED_SLOT,
  openMark,
  recordingMark,
} from "./shared";
import { ThreadGuest } from "./thread-guest";

/** The path of the socket in the folder must fit in 104 bytes. */
const LONGEST_PARENT = 70;
/** Invitations pile up in a thread that is inside a native call, so it is given up. */
const MOST_INVITATIONS = 40;
/** An inspector that is open as a longer callback ends was opened by someone who wanted to look at it. */
const REOPENS_WITHIN = 5_000_000;
const LONGEST_TURN = 2_000_000;

/** Not smiley's helper, nor Node's own thread for module hooks. */
function isProgramsWorker({ title, url }: { title: string; url: string }): boolean {
  return !title.includes(HELPER_NAME) && !url.startsWith("node:");
}

function makeFolder(): string {
  const parents = [tmpdir(), "/tmp", "/dev/shm", process.cwd()];
  for (const parent of parents.filter(
    (path) => path.startsWith("/") && Buffer.byteLength(path) <= LONGEST_PARENT,
  )) {
    try {
      const folder = mkdtempSync(`${parent}/${GUEST_FOLDER_PREFIX}`);
      writeFileSync(`${folder}/${TROUBLE_FILE}`, new Uint8Array(TROUBLE_BYTES));
      writeFileSync(openMark(folder), "");
      return folder;
    } catch {
      // The next may do.
    }
  }
  throw new Error(`it can write to none of ${[...new Set(parents)].join(", ")}`);
}

/** The guest in the main thread, which alone can reach the workers. Its helper thread says when to flush and to leave. */
export class MainGuest {
  private readonly board = new Int32Array(new SharedArrayBuffer(4 * SLOTS));
  private readonly thread = new ThreadGuest((question) => this.tell(question));
  private readonly invitations = new Map<number, number>();
  /** The workers that have been seen recording in this visit. */
  private readonly heard = new Set<number>();
  private helper: Worker | null = null;
  private visit: Visit | null = null;
  private visits = 0;
  /** In the future while `closeInspector` is still counting turns. */
  private watchesUntil = 0;

  constructor(
    private readonly binding: string,
    private readonly source: string,
  ) {}

  /** What smiley itself calls. */
  begin(invitation: Invitation): Welcome {
    if (this.visit !== null) return { refusal: "it is already being recorded" };
    let folder: string | undefined;
    try {
      this.visit = { ...invitation, folder: (folder = makeFolder()) };
      this.visits++;
      this.invitations.clear();
      this.heard.clear();
      this.thread.follow(this.visit, false);
      this.tell({ visit: this.visits, folder, openedInspector: invitation.openedInspector });
      listenForExit(this.onExit);
      this.invite();
      return { folder };
    } catch (error) {
      this.abandon();
      if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
      return { refusal: messageOf(error) };
    }
  }

  invite(): void {
    this.follow(false);
  }

  flush(): void {
    this.follow(true);
  }

  leave(): void {
    const { visit, binding } = this;
    if (visit === null) return;
    try {
      unlinkSync(openMark(visit.folder));
    } catch {
      // An earlier call has.
    }
    this.thread.leave();
    // The next visit's inspector would be taken for one that had reopened.
    let isAwaited = this.thread.isRecording || monotonicTime() < this.watchesUntil;
    const silent: string[] = [];
    evaluateInWorkers((threadId) => {
      if (!this.invitations.has(threadId)) return null;
      if (this.records(visit, threadId)) isAwaited = true;
      else if (!this.heard.has(threadId)) silent.push(identify(0, threadId).id);
      // Also without a mark, since someone may have removed the folder.
      return leavingNoTrace(`typeof ${binding} === "object" && ${binding}.leave()`);
    });
    if (isAwaited) return;
    if (silent.length > 0) {
      const message = `This run is not whole. It lacks ${plural(silent.length, "worker")} that did not answer in time, as one inside a native call cannot: ${silent.join(", ")}.`;
      leaveNote(visit.folder, { code: "not-recorded", message });
    }
    this.visit = null;
    process.off("exit", this.onExit);
    store(this.board, FINISHED_SLOT, this.visits);
  }

  /**
   * Node answers the signal twice: in an interrupt, and in its event loop. If the later answer has yet to come, as
   * in a thread that was busy all the while, it opens the inspector anew within two turns.
   */
  closeInspector(): void {
    close();
    const closeAgain = (turns: number): void => {
      const isOpen = inspectorUrl() !== undefined;
      const goesOn = !isOpen && turns > 1;
      this.watchesUntil = goesOn ? monotonicTime() + LONGEST_TURN : 0;
      if (isOpen) close();
      if (goesOn) setImmediate(closeAgain, turns - 1);
    };
    const closedAt = monotonicTime();
    this.watchesUntil = closedAt + LONGEST_TURN;
    queueMicrotask(() => {
      const isOnPurpose = inspectorUrl() !== undefined && monotonicTime() - closedAt > REOPENS_WITHIN;
      if (!isOnPurpose) closeAgain(3);
    });
  }

  answer(value: string | null): void {
    this.thread.answer(value);
  }

  private follow(isDue: boolean): void {
    const { visit, binding } = this;
    if (visit === null) return;
    this.thread.follow(visit, isDue);
    const call = `.follow(${JSON.stringify(visit)}, ${isDue})`;
    let unstarted = this.thread.isRecording ? 0 : 1;
    evaluateInWorkers((threadId, info) => {
      if (this.records(visit, threadId)) return isDue ? leavingNoTrace(binding + call) : null;
      const invited = this.invitations.get(threadId) ?? 0;
      if (!isProgramsWorker(info) || invited >= MOST_INVITATIONS) return null;
      this.invitations.set(threadId, invited + 1);
      unstarted++;
      // A worker is told its script once Node has set it up.
      const start = `globalThis.process?.argv?.[1] && ${guestExpression(binding, this.source)}${call}`;
      return leavingNoTrace(invited < PATTERN_DODGES ? outsidePatterns(start) : start);
    });
    store(this.board, STARTED_SLOT, unstarted === 0 ? this.visits : 0);
  }

  private records({ folder }: Visit, threadId: number): boolean {
    const hasMark = existsSync(recordingMark(folder, identify(0, threadId).id));
    if (hasMark) this.heard.add(threadId);
    return hasMark;
  }

  /** The helper stays between visits: ending it just after it has called on this thread can abort Node 24. */
  private tell(message: HelperMessage): void {
    this.helper ??= startHiddenWorker(`${loadingExpression(this.source)}.help()`, {
      eval: true,
      name: HELPER_NAME,
      workerData: { board: this.board, binding: this.binding },
    }).once("exit", () => {
      this.helper = null;
      this.abandon();
    });
    this.helper.postMessage(message);
  }

  /** Without a helper, nothing would ever end the visit. */
  private abandon(): void {
    this.thread.onExit();
    this.visit = null;
    process.off("exit", this.onExit);
  }

  private readonly onExit = (code: number): void => {
    barCalls(this.board);
    try {
      writeFileSync(`${this.visit?.folder}/${EXIT_FILE}`, String(code));
    } catch {
      // The run then counts as killed.
    }
  };
}
