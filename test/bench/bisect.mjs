// Does `bisect` find the commit, and does `history` keep quiet when nothing changed? Whole trials run the command
// in a real repository. Replays run smiley's own search on real pairs of identical code, with one side scaled.
//
// SMILEY_BENCH_TRIALS     whole trials (default: 3)
// SMILEY_BENCH_PAIRS      the size of the pool (40)
// SMILEY_BENCH_REPLAYS    replays (1000)
// SMILEY_BENCH_HISTORIES  recordings of 100 runs (1)
// SMILEY_BENCH_CONDITIONS alone,noisy          SMILEY_BENCH_PROGRAMS  acorn,marked
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { seededRandom } from "../support/random.mjs";
import { REPOSITORY, SMILEY, row, runNode } from "./measure.mjs";
import {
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

const { openDatabase } = createRequire(import.meta.url)(join(REPOSITORY, "dist", "index.js"));
const SLOWDOWN = 10;
const COMMITTED = [
  "package.json",
  "acorn.cjs",
  "marked.cjs",
  "vendor/acorn.js",
  "vendor/marked.js",
  "linted/no-extra-parens.js",
];
const FUNCTIONS_FOLLOWED = 40;
const STEP = 1.5;

function wholeTrial(folder, slowedBy, commits, culprit) {
  const cwd = mkdtempSync(join(folder, "repository-"));
  const settings = ["user.name=bench", "user.email=bench@example.com", "commit.gpgsign=false"].flatMap(
    (each) => ["-c", each],
  );
  const git = (...args) => execFileSync("git", [...settings, ...args], { cwd, encoding: "utf8" }).trim();
  for (const file of COMMITTED) cpSync(join(folder, file), join(cwd, file));
  git("init", "--quiet");
  for (let commit = 0; commit <= commits; commit++) {
    writeFileSync(join(cwd, "run.sh"), `exec ${slowedBy(commit < culprit ? 0 : SLOWDOWN)} # ${commit}\n`);
    git("add", ".");
    git("commit", "--quiet", "--message", `Change ${commit}`);
  }
  symlinkSync(join(REPOSITORY, "node_modules"), join(cwd, "node_modules"));
  const args = [SMILEY, "bisect", "--quiet", "--json", "--good", `HEAD~${commits}`, "--head", "sh run.sh"];
  const start = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8", maxBuffer: 2 ** 30 });
  if (stdout === "") throw new Error(`bisect failed:\n${stderr}`);
  const { commit, overallRatio } = JSON.parse(stdout);
  const seconds = (performance.now() - start) / 1000;
  return { found: commit, culprit: git("rev-parse", `HEAD~${commits - culprit}`), overallRatio, seconds };
}

async function replaySearch({ Search, MOST_PAIRS, LEAST_SLOWDOWN }, pool, random, commits, culprit) {
  const factor = (commit) => (Number(commit) < culprit ? 1 : 1 + SLOWDOWN / 100);
  let pairs = 0;
  const scales = {
    prepare: async () => true,
    isTimeUp: () => false,
    async weigh(before, after) {
      pairs++;
      const { base, head } = draw(pool, random, true)(pool.busy);
      return { base: base * factor(before), head: head * factor(after), quantum: pool.perSample };
    },
  };
  const search = new Search(scales, { mostPairs: MOST_PAIRS, leastRatio: 1 + LEAST_SLOWDOWN / 100 });
  const { outcome, suspects } = await search.run(Array.from({ length: commits + 1 }, (_, at) => `${at}`));
  return { found: outcome === "found" ? Number(suspects[0]) : null, culprit, pairs };
}

/** The histories of the functions with most time, in runs of the same code in the order of their recording. */
async function flatHistories(folder, line, runs) {
  const file = join(mkdtempSync(join(folder, "history-")), "smiley.db");
  const script = line.split(" ").slice(1);
  runNode([SMILEY, "run", "--database", file, "--mode", "count", "--repeat", `${runs}`, ...script], {
    cwd: folder,
  });
  const database = await openDatabase(file);
  try {
    const places = database
      .stats("last", { sort: "total", limit: 1000 })
      .functions.filter(({ file, calls }) => file?.startsWith("vendor/") && calls > 0)
      .map((each) => `${each.file}:${each.line}`);
    const busy = new Map(
      database.runs({ limit: runs }).map(({ id }) => [id, database.compare(id, id).overall.baseMs]),
    );
    return [...new Set(places)].slice(0, FUNCTIONS_FOLLOWED).map((place) => {
      const { runs: points, changes } = database.history(place, { limit: runs });
      const totals = points.map(({ totalMs }) => totalMs);
      return {
        changes,
        totals,
        rest: points.map(({ run }, at) => Math.max(busy.get(run.id) - totals[at], 0)),
      };
    });
  } finally {
    database.close();
  }
}

function historyRows({ levelChanges }, histories, runs) {
  const from = Math.round(runs * 0.6);
  const isStepFound = ({ totals, rest }) =>
    levelChanges(
      totals.map((total, at) => (at < from ? total : total * STEP)),
      1,
      rest,
    ).some(({ index, before, after }) => Math.abs(index - from) <= 3 && after > before);
  return [
    shareRow(
      `flat histories of ${runs} recorded runs, ${histories.length} functions' (which share runs): any change point`,
      histories,
      ({ changes }) => changes.length > 0,
      { atMost: 5 },
    ),
    shareRow(
      `those histories, with the function scaled by ${STEP} from run ${from}: marked within 3 runs`,
      histories,
      isStepFound,
    ),
  ];
}

export async function measure({ quick, folder, log }) {
  const [trials, recordings] = [setting("TRIALS", quick ? 0 : 3), setting("HISTORIES", 1)];
  const [poolSize, replays] = [setting("PAIRS", quick ? 4 : 40), setting("REPLAYS", quick ? 20 : 1000)];
  const [commits, runs] = quick ? [8, 8] : [64, 100];
  layOutWorkloads(folder);
  const rules = loadRules(folder);
  const random = seededRandom(1);
  const anyCommit = () => 1 + Math.floor(random() * commits);
  const searchRows = (title, searches) => [
    shareRow(
      `${SLOWDOWN}% among ${commits} commits, ${title}: right`,
      searches,
      ({ found, culprit }) => found === culprit,
      { atLeast: 90 },
    ),
    shareRow(
      "those: another commit is named",
      searches,
      ({ found, culprit }) => found !== null && found !== culprit,
      { atMost: 0 },
    ),
  ];

  return inEachCondition(quick, async (program, title) => {
    const rows = [];
    const line = program.line(program.rounds);
    if (poolSize > 0) {
      log(`${title}: recording ${poolSize} pairs`);
      const pool = poolOf(rules, folder, [benchPairs(folder, line, line, poolSize)]);
      const replayed = [];
      while (replayed.length < replays)
        replayed.push(await replaySearch(rules, pool, random, commits, anyCommit()));
      rows.push(
        ...searchRows(`${replays} replays from ${pool.size} pairs (${pool.plan})`, replayed),
        row(
          "those: pairs taken",
          replayed.map(({ pairs }) => pairs),
          "pairs",
        ),
      );
    }
    if (trials > 0) {
      log(`${title}: ${trials} whole trials`);
      const slowedBy = calibrate(folder, program);
      const whole = Array.from({ length: trials }, () => wholeTrial(folder, slowedBy, commits, anyCommit()));
      rows.push(
        ...searchRows(`${trials} whole trials`, whole),
        row(
          "those: the slowdown between the ends",
          whole.map(({ overallRatio }) => (overallRatio - 1) * 100),
          "%",
        ),
        row(
          "those: time taken",
          whole.map(({ seconds }) => seconds),
          "s",
        ),
      );
    }
    const histories = [];
    for (let recording = 0; recording < recordings; recording++) {
      log(`${title}: recording a history of ${runs} runs`);
      histories.push(...(await flatHistories(folder, program.line(program.rounds / 4), runs)));
    }
    return recordings > 0 ? [...rows, ...historyRows(rules, histories, runs)] : rows;
  });
}
