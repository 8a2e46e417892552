import { execFile } from "node:child_process";
import { join } from "node:path";
import { findUpward } from "../host/project";
import type { RunStart } from "../model/run";

export type GitState = Pick<RunStart, "gitCommit" | "gitDirty">;

const UNKNOWN: GitState = { gitCommit: null, gitDirty: null };
const PATIENCE_MS = 10_000;
const DEFAULT_DATABASE = /(?:^|\/)smiley\.db(?:-wal|-shm|-journal|-spool\/.*)?$/;

/**
 * The commit, and whether anything but smiley's own files differs from it. A program that started earlier runs
 * the commit of that time, whatever was checked out since.
 */
export async function readGitState(cwd: string, database: string | null, started?: Date): Promise<GitState> {
  const top = findUpward(cwd, ".git");
  if (top === null) return UNKNOWN;
  const [now, then] = await Promise.all([readStatus(cwd, top, database), started && commitAt(cwd, started)]);
  return then === undefined || then === now.gitCommit ? now : { gitCommit: then, gitDirty: null };
}

/** Null if git's log of HEAD does not say. Of one that begins too late, git only warns. */
function commitAt(cwd: string, time: Date): Promise<string | null> {
  const args = ["rev-parse", "--verify", `HEAD@{${Math.floor(time.getTime() / 1000)}}`];
  return new Promise((resolve) => {
    execFile("git", args, { cwd, timeout: PATIENCE_MS }, (error, output, warning) =>
      resolve(error || warning !== "" ? null : output.trim()),
    );
  });
}

function readStatus(cwd: string, top: string, database: string | null): Promise<GitState> {
  const own = database === null ? [] : ["", "-wal", "-shm", "-journal"].map((suffix) => database + suffix);
  const isOwn = (path: string): boolean => DEFAULT_DATABASE.test(path) || own.includes(join(top, path));
  const args = [
    "--no-optional-locks",
    "status",
    "--porcelain=v2",
    "--branch",
    "--no-ahead-behind",
    "-uall",
    "-z",
  ];
  return new Promise((resolve) => {
    execFile("git", args, { cwd, timeout: PATIENCE_MS }, (error, output) => {
      // Output that overflows the buffer still says all that is asked here.
      if (error && error.code !== "ERR_CHILD_PROCESS_STDIO_MAXBUFFER") return resolve(UNKNOWN);
      const entries = output.split("\0").filter((entry) => entry !== "" && !entry.startsWith("# "));
      resolve({
        gitCommit: /# branch\.oid ([0-9a-f]+)/.exec(output)?.[1] ?? null,
        gitDirty: entries.some((entry) => !isOwn(entry.replace(/^(?:\? |1 (?:\S+ ){7})/, ""))),
      });
    });
  });
}
