import { execFileSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { REPOSITORY } from "./project";

/** The last commit that wrote format 1. */
const COMMIT = "4e5444c";

export function hasFirstRelease() {
  try {
    execFileSync("git", ["cat-file", "-e", `${COMMIT}^{commit}`], { cwd: REPOSITORY, stdio: "ignore" });
    return true;
  } catch {
    return false;
  }
}

/** Builds that commit in an empty folder, and gives its command's script. */
export function buildFirstRelease(folder: string) {
  const parts = ["build.mjs", "package.json", "tsconfig.json", "cli", "lib", "web"];
  const archive = execFileSync("git", ["archive", COMMIT, ...parts], { cwd: REPOSITORY, maxBuffer: 2 ** 28 });
  execFileSync("tar", ["-x"], { cwd: folder, input: archive });
  symlinkSync(join(REPOSITORY, "node_modules"), join(folder, "node_modules"), "junction");
  execFileSync(process.execPath, ["build.mjs"], { cwd: folder });
  return join(folder, "dist", "smiley.js");
}
