import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync } from "node:fs";
import { expect } from "vitest";
import { type Project, project } from "../support/project";

export const git = (folder: Project, ...args: string[]) =>
  execFileSync(
    "git",
    ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false", ...args],
    {
      cwd: folder.folder,
      encoding: "utf8",
    },
  );

export function repository(files: Record<string, string>) {
  const folder = project({
    ".gitignore": "smiley.db*\nnode_modules\ntmp\n",
    "package-lock.json": "{}",
    ...files,
  });
  mkdirSync(folder.path("tmp"));
  git(folder, "init", "--quiet", "--initial-branch", "main");
  git(folder, "add", ".");
  git(folder, "commit", "--quiet", "--message", "Start");
  return folder;
}

export function expectNothingLeft(folder: Project) {
  expect(git(folder, "worktree", "list").trim().split("\n")).toHaveLength(1);
  expect(readdirSync(folder.path("tmp")).filter((name) => name.startsWith("smiley-bench"))).toEqual([]);
}

/** Gives the new commit's hash. */
export function commit(folder: Project, message: string, files: Record<string, string> = {}) {
  for (const [name, content] of Object.entries(files)) folder.write(name, content);
  git(folder, "add", ".");
  git(folder, "commit", "--quiet", "--allow-empty", "--message", message);
  return git(folder, "rev-parse", "HEAD").trim();
}
