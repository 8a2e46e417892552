import { spawnSync } from "node:child_process";
import { realpathSync } from "node:fs";
import { SmileyError } from "../model/errors";

export interface CommitFacts {
  subject: string;
  author: string;
  /** ISO 8601. */
  date: string;
  /** Against the parent that it was measured with. Lines are null for a binary file. */
  files: { path: string; added: number | null; removed: number | null }[];
}

/** Inside a git hook these point at the user's own index and tree, which must stay untouched. */
export function outsideGitHooks(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const { GIT_DIR: _dir, GIT_INDEX_FILE: _index, GIT_WORK_TREE: _tree, ...rest } = env;
  return rest;
}

/** The git repository around a folder. */
export class Repository {
  /** The user's checkout. */
  readonly root: string;

  constructor(readonly from: { cwd: string; env: NodeJS.ProcessEnv }) {
    const problem = "Comparing revisions needs a git repository, and this folder is in none.";
    this.root = realpathSync(this.git(["rev-parse", "--show-toplevel"], problem));
  }

  commitOf(revision: string): string {
    return this.git(
      ["rev-parse", "--verify", "--quiet", "--end-of-options", `${revision}^{commit}`],
      `git knows no revision "${revision}". In a shallow clone, fetch it first.`,
    );
  }

  parentsOf(commit: string): string[] {
    return this.lines(["rev-parse", `${commit}^@`]);
  }

  /** From an ancestor to a commit, each a parent of the next: the first that will do. Null if there is no such line. */
  lineBetween(from: string, to: string): string[] | null {
    const rows = this.lines(["rev-list", "--ancestry-path", "--parents", to, `^${from}`, "--"]);
    const descendants = new Map(
      rows.map((row) => row.split(" ")).map(([commit, ...parents]) => [commit, parents]),
    );
    if (!descendants.has(to)) return null;
    const line = [to];
    for (let parents; (parents = descendants.get(line.at(-1)!));)
      line.push(parents.find((parent) => parent === from || descendants.has(parent))!);
    return line.reverse();
  }

  /** The first parents of `to` that `from` lacks, oldest first. */
  firstParents(from: string, to: string): string[] {
    return this.lines(["rev-list", "--first-parent", "--reverse", to, `^${from}`, "--"]);
  }

  factsOf(commit: string, parent: string): CommitFacts {
    const [subject, author, date] = this.lines([
      "rev-list",
      "-1",
      "--format=%x20%s%n%x20%an%n%x20%aI",
      commit,
      "--",
    ])
      .slice(1)
      .map((line) => line.slice(1));
    const files = this.git(["diff-tree", "-r", "-z", "--numstat", "--no-renames", parent, commit, "--"])
      .split("\0")
      .filter((entry) => entry !== "")
      .map((entry) => {
        const [, added, removed, path] = /^(\S+)\t(\S+)\t(.*)$/s.exec(entry)!;
        return {
          path,
          added: added === "-" ? null : Number(added),
          removed: removed === "-" ? null : Number(removed),
        };
      });
    return { subject, author, date, files };
  }

  git(args: string[], problem?: string): string {
    const { error, status, stdout, stderr } = spawnSync("git", args, {
      ...this.from,
      encoding: "utf8",
      maxBuffer: Infinity,
    });
    if (error)
      throw new SmileyError(`Comparing revisions needs git, which could not be run: ${error.message}`);
    if (status !== 0) throw new SmileyError(problem ?? `git failed: ${stderr.trim()}`);
    return stdout.replace(/\r?\n$/, "");
  }

  private lines(args: string[]): string[] {
    return this.git(args)
      .split(/\r?\n/)
      .filter((line) => line !== "");
  }
}
