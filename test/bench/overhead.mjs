// What each mode costs against `node --cpu-prof`, and how closely its self times follow that profile's.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { PROGRAM_NODE, SMILEY, interleave, median, ratioRow, row, runNode, runTree } from "./measure.mjs";
import { overlap, sharesOfCpuProfile, sharesOfStats } from "./shares.mjs";
import { WORKLOADS, layOutWorkloads } from "./workloads/setup.mjs";

const MODES = ["sample", "count", "trace"];
const USUAL = { sample: 1.1, count: 1.15, trace: 1.25, saving: 3, lost: { count: 5, trace: 8 } };
/** The suite is many processes, whose profiles are not held against each other. */
const TARGETS = { vitest: { trace: 1.5 }, fib: { lost: {} } };
const atMost = (bound) => (bound === undefined ? undefined : { atMost: bound });

export async function measure({ quick, folder, log }) {
  layOutWorkloads(folder);
  const usual = Object.keys(WORKLOADS).filter((name) => !quick || name !== "fib");
  const chosen = process.env.SMILEY_BENCH_WORKLOADS?.split(",") ?? usual;
  const rounds = Number(process.env.SMILEY_BENCH_ROUNDS ?? (quick ? 2 : 5));
  const seconds = Number(process.env.SMILEY_BENCH_SECONDS ?? (quick ? 5 : 10));
  const rows = await hotCallback(folder, rounds);
  for (const name of chosen) {
    const command = calibrate(WORKLOADS[name], seconds * 1000, folder);
    log(command.join(" "));
    rows.push(...(await measureWorkload(name, command, { rounds, quick, folder })));
  }
  return rows;
}

const recording = (mode) => [
  process.execPath,
  SMILEY,
  "run",
  "--database",
  "bench.db",
  "--mode",
  mode,
  "--",
  PROGRAM_NODE,
];

/** The program prints the CPU time of each of its rounds. The last six come long after the budget is spent. */
async function hotCallback(cwd, rounds) {
  const late = (start) => () =>
    median(
      runTree([...start, "hot-callback.cjs"], { cwd })
        .stdout.split(" ")
        .slice(-6)
        .map(Number),
    );
  const times = await interleave(rounds, {
    alone: late([PROGRAM_NODE]),
    count: late(recording("count")),
    trace: late(recording("trace")),
  });
  const nanosecondsACall = (mode) => times[mode].map((ms, round) => (ms - times.alone[round]) / 18);
  return [
    ratioRow("hot callback, late rounds: trace against count", times.trace, times.count, { atMost: 1.5 }),
    ...["count", "trace"].map((mode) =>
      row(`hot callback: a call in ${mode} adds`, nanosecondsACall(mode), "ns"),
    ),
  ];
}

/** The command that takes about `wantedMs` under plain `node`, from the times of two small amounts. */
function calibrate({ script, unit }, wantedMs, cwd) {
  const time = (amount) => runTree([PROGRAM_NODE, script, String(amount)], { cwd }).wallMs;
  const [once, twice] = [time(unit), time(2 * unit)];
  const perUnit = Math.max(twice - once, twice / 5);
  return [script, String(Math.max(Math.round(unit * (2 + (wantedMs - twice) / perUnit)), unit))];
}

async function measureWorkload(name, command, { rounds, quick, folder }) {
  const targets = TARGETS[name] ?? USUAL;
  const options = { cwd: folder, env: { ...process.env, SMILEY_CACHE: join(folder, `cache-${name}`) } };
  const outputs = new Set();
  const timed = (start) => {
    const { stdout, ...times } = runTree([...start, ...command], options);
    if (outputs.add(stdout).size > 1) throw new Error(`${name} printed different things: ${[...outputs]}`);
    return times;
  };
  const peer = () => {
    const times = timed([PROGRAM_NODE, "--cpu-prof", "--cpu-prof-name=peer.cpuprofile"]);
    const profile = JSON.parse(readFileSync(join(folder, "peer.cpuprofile"), "utf8"));
    return { ...times, shares: sharesOfCpuProfile(profile, folder) };
  };
  const record = (mode) => {
    const times = timed(recording(mode));
    const stats = JSON.parse(runNode([SMILEY, "stats", "--database", "bench.db", "--json"], options).stdout);
    if (mode !== "sample" && !stats.functions.some(({ calls }) => calls > 0))
      throw new Error(`${name} was not counted.`);
    return { ...times, own: (100 * stats.smiley) / stats.total, shares: sharesOfStats(stats) };
  };

  // A quick trial runs `sample` once and fills the cache with the least work, which for the suite is all of it.
  const timedModes = quick ? MODES.slice(1) : MODES;
  const cold = {};
  for (const mode of quick ? [] : MODES) {
    rmSync(options.env.SMILEY_CACHE, { recursive: true, force: true });
    cold[mode] = record(mode).wallMs;
  }
  for (const mode of timedModes)
    runTree([...recording(mode), command[0], name === "vitest" ? command[1] : "1"], options);
  const results = await interleave(rounds, {
    peer,
    ...Object.fromEntries(timedModes.map((mode) => [mode, () => record(mode)])),
  });
  results.sample ??= [record("sample")];

  const of = (side, field) => results[side].map((result) => result[field]);
  const rows = [
    row(
      `${name}: --cpu-prof`,
      of("peer", "wallMs").map((ms) => ms / 1000),
      "s",
    ),
    ...MODES.flatMap((mode) => [
      ratioRow(`${name}: ${mode}`, of(mode, "wallMs"), of("peer", "wallMs"), atMost(targets[mode])),
      ratioRow(`${name}: ${mode}, CPU time`, of(mode, "cpuMs"), of("peer", "cpuMs")),
    ]),
    ...Object.entries(cold).map(([mode, ms]) =>
      row(`${name}: ${mode}, cold`, [ms / median(of("peer", "wallMs"))], "×"),
    ),
  ];
  if (targets.lost === undefined) return rows;
  // Each run is held against the next round's peer, so that the peer is never held against itself.
  const overlaps = (side) =>
    results[side].map(
      ({ shares }, round) => 100 * overlap(shares, results.peer[(round + 1) % rounds].shares),
    );
  return [
    ...rows,
    row(
      `${name}: (smiley) in sample, mostly saving samples`,
      of("sample", "own"),
      "%",
      atMost(targets.saving),
    ),
    row(`${name}: (smiley) in trace`, of("trace", "own"), "%"),
    row(`${name}: overlap of two --cpu-prof runs`, overlaps("peer"), "%"),
    ...["count", "trace"].map((mode) => {
      const lost = overlaps(mode).map((share) => median(overlaps("peer")) - share);
      return row(`${name}: overlap lost in ${mode}`, lost, "points", atMost(targets.lost[mode]));
    }),
  ];
}
