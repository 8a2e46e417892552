import { spawnSync } from "node:child_process";
import { realpathSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { SmileyError } from "../model/errors";

/** Inside a git hook these point at the user's own index and tree, which must stay untouched. */
export function outsideGitHooks(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const { GIT_DIR: _dir, GIT_INDEX_FILE: _index, GIT_WORK_TREE: _tree, ...rest } = env;
  return rest;
}

/** A temporary checkout of one revision, beside the user's own. */
export class Worktree {
  /** The user's checkout. */
  readonly original: string;
  /** The folder of this checkout that corresponds to the user's working directory. */
  readonly cwd: string;
  private readonly commit: string;

  /** Only checks the revision: `create` makes the checkout at `root`. */
  constructor(
    readonly root: string,
    readonly revision: string,
    private readonly from: { cwd: string; env: NodeJS.ProcessEnv },
  ) {
    this.original = realpathSync(
      this.git(
        ["rev-parse", "--show-toplevel"],
        "--base-ref needs a git repository, and this folder is in none.",
      ),
    );
    this.commit = this.git(
      ["rev-parse", "--verify", "--quiet", "--end-of-options", `${revision}^{commit}`],
      `git knows no revision "${revision}". In a shallow clone, fetch it first.`,
    );
    this.cwd = join(root, relative(this.original, realpathSync(from.cwd)));
  }

  create(): void {
    const noHooks = `core.hooksPath=${join(this.root, ".git", "none")}`;
    this.git(["-c", noHooks, "worktree", "add", "--quiet", "--detach", this.root, this.commit]);
  }

  /** The folders with a committed package.json, relative to the root. */
  packageFolders(): string[] {
    return this.git(["-C", this.root, "ls-files", "-z", "--", ":(glob)**/package.json"])
      .split("\0")
      .filter((file) => file !== "")
      .map((file) => join(file, ".."));
  }

  remove(): void {
    // Removed here first, because git refuses a checkout that holds submodules or has lost its .git file.
    rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
    spawnSync("git", ["worktree", "remove", "--force", "--force", this.root], this.from);
  }

  private git(args: string[], problem?: string): string {
    const { error, status, stdout, stderr } = spawnSync("git", args, {
      ...this.from,
      encoding: "utf8",
      maxBuffer: Infinity,
    });
    if (error) throw new SmileyError(`--base-ref needs git, which could not be run: ${error.message}`);
    if (status !== 0)
      throw new SmileyError(problem ?? `git could not check out "${this.revision}": ${stderr.trim()}`);
    return stdout.replace(/\r?\n$/, "");
  }
}
