// What the parts of the benchmark share: timing whole commands side by side, and summing up ratios.
import { spawnSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

// Node reads this file of certificates at every start, which would flatter every ratio to bare `node`.
delete process.env.NODE_EXTRA_CA_CERTS;

export const REPOSITORY = join(import.meta.dirname, "..", "..");
export const SMILEY = join(REPOSITORY, "dist", "smiley.js");

/** The Node that runs the measured programs. smiley itself stays on the one that its SQLite was built for. */
export const PROGRAM_NODE = process.env.SMILEY_BENCH_NODE ?? process.execPath;

/** Runs a command to its end. Gives its stdout, its wall time and the CPU time of all its processes, in ms. */
export function runTree(command, options = {}) {
  const script = '"$@"; status=$?; times >&3; exit $status';
  const settings = { encoding: "utf8", maxBuffer: 2 ** 30, stdio: ["ignore", "pipe", "pipe", "pipe"] };
  const start = performance.now();
  const { status, stdout, stderr, output } = spawnSync("sh", ["-c", script, "sh", ...command], {
    ...settings,
    ...options,
  });
  const wallMs = performance.now() - start;
  if (status !== 0) throw new Error(`${command.join(" ")} ended with ${status}:\n${stderr}`);
  const times = [...output[3].matchAll(/(\d+)m([\d.]+)s/g)];
  const cpuMs = times.reduce((sum, [, minutes, seconds]) => sum + minutes * 60_000 + seconds * 1000, 0);
  return { wallMs, cpuMs, stdout };
}

/** Runs `node ARGS` to its end. Gives its stdout and wall time in ms; throws if it fails. */
export function runNode(args, options = {}) {
  const start = performance.now();
  const result = spawnSync(process.execPath, args, { encoding: "utf8", maxBuffer: 2 ** 30, ...options });
  const wallMs = performance.now() - start;
  if (result.status !== 0)
    throw new Error(`node ${args.join(" ")} ended with ${result.status ?? result.signal}:\n${result.stderr}`);
  return { wallMs, stdout: result.stdout };
}

/** The same, with that one process's CPU time in ms and its peak memory in bytes. */
export function runNodeMetered(args, options = {}) {
  const report = join(tmpdir(), `smiley-bench-usage-${process.pid}.json`);
  const env = { ...(options.env ?? process.env), SMILEY_BENCH_USAGE: report };
  const result = runNode(["--require", join(import.meta.dirname, "usage.cjs"), ...args], { ...options, env });
  const usage = JSON.parse(readFileSync(report, "utf8"));
  rmSync(report);
  return {
    ...result,
    cpuMs: (usage.userCPUTime + usage.systemCPUTime) / 1000,
    peakBytes: usage.maxRSS * 1024,
  };
}

/** Calls each named function once a round, starting with another each time. Gives each one's results. */
export async function interleave(rounds, contenders) {
  const names = Object.keys(contenders);
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length];
      results[name].push(await contenders[name](round));
    }
  }
  return results;
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** A row of the report: the median of `values` with their range, against `{ atMost }` or `{ atLeast }`. */
export function row(figure, values, unit, { atMost, atLeast } = {}) {
  const value = median(values);
  const bound = atMost ?? atLeast;
  return {
    figure,
    value,
    unit,
    spread: values.length > 1 ? [Math.min(...values), Math.max(...values)] : null,
    target:
      bound === undefined
        ? null
        : `at ${atMost === undefined ? "least" : "most"} ${bound}${unit === "×" ? "" : " "}${unit}`,
    met: bound === undefined ? null : atMost === undefined ? value >= atLeast : value <= atMost,
  };
}

/** Each round's ratio of `ours` to `peer`, so that a machine that drifts moves both. */
export function ratioRow(figure, ours, peer, target) {
  return row(
    figure,
    ours.map((value, round) => value / peer[round]),
    "×",
    target,
  );
}
