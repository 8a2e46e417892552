import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";

const CMD = ["cmd.exe", "/d", "/s", "/c"];

/** The command that has the system's shell run a line. */
export function shellCommand(line: string): string[] {
  return process.platform === "win32" ? [...CMD, line] : ["sh", "-c", line];
}

/** As `spawn`, but on Windows too it finds what a shell would, such as `npm.cmd`, and keeps the arguments whole. */
export function startProcess(file: string, args: string[], options: SpawnOptions): ChildProcess {
  if (process.platform !== "win32") return spawn(file, args, options);
  // cmd.exe takes its line as it stands between two quotes, and knows nothing of the `\"` that Node would write.
  if (args.length === CMD.length && CMD.every((word, index) => word === [file, ...args][index]))
    return spawn(file, args.with(-1, `"${args.at(-1)}"`), { ...options, windowsVerbatimArguments: true });
  return (require("cross-spawn") as typeof import("cross-spawn"))(file, args, options);
}
