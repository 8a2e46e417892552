// Kills smiley's processes at seeded moments, with other runs writing alongside, and checks what is left.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";

const SMILEY = join(import.meta.dirname, "..", "..", "dist", "smiley.js");
const BYSTANDER_CALLS = 300;
const IMPORTED_STACKS = 20_000;
const PROGRAMS = {
  "package.json": "{}",
  "bystander.js": `function step(n) { let x = 0; for (let i = 0; i < 1e5; i++) x += i % n; return x; }
    for (let n = 1; n <= ${BYSTANDER_CALLS}; n++) step(n);`,
  "victim.js": `function step(n) { let x = 0; for (let i = 0; i < 1e5; i++) x += i % n; return x; }
    require("node:fs").writeFileSync("victim.pid", String(process.pid));
    const { existsSync } = require("node:fs");
    for (const end = Date.now() + 1800; process.argv[2] ? !existsSync("stop") : Date.now() < end; ) step(7);`,
  "big.folded": Array.from({ length: IMPORTED_STACKS }, (_, n) => `main;f${n % 97};g${n} 1\n`).join(""),
};

export const TARGETS = ["program", "recorder", "both", "import", "delete", "prune"];

export class KillTrials {
  /** How often each target ended in each way. */
  outcomes = {};
  #children = new Set();

  constructor(folder, seed) {
    this.folder = folder;
    this.seed = seed;
    for (const [name, text] of Object.entries(PROGRAMS)) writeFileSync(join(folder, name), text);
  }

  /** `midway` makes sure that the kill comes in the middle of the work, where a seeded moment may miss it. */
  async trial(target, { midway = false } = {}) {
    const label = `victim-${this.seed}`;
    const bystander = this.#finish("run", "--quiet", "--label", `bystander-${this.seed}`, "bystander.js");
    const ofRun = TARGETS.indexOf(target) < 3;
    const killed = await (ofRun
      ? this.#killRun(target, label, midway)
      : this.#killCommand(target, label, midway));
    await bystander;
    const runs = JSON.parse(await this.#finish("list", "--json"));
    const statuses = runs.filter((run) => run.label === label).map((run) => run.status);
    const allowed = ofRun ? ["ok", target === "program" ? "killed" : "incomplete", "killed"] : ["imported"];
    for (const status of statuses) assert.ok(allowed.includes(status), `${target}: the run is ${status}`);
    if (killed.started) assert.equal(statuses.length, 1, `${target}: a program that started has a run`);
    assert.ok(runs.some((run) => run.label === label.replace("victim", "bystander")));
    assert.deepEqual(
      runs.filter((run) => run.status === "running"),
      [],
    );
    assert.deepEqual(
      readdirSync(this.folder).filter((name) => name.startsWith("smiley.db-spool")),
      [],
    );
    this.#checkDatabase();
    const outcome = `${target}: ${ofRun ? (statuses[0] ?? "not started") : `${killed.cut ? "cut" : "done"}, ${statuses.length} left`}`;
    this.outcomes[outcome] = (this.outcomes[outcome] ?? 0) + 1;
    if (!ofRun) await this.#finish("prune", "--label", label, "--keep", "0");
  }

  stop() {
    for (const child of this.#children) child.kill("SIGKILL");
  }

  #random() {
    this.seed = (this.seed * 48271) % 2147483647;
    return this.seed / 2147483647;
  }

  #start(args, moreEnv = {}) {
    const env = { ...process.env, ...moreEnv, SMILEY_DATABASE: join(this.folder, "smiley.db") };
    const child = spawn(process.execPath, [SMILEY, ...args], { cwd: this.folder, env });
    const output = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"]) child[name].on("data", (text) => (output[name] += text));
    this.#children.add(child);
    // The program shares these pipes, so they close only when no process of the run is left.
    const closed = once(child, "close").finally(() => this.#children.delete(child));
    return { child, output, closed };
  }

  async #finish(...args) {
    const { output, closed } = this.#start(args);
    const [status] = await closed;
    assert.equal(status, 0, `smiley ${args.join(" ")}: ${output.stderr}`);
    return output.stdout;
  }

  async #killRun(target, label, midway) {
    const pidFile = join(this.folder, "victim.pid");
    const programPid = () => Number(existsSync(pidFile) && readFileSync(pidFile, "utf8"));
    rmSync(pidFile, { force: true });
    const mode = ["sample", "count", "trace", "full"][Math.floor(this.#random() * 4)];
    const { child, closed } = this.#start([
      "run",
      "--quiet",
      "--mode",
      mode,
      "--label",
      label,
      "victim.js",
      midway ? "until-stopped" : "",
    ]);
    if (midway) while (!(programPid() && this.#hasSamples(label))) await sleep(20);
    else await sleep(this.#random() * 2400);
    while (target === "program" && !programPid() && child.exitCode === null) await sleep(5);
    const alive = child.exitCode === null;
    if (target !== "program") child.kill("SIGKILL");
    if (target !== "recorder" && alive && programPid()) killIfAlive(programPid());
    if (midway && target === "recorder") writeFileSync(join(this.folder, "stop"), "");
    await closed;
    rmSync(join(this.folder, "stop"), { force: true });
    return { started: programPid() > 0 };
  }

  async #killCommand(target, label, midway) {
    const importing = ["import", "--label", label, "big.folded"];
    const start = performance.now();
    await this.#finish(...importing, "big.folded");
    const usualMs = (performance.now() - start) / (target === "import" ? 2 : 3);
    const args = {
      import: importing,
      delete: ["delete", label],
      prune: ["prune", "--label", label, "--keep", "0"],
    };
    const { child, closed } = this.#start(args[target], midway ? this.#dyingInTransaction() : {});
    if (!midway) {
      await sleep(this.#random() * usualMs * 1.2);
      child.kill("SIGKILL");
    }
    const [, signal] = await closed;
    return { cut: signal !== null };
  }

  #dyingInTransaction() {
    const preload = JSON.stringify(join(import.meta.dirname, "die-in-transaction.cjs"));
    return { NODE_OPTIONS: `--require ${preload}`, WRITES_BEFORE_DEATH: 2 + Math.floor(this.#random() * 4) };
  }

  #hasSamples(label) {
    const sqlite = new Sqlite(join(this.folder, "smiley.db"), { timeout: 60_000 });
    try {
      return Boolean(
        sqlite
          .prepare("SELECT 1 FROM threads JOIN runs USING (run) WHERE label = ? AND samples > 0")
          .get(label),
      );
    } finally {
      sqlite.close();
    }
  }

  #checkDatabase() {
    const sqlite = new Sqlite(join(this.folder, "smiley.db"));
    const column = (sql) => sqlite.prepare(sql).pluck().all();
    try {
      assert.deepEqual(column("PRAGMA integrity_check"), ["ok"]);
      const tables = column(
        "SELECT m.name FROM sqlite_schema m, pragma_table_info(m.name) c WHERE c.name = 'run'",
      );
      for (const table of tables)
        assert.deepEqual(column(`SELECT run FROM ${table} EXCEPT SELECT run FROM runs`), []);
      const samples = "(SELECT total(self_samples) FROM function_stats WHERE run = runs.run)";
      const calls =
        "(SELECT total(calls) FROM function_stats JOIN functions USING (run, fn) WHERE run = runs.run AND name = 'step')";
      const broken = `SELECT label FROM runs WHERE ${samples} <> (SELECT total(samples) FROM threads WHERE run = runs.run)
        OR status = 'imported' AND ${samples} <> ${IMPORTED_STACKS}
        OR label LIKE 'bystander%' AND (status <> 'ok' OR ${calls} <> ${BYSTANDER_CALLS})`;
      assert.deepEqual(column(broken), []);
    } finally {
      sqlite.close();
    }
  }
}

function killIfAlive(pid) {
  try {
    process.kill(pid, "SIGKILL");
  } catch (error) {
    if (error.code !== "ESRCH") throw error;
  }
}
