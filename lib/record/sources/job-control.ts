import { spawnSync } from "node:child_process";
import { processStat } from "../../host/process-stat";

/** Whether a process is stopped while its group has the terminal. Node does not tell when a child stops. */
export function isStoppedInForeground(pid: number): boolean {
  if (process.platform !== "linux") {
    const { stdout } = spawnSync("ps", ["-o", "stat=", "-p", String(pid)], { encoding: "utf8" });
    return /^\s*T.*\+/.test(stdout ?? "");
  }
  const [state, , group, , , foreground] = processStat(pid) ?? [];
  return state === "T" && group === foreground;
}
