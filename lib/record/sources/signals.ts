import { type ChildProcess, spawn } from "node:child_process";
import { isStoppedInForeground } from "./job-control";

const POSIX_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGALRM"] as const;
/** Windows gives these to every process on the console. */
const CONSOLE_SIGNALS = ["SIGINT", "SIGBREAK"] as const;

/**
 * Keeps this process alive through signals, and sees that the program gets each one once.
 *
 * The program shares our process group, or it could not use the terminal. So Ctrl-C has reached it already,
 * while `kill PID` has not, and Node does not say who sent a signal. A witness in the same group tells them
 * apart: `cat` still echoes after a signal that was sent to us alone, and is dead after one sent to the group.
 */
export class SignalRelay {
  /** The last signal that came, which tells a series of runs to stop. */
  received: NodeJS.Signals | null = null;
  private program: ChildProcess | null = null;
  private witness: Witness | null = null;
  private readonly signals = process.platform === "win32" ? CONSOLE_SIGNALS : POSIX_SIGNALS;
  private readonly listener = (signal: NodeJS.Signals): void => void this.relay(signal);
  /**
   * A program that reads keys itself, as `readline` does, answers Ctrl-Z by stopping only itself. The shell
   * waits for us, so we stop too. Its `fg` then continues the whole group.
   */
  private readonly followStop = (): void => {
    const { pid, exitCode, signalCode } = this.program!;
    if (exitCode === null && signalCode === null && isStoppedInForeground(pid!))
      process.kill(process.pid, "SIGTSTP");
  };

  constructor() {
    for (const signal of this.signals) process.on(signal, this.listener);
  }

  /** The witness starts second, so that the program need not wait for it. */
  attach(program: ChildProcess): void {
    this.program = program;
    if (process.platform === "win32") return;
    this.witness = new Witness();
    process.on("SIGCHLD", this.followStop);
  }

  close(): void {
    for (const signal of this.signals) process.off(signal, this.listener);
    process.off("SIGCHLD", this.followStop);
    this.witness?.dismiss();
    this.witness = null;
  }

  private async relay(signal: NodeJS.Signals): Promise<void> {
    this.received = signal;
    const { witness } = this;
    if (witness === null) return;
    const diedOf = await witness.question();
    if (diedOf !== undefined && this.witness === witness) this.witness = new Witness();
    // Without a working witness, guess that an interrupt came from the terminal.
    const reachedGroup = diedOf === null ? signal === "SIGINT" : diedOf !== undefined;
    if (!reachedGroup) this.program?.kill(signal);
  }
}

class Witness {
  private readonly child = spawn("/bin/sh", ["-c", "ulimit -c 0; exec cat"], {
    stdio: ["pipe", "pipe", "ignore"],
  });
  private readonly waiting: ((answer: NodeJS.Signals | null | undefined) => void)[] = [];
  private diedOf: NodeJS.Signals | null | undefined;

  constructor() {
    const ended = (signal: NodeJS.Signals | null): void => {
      this.diedOf = signal;
      for (const answer of this.waiting.splice(0)) answer(signal);
    };
    this.child.on("error", () => ended(null)).on("exit", (_code, signal) => ended(signal));
    this.child.stdin?.on("error", () => {});
    this.child.stdout?.on("data", (echo: Buffer) => {
      for (const answer of this.waiting.splice(0, echo.length)) answer(undefined);
    });
  }

  /** Gives the signal that it died of, null if it ended otherwise, or undefined if it lives. */
  question(): Promise<NodeJS.Signals | null | undefined> {
    if (this.diedOf !== undefined) return Promise.resolve(this.diedOf);
    return new Promise((answer) => {
      this.waiting.push(answer);
      this.child.stdin?.write(".");
    });
  }

  dismiss(): void {
    this.child.kill("SIGKILL");
  }
}
