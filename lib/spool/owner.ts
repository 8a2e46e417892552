import { createHash } from "node:crypto";
import { readlinkSync, statSync } from "node:fs";
import { hostname } from "node:os";
import { processStat } from "../host/process-stat";
import { codeOf } from "../model/errors";

/** The owner of a spool that anyone may recover. */
export const NOBODY = "left";
/** A recorder touches its spool far more often than this. */
const SILENCE_MS = 120_000;

/** This process as `MACHINE-PID-BIRTH`. Its time of birth tells it from a later process with the same pid. */
export function ownToken(): string {
  return `${machine()}-${process.pid}-${birthOf(process.pid) ?? 0}`;
}

export function isOwnerAlive(token: string, folder: string): boolean {
  if (token === NOBODY) return false;
  const [place, pid, birth] = token.split("-");
  // Another machine or container shares this disk, and its pids mean nothing here.
  if (place !== machine()) return Date.now() - statSync(folder).mtimeMs < SILENCE_MS;
  if (birth !== "0") return birthOf(Number(pid)) === birth;
  try {
    return process.kill(Number(pid), 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

function machine(): string {
  let namespace = "";
  try {
    namespace = readlinkSync("/proc/self/ns/pid");
  } catch {
    // Only Linux has them.
  }
  return createHash("sha256").update(`${hostname()} ${namespace}`).digest("hex").slice(0, 8);
}

/** Null for a process that has ended, and where there is no /proc. */
function birthOf(pid: number): string | null {
  const fields = processStat(pid);
  return fields === null || fields[0] === "Z" ? null : fields[19];
}
