// The Express shop as a process that is already running, for the parts that attach to it.
import { execFile, fork } from "node:child_process";
import { once } from "node:events";
import { cpSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { PROGRAM_NODE, REPOSITORY } from "./measure.mjs";

export function layOutShop(folder) {
  writeFileSync(join(folder, "package.json"), "{}");
  symlinkSync(join(REPOSITORY, "node_modules"), join(folder, "node_modules"));
  for (const file of ["express.cjs", "load.cjs"])
    cpSync(join(import.meta.dirname, "workloads", file), join(folder, file));
}

/** Runs `use` with a new shop, whose inspector would open on a port of its own. */
export async function withShop(folder, flags, use) {
  const execArgv = ["--inspect-port=0", ...flags];
  const child = fork("express.cjs", { cwd: folder, execPath: PROGRAM_NODE, execArgv, stdio: "ignore" });
  const ended = once(child, "exit");
  const heard = async () =>
    (
      await Promise.race([
        once(child, "message"),
        ended.then(() => Promise.reject(new Error("The shop ended."))),
      ])
    )[0];
  try {
    const port = await heard();
    /** Gives how many of the requests failed, and how many were answered a second. */
    const load = async (requests) => {
      const start = performance.now();
      const { stdout } = await promisify(execFile)(process.execPath, ["load.cjs", port, requests], {
        cwd: folder,
      });
      return { failed: requests - Number(stdout), rate: (1000 * requests) / (performance.now() - start) };
    };
    return await use({ child, load, heard });
  } finally {
    child.kill("SIGKILL");
    await ended;
  }
}
