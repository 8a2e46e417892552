import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type Socket, connect } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { sourceHash } from "../host/identity";
import { distFile } from "../host/installation";
import type { Milliseconds } from "../model/units";
import {
  CONTROL_FILE,
  type Invitation,
  PATTERN_DODGES,
  type Welcome,
  guestBinding,
  guestExpression,
  leavingNoTrace,
  outsidePatterns,
} from "../spool/guest";
import { leaveNote } from "../spool/relay";
import type { AgentSettings } from "../spool/settings";
import { reportTrouble } from "../spool/writer";
import { GuestFolder } from "./guest-folder";
import { CLOSE_INSPECTOR } from "./inspector-client";
import { type OpenOptions, evaluateIn } from "./open-inspector";
import { type TargetProcess, cannotAttach } from "./target-process";

/** Any byte will do. */
const LEAVE = "\n";
const COPY_MS = 100;
const RETRY_MS = 5;
const HELPER_WITHIN: Milliseconds = 30_000;
const LEAVE_WITHIN: Milliseconds = 5000;

/** Why a visit ended. `dismissed` is the guest's own doing: smiley had not kept up. */
export type Parting = { how: "left" | "dismissed" | "killed" } | { how: "exited"; exitCode: number };

/** A guest at work in another process, whose spool is copied into ours. */
export class Visit {
  private constructor(
    private readonly target: TargetProcess,
    private readonly folder: GuestFolder,
    private readonly spool: string,
    private readonly control: Socket | null,
  ) {}

  static async begin(
    target: TargetProcess,
    settings: AgentSettings,
    spool: string,
    options: OpenOptions,
  ): Promise<Visit> {
    const { pid, table } = target;
    const source = readFileSync(distFile("agent-guest.js"), "utf8");
    const binding = guestBinding(sourceHash(source).slice(0, 12));
    // Through the guest, so that its time is not taken for the program's.
    const closing = leavingNoTrace(
      `typeof ${binding} === "undefined" ? ${CLOSE_INSPECTOR} : ${binding}.closeInspector()`,
    );
    const begin = (openedInspector: boolean): string[] => {
      const invitation: Invitation = {
        settings,
        hasOtherFiles: !table.shares(pid, "files"),
        openedInspector,
      };
      const call = `.begin(${JSON.stringify(invitation)})`;
      // The process keeps a copy of all that it is sent, so the guest's text goes only where it is missing.
      return [
        `typeof ${binding} === "undefined" ? undefined : ${binding}${call}`,
        guestExpression(binding, source) + call,
      ]
        .flatMap((each) => [...Array<string>(PATTERN_DODGES).fill(outsidePatterns(each)), each])
        .map(leavingNoTrace);
    };
    const { value, error, exposedAt } = await evaluateIn(target, begin, closing, options);
    const welcome = (value ?? { refusal: error?.split("\n")[0] }) as Welcome;
    if ("refusal" in welcome) throw cannotAttach(pid, `${welcome.refusal}.`);
    if (exposedAt !== null) {
      const message = `The process opened its inspector on ${exposedAt}, not on loopback, for the moment that attaching took.`;
      leaveNote(spool, { code: "inspector-exposed", message });
    }
    const folder = new GuestFolder(target, welcome.folder, spool);
    return new Visit(target, folder, spool, await connectToGuest(target, folder));
  }

  /** Copies until `leave` is aborted or the process ends. It never rejects. */
  async follow(leave: AbortSignal): Promise<Parting> {
    const { control } = this;
    const hangUp = (): void => void control?.write(LEAVE);
    if (leave.aborted) hangUp();
    else leave.addEventListener("abort", hangUp);
    const isOver = (): boolean => control === null || closed.signal.aborted;
    const closed = new AbortController();
    for (const event of ["end", "close"]) control?.on(event, () => closed.abort()).resume();
    for (let deadline = Number.POSITIVE_INFINITY; !isOver() && performance.now() < deadline;) {
      this.attempt(() => this.folder.copy());
      if (leave.aborted) deadline = Math.min(deadline, performance.now() + LEAVE_WITHIN);
      await sleep(COPY_MS, null, closed).catch(() => {});
    }
    leave.removeEventListener("abort", hangUp);
    const hasStopped = isOver();
    const hasLeft = leave.aborted && this.isAlive();
    // Its descriptors close a moment before the process is gone.
    for (let waits = 0; !hasLeft && waits < 100 && this.isAlive(); waits++) await sleep(RETRY_MS);
    const exitCode = this.attempt(() => this.folder.finish(hasStopped)) ?? null;
    control?.destroy();
    if (exitCode !== null) return { how: "exited", exitCode };
    return { how: hasLeft ? "left" : this.isAlive() ? "dismissed" : "killed" };
  }

  private isAlive(): boolean {
    return this.target.table.facts(this.target.pid) !== null;
  }

  private attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      return void reportTrouble(this.spool, error);
    }
  }
}

/** Null if the guest's helper thread never came up. */
async function connectToGuest({ table, pid }: TargetProcess, folder: GuestFolder): Promise<Socket | null> {
  const deadline = performance.now() + HELPER_WITHIN;
  for (; performance.now() < deadline && table.facts(pid) !== null; await sleep(RETRY_MS)) {
    const socket = connect({ path: join(folder.path, CONTROL_FILE), allowHalfOpen: true }).on(
      "error",
      () => {},
    );
    if (await once(socket, "connect").catch(() => null)) return socket;
  }
  return null;
}
