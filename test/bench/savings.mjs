// The saving that a finding states against what `smiley bench` measures after the fix, and the cost of `diagnose`.
import { join } from "node:path";
import { FAULTS, findingsOf, firstOfEachKind, planted } from "./diagnose.mjs";
import { writeLargeProfile } from "./large-profile.mjs";
import { SMILEY, interleave, median, ratioRow, row, runNode } from "./measure.mjs";

/** What two medians of a few short runs differ by with no change. */
const NOISE = { share: 0.1, ms: 30 };
/** Their mends let other work go on sooner, and leave the run about as long as it was. */
const FOR_LATENCY = ["blocked-loop", "sync-io", "thread-pool"];

function savingOf(program, folder, runs) {
  const [faulty, mended] = [false, true].map((isMended) => planted(program, isMended, folder));
  const finding = findingsOf(program, faulty).find(({ kind }) => kind === program.kind);
  if (finding === undefined) return null;
  const load = program.options.includes("--load") ? program.options.slice(-2) : [];
  const [base, head] = [faulty, mended].map(({ cwd }) => `node ${join(cwd, program.main)}`);
  const options = ["--mode", "sample", "--in-turns", "--warmup", "0", "--runs", String(runs), ...load];
  const sides = JSON.parse(
    faulty.smiley("bench", "--quiet", "--json", "--base", base, "--head", head, ...options),
  );
  const lengths = new Map(
    JSON.parse(faulty.smiley("list", "--json")).map(({ id, durationMs }) => [id, durationMs]),
  );
  const [before, after] = [sides.base, sides.head].map((side) =>
    median(side.runs.map((id) => lengths.get(id))),
  );
  return { stated: finding.cost.value, measured: before - after, noise: NOISE.ms + NOISE.share * before };
}

async function costRow(folder, quick) {
  const smiley = (...args) => runNode([SMILEY, ...args], { cwd: folder }).wallMs;
  writeLargeProfile(join(folder, "large.cpuprofile"));
  smiley("import", "large.cpuprofile");
  const commands = { stats: () => smiley("stats"), diagnose: () => smiley("diagnose") };
  await interleave(1, commands);
  const { stats, diagnose } = await interleave(quick ? 5 : 15, commands);
  return ratioRow("`diagnose` against `stats`, on 500,000 nodes", diagnose, stats, { atMost: 2 });
}

export async function measure({ quick, folder, log }) {
  const timed = FAULTS.filter(({ kind, main }) => kind !== "leak" && !main.endsWith(".ts"));
  const seconds = firstOfEachKind(
    timed.filter((each) => !firstOfEachKind(timed).includes(each) && !FOR_LATENCY.includes(each.kind)),
  );
  const results = (quick ? [...firstOfEachKind(timed), ...seconds] : timed).flatMap((program) => {
    const saving = savingOf(program, folder, quick ? 3 : 5);
    log(
      `${program.kind}: ${program.name}: ${JSON.stringify(saving, (_, value) => (typeof value === "number" ? Math.round(value) : value))}`,
    );
    return saving === null ? [] : [{ ...saving, kind: program.kind }];
  });
  const exceeded = results.filter(({ stated, measured, noise }) => measured > stated + noise);
  const errors = results
    .filter(({ kind }) => !FOR_LATENCY.includes(kind))
    .map(({ stated, measured }) => (100 * Math.abs(stated - measured)) / stated);
  return [
    row(`Fixes that saved more than was stated, beyond noise, of ${results.length}`, [exceeded.length], "", {
      atMost: 0,
    }),
    row(
      `Error of the stated saving, as a share of it, for ${errors.length} fixes that shorten the run`,
      errors,
      "%",
    ),
    await costRow(folder, quick),
  ];
}
