// What `precision` and `bisect` share: real programs with a planted slowdown, and smiley's own rules to replay on them.
import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { REPOSITORY, SMILEY, row, runNode } from "./measure.mjs";

/** Each round takes a few milliseconds, so that work can be added in small steps. */
export const PROGRAMS = {
  acorn: { rounds: 120, line: (rounds) => `node acorn.cjs ${rounds} linted/no-extra-parens.js` },
  marked: { rounds: 200, line: (rounds) => `node marked.cjs ${rounds} 20000` },
};

const RULES = {
  "analysis/compare/change-points": "levelChanges",
  "analysis/compare/verdicts": "judgeFunctions, judgeOverall",
  "analysis/compare/wording": "isChange",
  "experiment/search": "Search",
  "experiment/bisect": "LEAST_SLOWDOWN, MOST_PAIRS",
  "experiment/stopping": "isPreciseEnough",
  "query/compare/comparison": "openComparison",
  "store/database": "Database",
};

/** Takes a core and sweeps its caches in bursts, and never outlives its parent. */
const NEIGHBOUR = `
  const memory = new Int32Array(2 ** 23);
  process.stdin.resume().on("end", process.exit);
  (function burst() {
    for (const end = Date.now() + Math.random() * 3000; Date.now() < end; )
      for (let at = 0; at < memory.length; at += 16) memory[at]++;
    setTimeout(burst, Math.random() * 2000);
  })();`;

export function setting(name, usual) {
  const value = Number(process.env[`SMILEY_BENCH_${name}`] ?? usual);
  if (!(value >= 0)) throw new Error(`SMILEY_BENCH_${name} must be a number of 0 or more.`);
  return value;
}

function choice(name, all) {
  const chosen = process.env[`SMILEY_BENCH_${name}`]?.split(",") ?? all;
  if (!chosen.every((each) => all.includes(each)))
    throw new Error(`SMILEY_BENCH_${name} must be a list from: ${all.join(", ")}.`);
  return chosen;
}

/** Gives the rows of `measure` for each program, alone and beside a noisy neighbour on each core. */
export async function inEachCondition(quick, measure) {
  const rows = [];
  for (const condition of choice("CONDITIONS", ["alone", "noisy"]).slice(quick ? -1 : 0)) {
    const neighbours = Array.from({ length: condition === "noisy" ? availableParallelism() : 0 }, () =>
      spawn(process.execPath, ["-e", NEIGHBOUR], { stdio: ["pipe", "ignore", "ignore"] }),
    );
    try {
      for (const name of choice("PROGRAMS", Object.keys(PROGRAMS)).slice(quick ? -1 : 0)) {
        const title = `${name}, ${condition}`;
        const found = await measure(PROGRAMS[name], title);
        rows.push(...found.map((each) => ({ ...each, figure: `${title}: ${each.figure}` })));
      }
    } finally {
      for (const neighbour of neighbours) neighbour.kill("SIGKILL");
    }
  }
  return rows;
}

/** The library does not export these, so they are built from the source. `folder` must have the workloads. */
export function loadRules(folder) {
  const outfile = join(folder, "rules.cjs");
  const contents = Object.entries(RULES)
    .map(([file, names]) => `export { ${names} } from "./${file}";`)
    .join("\n");
  const stdin = { contents, resolveDir: join(REPOSITORY, "lib") };
  buildSync({ stdin, outfile, bundle: true, platform: "node", packages: "external" });
  return createRequire(import.meta.url)(outfile);
}

export function bench(folder, base, head, ...options) {
  const args = [SMILEY, "bench", "--quiet", "--json", "--base", base, "--head", head, ...options.map(String)];
  const { stdout, wallMs } = runNode(args, { cwd: folder });
  return { ...JSON.parse(stdout), wallMs };
}

/** That many pairs, whatever their noise. */
export function benchPairs(folder, base, head, count) {
  return bench(folder, base, head, "--precision", 1e9, "--max-time", "1h", "--runs", count);
}

/** Gives the command for each slowdown. Start-up and the optimiser make a round cost less than its share. */
export function calibrate(folder, { rounds, line }) {
  const { overall } = benchPairs(folder, line(rounds), line(2 * rounds), 3);
  return (percent) => line(rounds + Math.round((rounds * percent) / 100 / (overall.ratio - 1)));
}

/** The pairs of some results of `bench`, as columns: the busy time, and each function's self time. */
export function poolOf({ Database, openComparison }, folder, all) {
  // Pairs of different plans cannot be judged together.
  const largest = all.reduce((most, each) => (each.base.runs.length > most.base.runs.length ? each : most));
  const results = all.filter(({ plan }) => plan.name === largest.plan.name);
  const database = Database.open(join(folder, "smiley.db"));
  try {
    const [base, head] = ["base", "head"].map((name) => ({
      name,
      runs: results.flatMap((result) => result[name].runs).map((id) => database.open(id)),
    }));
    const { overall, byRun, functions, perSample, plan } = openComparison(base, head).comparison;
    const none = base.runs.map(() => 0);
    const starts = base.runs.map(({ run }) => Date.parse(run.startedAt));
    const later = starts
      .slice(1)
      .map((time, at) => time - starts[at])
      .filter((gap) => gap > 0);
    return {
      size: none.length,
      plan: plan.name,
      ratio: overall.ratio,
      perSample,
      // Between two results the gap holds a warm-up, and perhaps another benchmark.
      pairMs: later.toSorted((a, b) => a - b)[later.length >> 1],
      busy: byRun.busy,
      selves: functions.map((each) => ({
        base: each.base?.selfByRun ?? none,
        head: each.head?.selfByRun ?? none,
      })),
    };
  } finally {
    database.close();
  }
}

/**
 * A pair at random. Identical sides are swapped at random too, so that the true ratio of the draws is 1 and not
 * what the pool happened to show.
 */
export function draw(pool, random, isIdentical) {
  const at = Math.floor(random() * pool.size);
  const [base, head] = isIdentical && random() < 0.5 ? ["head", "base"] : ["base", "head"];
  return (column) => ({ base: column[base][at], head: column[head][at] });
}

export function shareRow(figure, trials, test, target) {
  return row(figure, [(trials.filter(test).length / trials.length) * 100], "%", target);
}
