// `npm run demo`: finds what makes the orders sample slow, mends it and proves the fix, in a repository of its own.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const root = join(import.meta.dirname, "..");
const cwd = mkdtempSync(join(tmpdir(), "smiley-demo-"));
const env = { ...process.env, SMILEY_DATABASE: resolve(root, process.env.SMILEY_DATABASE ?? "smiley.db") };
const STORY = [
  ["smiley", "run", "--quiet", "--label", "demo", "app.js"],
  ["smiley", "diagnose"],
  ["git", "apply", "--verbose", "fix.patch"],
  ["smiley", "bench", "--base-ref", "main", "--head", "node app.js", "--runs", "5", "--limit", "3"],
];

function run(program, ...args) {
  const start = program === "smiley" ? [process.execPath, join(root, "dist", "smiley.js")] : [program];
  const { status, error } = spawnSync(start[0], [...start.slice(1), ...args], { cwd, env, stdio: "inherit" });
  if (error) console.error(`The demo needs ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

process.on("exit", () => rmSync(cwd, { recursive: true, force: true }));
cpSync(join(root, "samples", "orders"), cwd, { recursive: true });
writeFileSync(join(cwd, "package.json"), "{}\n");
run("git", "init", "--quiet", "--initial-branch", "main");
run("git", "add", ".");
const settings = ["user.name=smiley", "user.email=smiley@localhost", "commit.gpgsign=false"];
run(
  "git",
  ...settings.flatMap((each) => ["-c", each]),
  "commit",
  "--quiet",
  "--no-verify",
  "-m",
  "Add the report",
);

for (const words of STORY) {
  console.log(`\n$ ${words.map((word) => (word.includes(" ") ? `"${word}"` : word)).join(" ")}`);
  run(...words);
}
console.log("\nBrowse these runs: node dist/smiley.js server --open");
