import { spawnSync } from "node:child_process";
import { realpathSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import type { Repository } from "./repository";

/** A temporary checkout of one revision, beside the user's own. */
export class Worktree {
  /** The user's checkout. */
  readonly original: string;
  /** The folder of this checkout that corresponds to the user's working directory. */
  readonly cwd: string;

  /** `create` makes the checkout at `root`. */
  constructor(
    readonly root: string,
    private readonly commit: string,
    readonly revision: string,
    private readonly repository: Repository,
  ) {
    this.original = repository.root;
    this.cwd = join(root, relative(this.original, realpathSync(repository.from.cwd)));
  }

  create(): void {
    const noHooks = `core.hooksPath=${join(this.root, ".git", "none")}`;
    this.repository.git(["-c", noHooks, "worktree", "add", "--quiet", "--detach", this.root, this.commit]);
  }

  /** The folders with a committed package.json, relative to the root. */
  packageFolders(): string[] {
    return this.repository
      .git(["-C", this.root, "ls-files", "-z", "--", ":(glob)**/package.json"])
      .split("\0")
      .filter((file) => file !== "")
      .map((file) => join(file, ".."));
  }

  remove(): void {
    // Removed here first, because git refuses a checkout that holds submodules or has lost its .git file.
    rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
    spawnSync("git", ["worktree", "remove", "--force", "--force", this.root], this.repository.from);
  }
}
