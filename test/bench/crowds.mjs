// What ten times the modules, workers or child processes cost a default run.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PROGRAM_NODE, SMILEY, interleave, ratioRow, row, runTree } from "./measure.mjs";

const PROGRAMS = {
  modules: `for (let i = 0; i < Number(process.argv[2]); i++) require("./made/" + i + ".cjs")();`,
  // All of them live until the last has reported.
  workers: `const { Worker, isMainThread, parentPort } = require("node:worker_threads");
    const double = (n) => n * 2;
    if (isMainThread) {
      const workers = Array.from({ length: Number(process.argv[2]) }, () => new Worker(__filename));
      let left = workers.length;
      for (const worker of workers) worker.on("message", () => --left || workers.forEach((each) => each.postMessage("end")));
    } else {
      parentPort.postMessage(Array.from({ length: 1000 }, (_, n) => double(n)).length);
      parentPort.once("message", () => {});
    }`,
  // Two at a time.
  children: `let left = Number(process.argv[2]);
    const next = () => left-- > 0 && require("node:child_process").fork(__filename, ["0"]).on("exit", next);
    next();
    next();`,
};

export async function measure({ quick, folder, log }) {
  const sizes = { modules: 500, workers: 10, children: quick ? 5 : 10 };
  const cache = join(folder, "cache");
  const options = { cwd: folder, env: { ...process.env, SMILEY_CACHE: cache } };
  writeFileSync(join(folder, "package.json"), "{}");
  mkdirSync(join(folder, "made"));
  for (let n = 0; n < 10 * sizes.modules; n++)
    writeFileSync(join(folder, "made", `${n}.cjs`), `module.exports = function f${n}() { return ${n}; };`);

  const rows = [];
  for (const [name, size] of Object.entries(sizes)) {
    log(name);
    writeFileSync(join(folder, `${name}.cjs`), PROGRAMS[name]);
    const record = (count) => () => {
      rmSync(cache, { recursive: true, force: true });
      return runTree(
        [process.execPath, SMILEY, "run", "--", PROGRAM_NODE, `${name}.cjs`, `${count}`],
        options,
      );
    };
    const { usual, large } = await interleave(quick ? 1 : 3, {
      usual: record(size),
      large: record(10 * size),
    });
    const of = (results, field) => results.map((result) => result[field]);
    const figure = `${size} to ${10 * size} ${name}`;
    rows.push(
      ratioRow(`${figure}: time`, of(large, "wallMs"), of(usual, "wallMs"), { atMost: 10 }),
      ratioRow(`${figure}: CPU time`, of(large, "cpuMs"), of(usual, "cpuMs")),
      row(
        `${10 * size} ${name}`,
        of(large, "wallMs").map((ms) => ms / 1000),
        "s",
      ),
    );
  }
  return rows;
}
