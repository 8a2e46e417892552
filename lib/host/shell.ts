import { type StdioOptions, spawn } from "node:child_process";

const WINDOWS = process.platform === "win32";

export interface ShellOptions {
  cwd: string;
  env: NodeJS.ProcessEnv;
  stdio: StdioOptions;
  signal?: AbortSignal;
}

export interface Exit {
  exitCode: number | null;
  signal: NodeJS.Signals | null;
}

/** Runs a command line. Aborting ends it and all that it started, and so does its own end with `leavesNothing`. */
export function runShell(
  line: string,
  { signal, ...options }: ShellOptions,
  leavesNothing = false,
): Promise<Exit> {
  signal?.throwIfAborted();
  const child = spawn(line, { ...options, shell: true, detached: !WINDOWS });
  const stop = (): void => {
    try {
      process.kill(WINDOWS ? child.pid! : -child.pid!, "SIGKILL");
    } catch {
      // It has just ended by itself.
    }
  };
  signal?.addEventListener("abort", stop);
  return new Promise<Exit>((resolve, reject) => {
    child.on("error", reject).on("exit", (exitCode, endedBy) => {
      // A group keeps its number for as long as it has members.
      if (leavesNothing && !WINDOWS) stop();
      resolve({ exitCode, signal: endedBy });
    });
  }).finally(() => signal?.removeEventListener("abort", stop));
}

/** "exit code 1" or "SIGKILL". */
export function exitText({ exitCode, signal }: { exitCode: number | null; signal: string | null }): string {
  return signal ?? `exit code ${exitCode}`;
}
