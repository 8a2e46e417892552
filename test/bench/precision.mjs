// Does `bench --precision 1` see 3%? Whole trials run the command itself. Replays draw from the pairs of those
// trials, and apply smiley's own stopping rule and analysis for as many pairs as fit into two minutes.
//
// SMILEY_BENCH_TRIALS     whole trials of each kind (default: 3)
// SMILEY_BENCH_SECONDS    the --max-time of each, and hyperfine's time (120)
// SMILEY_BENCH_PAIRS      the least size of a pool, which is topped up to that (40)
// SMILEY_BENCH_REPLAYS    replays of each kind (1000)
// SMILEY_BENCH_CONDITIONS alone,noisy          SMILEY_BENCH_PROGRAMS  acorn,marked
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { seededRandom } from "../support/random.mjs";
import { median, row } from "./measure.mjs";
import {
  bench,
  benchPairs,
  calibrate,
  draw,
  inEachCondition,
  loadRules,
  poolOf,
  setting,
  shareRow,
} from "./replay.mjs";
import { layOutWorkloads } from "./workloads/setup.mjs";

const [PRECISION, SLOWDOWN, POWER] = [1, 3, 0.8];
const TWO_MINUTES = 120_000;
/** Start-up, the warm-ups and the report take about as long as this many pairs. */
const PAIRS_LOST = 3;

function replayBench(rules, pool, random, { isIdentical, factor = 1, withFunctions }) {
  const pairs = [];
  const results = [];
  const series = (column) => {
    const picked = pairs.map((pick) => pick(column));
    return {
      base: picked.map(({ base }) => base),
      head: picked.map(({ head }) => head * factor),
      paired: true,
    };
  };
  do {
    pairs.push(draw(pool, random, isIdentical));
    results.push(rules.judgeOverall(series(pool.busy), pool.perSample));
  } while (
    !rules.isPreciseEnough(results, PRECISION) &&
    pairs.length + 1 + PAIRS_LOST <= TWO_MINUTES / pool.pairMs
  );
  const functions = withFunctions
    ? rules.judgeFunctions(pool.selves.map(series), pool.perSample).verdicts
    : [];
  return { overall: results.at(-1), functions, pairs: pairs.length };
}

/** The least slowdown, in percent, that `verdictAt` calls slower in 80% of replays. */
function smallestFound(verdictAt, replays) {
  const isFound = (percent) => {
    const random = seededRandom(7);
    const verdicts = Array.from({ length: replays }, () => verdictAt(1 + percent / 100, random));
    return verdicts.filter((verdict) => verdict === "slower").length >= POWER * replays;
  };
  let [low, high] = [0.1, 200];
  while (high / low > 1.05) {
    const middle = Math.sqrt(low * high);
    if (isFound(middle)) high = middle;
    else low = middle;
  }
  return high;
}

/** Wall times in ms, of the same command twice. */
function hyperfine(folder, line, seconds) {
  const file = join(folder, "hyperfine.json");
  const times = (runs, ...lines) => {
    const args = ["-N", "--style", "none", "--runs", `${runs}`, "--export-json", file, ...lines];
    const { status, error, stderr } = spawnSync("hyperfine", args, { cwd: folder, encoding: "utf8" });
    if (status !== 0) throw new Error(`hyperfine failed: ${error?.message ?? stderr}`);
    return JSON.parse(readFileSync(file, "utf8")).results.map((each) =>
      each.times.map((time) => time * 1000),
    );
  };
  const [base, head] = times(
    Math.max(Math.round((seconds * 500) / median(times(3, line)[0])), 3),
    line,
    line,
  );
  return { base, head };
}

/** hyperfine gives no verdict, so its times get the test of plain `bench`. */
function peerRows(rules, trials, seconds, replays) {
  const judge = (times) => rules.judgeOverall(times, 0.001);
  const all = trials.flatMap(({ base, head }) => [...base, ...head]);
  const runs = Math.floor(TWO_MINUTES / 2 / median(all));
  const verdictAt = (factor, random) => {
    const side = (scale) =>
      Array.from({ length: runs }, () => all[Math.floor(random() * all.length)] * scale);
    return judge({ base: side(1), head: side(factor) }).verdict;
  };
  const whole = `hyperfine, ${trials.length} whole trials of ${seconds} s, identical code`;
  return [
    row(
      `hyperfine, replayed from ${all.length} runs without their drift: smallest slowdown`,
      [smallestFound(verdictAt, replays)],
      "%",
    ),
    row(
      `${whole}: the difference that it shows`,
      trials.map((times) => Math.abs(judge(times).ratio - 1) * 100),
      "%",
    ),
    shareRow(`${whole}: a verdict`, trials, (times) => rules.isChange(judge(times).verdict)),
  ];
}

export async function measure({ quick, folder, log }) {
  const trials = Math.max(setting("TRIALS", quick ? 1 : 3), 1);
  const seconds = setting("SECONDS", quick ? 3 : 120);
  const [poolSize, replays] = [setting("PAIRS", quick ? 4 : 40), setting("REPLAYS", quick ? 20 : 1000)];
  // What it claims, less two standard errors of that many replays.
  const covering = { atLeast: Number((99 - 2 * Math.sqrt(99 / replays)).toFixed(1)) };
  layOutWorkloads(folder);
  const rules = loadRules(folder);
  const hasVerdict = ({ overall, functions }) =>
    [overall, ...functions].some(({ verdict }) => rules.isChange(verdict));
  const isNamed = ({ overall }) => overall.verdict === "slower";
  const holds =
    (ratio) =>
    ({ overall: { interval } }) =>
      interval?.[0] <= ratio && ratio <= interval[1];

  return inEachCondition(quick, (program, title) => {
    const slowedBy = calibrate(folder, program);
    const [same, slowed] = [0, SLOWDOWN].map((percent) => {
      const lines = [slowedBy(0), slowedBy(percent)];
      log(`${title}: ${lines.join(" against ")}`);
      const whole = Array.from({ length: trials }, () =>
        bench(folder, ...lines, "--precision", PRECISION, "--max-time", `${seconds}s`),
      );
      const lacking = poolSize - whole.flatMap(({ base }) => base.runs).length;
      const pool = poolOf(
        rules,
        folder,
        lacking > 0 ? [...whole, benchPairs(folder, ...lines, lacking)] : whole,
      );
      const [random, isIdentical] = [seededRandom(1), percent === 0];
      const replayed = Array.from({ length: replays }, () =>
        replayBench(rules, pool, random, { isIdentical, withFunctions: isIdentical }),
      );
      return { whole, pool, replayed };
    });
    log(`${title}: hyperfine`);
    const peer = Array.from({ length: trials }, () => hyperfine(folder, slowedBy(0), seconds));

    const fewer = Math.ceil(replays / 10);
    const verdictAt = (factor, random) =>
      replayBench(rules, same.pool, random, { isIdentical: true, factor }).overall.verdict;
    const replayed = ({ pool }) => `${replays} replays from ${pool.size} pairs (${pool.plan})`;
    const whole = `${trials} whole trials of at most ${seconds} s`;
    return [
      row("the slowdown that was planted, as all its pairs show it", [(slowed.pool.ratio - 1) * 100], "%"),
      shareRow(`that slowdown, ${replayed(slowed)}: named`, slowed.replayed, isNamed, { atLeast: 80 }),
      row(
        "those replays: time taken",
        slowed.replayed.map(({ pairs }) => ((pairs + PAIRS_LOST) * slowed.pool.pairMs) / 1000),
        "s",
      ),
      shareRow(
        "those replays: the 99% interval holds the pool's ratio",
        slowed.replayed,
        holds(slowed.pool.ratio),
        covering,
      ),
      shareRow(
        `identical code, ${replayed(same)}: any verdict, also on a function`,
        same.replayed,
        hasVerdict,
        { atMost: 5 },
      ),
      shareRow("those replays: the 99% interval holds 1", same.replayed, holds(1), covering),
      shareRow(`that slowdown, ${whole}: named`, slowed.whole, isNamed),
      shareRow(`identical code, ${whole}: any verdict`, same.whole, hasVerdict),
      row(
        "whole trials: time taken",
        [...same.whole, ...slowed.whole].map(({ wallMs }) => wallMs / 1000),
        "s",
      ),
      row(
        "smiley, replayed with one side scaled: smallest slowdown named in 80% within two minutes",
        [smallestFound(verdictAt, fewer)],
        "%",
      ),
      ...peerRows(rules, peer, seconds, fewer),
    ];
  });
}
