// What the memory timeline, `--memory` and `--allocations` cost. Both sides of a ratio run at once, to share the drift.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { PROGRAM_NODE, SMILEY, row, runNode } from "./measure.mjs";
import { layOutPrograms } from "./memory/setup.mjs";

const FLAGS = ["--memory", "--allocations"];
/** No option turns the timeline off, so the run's settings are edited before its program starts. */
const EDIT =
  'file="$SMILEY_SPOOL/settings.json"; edited=$(sed "$1" "$file"); printf %s "$edited" >"$file"; shift; exec "$@"';
const WITHOUT_TIMELINE = 's/,"memory"]/]/';

/** Records `program` in count mode. Gives its stdout, and the wall and CPU time of the whole command in ms. */
async function record(cwd, database, { flags = [], edit = "", pinned = false }, program) {
  const smiley = [process.execPath, SMILEY, "run", "-q", "--mode", "count", "--database", database, ...flags];
  const node = ["sh", "-c", EDIT, "sh", edit, PROGRAM_NODE, "--max-old-space-size=8000"];
  const command = [
    ...(pinned ? ["taskset", "-c", "0"] : []),
    ...smiley,
    "--",
    ...node,
    ...program.map(String),
  ];
  const start = performance.now();
  const timed = ["-c", '"$@" && times >&2', "sh", ...command];
  const { stdout, stderr } = await promisify(execFile)("sh", timed, { cwd });
  const times = [...stderr.matchAll(/(\d+)m([\d.]+)s/g)];
  const cpuMs = times.reduce((sum, [, minutes, seconds]) => sum + minutes * 60_000 + seconds * 1000, 0);
  return { stdout, cpuMs, wallMs: performance.now() - start };
}

/** On one core the loser finishes alone, so CPU time is judged there. A large heap's collector needs both cores. */
async function ratios({ folder, log }, pairs, ours, base, program) {
  const all = [];
  for (let pair = 0; pair < pairs; pair++) {
    const [on, off] = await Promise.all([
      record(folder, "on.db", ours, program),
      record(folder, "off.db", base, program),
    ]);
    all.push(ours.pinned ? on.cpuMs / off.cpuMs : on.wallMs / off.wallMs);
    log(
      `${ours.flags ?? "timeline"} ${program.join(" ")}: ${all.at(-1).toFixed(3)} in ${Math.round(on.wallMs)} ms`,
    );
  }
  return all;
}

function hasTimeline(cwd, database) {
  try {
    return Boolean(runNode([SMILEY, "memory", "--database", database], { cwd }));
  } catch {
    return false;
  }
}

async function overheadRows(context) {
  const { quick, folder } = context;
  const pinned = process.platform === "linux";
  const small = ["ballast.cjs", 0, quick ? 2 : 120];
  const large = ["ballast.cjs", quick ? 20 : 500, quick ? 2 : 1000];
  const timeline = await ratios(
    context,
    quick ? 1 : 7,
    { pinned },
    { pinned, edit: WITHOUT_TIMELINE },
    small,
  );
  if (!hasTimeline(folder, "on.db") || hasTimeline(folder, "off.db"))
    throw new Error("The timeline was not recorded on just one side.");
  const rows = [row("acorn with the timeline, to without", timeline, "×", { atMost: 1.01 })];
  for (const flag of FLAGS) {
    const flags = [flag];
    const plain = await ratios(context, quick ? 1 : 3, { flags, pinned }, { pinned }, small);
    const heavy = await ratios(context, 1, { flags }, {}, large);
    rows.push(
      row(`acorn with \`${flag}\`, to without`, plain, "×", { atMost: 1.08 }),
      row(`The same with a ${large[1]} MB heap`, heavy, "×", { atMost: 1.08 }),
    );
  }
  return rows;
}

async function sliceRows({ quick, folder }) {
  const stallsOf = async (flags, megabytes, seconds) =>
    JSON.parse(
      (await record(folder, `stalls${flags}.db`, { flags }, ["stalls.cjs", megabytes, seconds])).stdout,
    );
  const [short, megabytes] = quick ? [1, 20] : [3, 2000];
  const long = quick ? 2 : 10 * short;
  const rows = [];
  const both = await Promise.all(FLAGS.map((flag) => stallsOf([flag], 0, long + short)));
  both.forEach((stalls, at) => {
    const figure = (from) => `A slice with \`${FLAGS[at]}\`, after ${from} s`;
    for (const from of [short, long]) rows.push(row(figure(from), stalls.slice(from, from + short), "ms"));
  });
  const plain = await stallsOf([], megabytes, quick ? 1 : 5);
  // Readings of such a heap are minutes apart, but one is sure to come at the end.
  await record(folder, "large.db", { flags: ["--memory"] }, ["stalls.cjs", megabytes, 1]);
  const { forced } = JSON.parse(
    runNode([SMILEY, "memory", "--database", "large.db", "--json"], { cwd: folder }).stdout,
  );
  return [
    ...rows,
    row(`A slice with a ${megabytes} MB heap`, plain, "ms"),
    row("A reading of that heap, with `--memory`", [forced.maxMs], "ms"),
  ];
}

export async function measure(context) {
  layOutPrograms(context.folder);
  return [...(await overheadRows(context)), ...(await sliceRows(context))];
}
