import { closeSync, openSync, realpathSync } from "node:fs";
import { basename, join } from "node:path";
import { threadId } from "node:worker_threads";
import { projectPath } from "../host/project";
import { codeOf } from "../model/errors";
import type { ThreadInfo } from "../model/run";

export type ThreadIdentity = Pick<ThreadInfo, "id" | "kind">;

/** On Windows, npm.cmd runs npm-prefix.js first. */
const LAUNCHER =
  /[\\/](?:(?:npm-cli|npx-cli|npm-prefix)\.js|(?:yarn|yarnpkg|pnpm|pnpx|corepack)(?:-[\d.]+)?\.[cm]?js|corepack[\\/]dist[\\/]\w+\.js)$/;
const OWN_WORK = new Set(["install", "i", "ci", "add", "update", "pack", "publish", "audit", "ls"]);

/** Whether this process is a package manager that is only here to start something else. */
export function isLauncher(): boolean {
  try {
    return LAUNCHER.test(realpathSync(process.argv[1])) && !OWN_WORK.has(process.argv[2]);
  } catch {
    return false;
  }
}

/** The first process to ask is the main one, number 0. The others go by their pid, unless it was used before. */
export function claimProcessNumber(spool: string): number {
  const PID_SPACE = 10_000_000;
  for (let number = 0; ; number += number === 0 ? process.pid : PID_SPACE) {
    try {
      closeSync(openSync(join(spool, `${number}.claim`), "wx", 0o600));
      return number;
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw error;
    }
  }
}

export function identify(processNumber: number, thread = threadId): ThreadIdentity {
  if (thread === 0) {
    return processNumber === 0 ? { id: "main", kind: "main" } : { id: `p${processNumber}`, kind: "process" };
  }
  return { id: processNumber === 0 ? `w${thread}` : `p${processNumber}-w${thread}`, kind: "worker" };
}

/** What this thread runs. A worker learns that only after its preloads. */
export function threadName(root: string): string {
  const script: unknown = process.argv[1];
  if (threadId !== 0) return typeof script === "string" ? projectPath(root, script) : "worker";
  const evaluates = process.execArgv.some((flag) => /^(?:-e|-p|-pe|--eval|--print)(?:=|$)/.test(flag));
  return typeof script === "string" && !evaluates ? projectPath(root, script) : basename(process.execPath);
}
