// Whether sampled bytes are true, leaks are found, and healthy programs are left alone.
import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { SMILEY, row, runNode } from "./measure.mjs";
import healthy from "./memory/healthy.cjs";
import leaking from "./memory/leaking.cjs";
import { layOutPrograms } from "./memory/setup.mjs";

const SECONDS = 60;
/** The programs mostly wait. */
const AT_ONCE = 10;

async function smiley(cwd, database, ...args) {
  const options = { cwd, env: { ...process.env, SMILEY_DATABASE: database }, maxBuffer: 2 ** 28 };
  return (await promisify(execFile)(process.execPath, [SMILEY, ...args], options)).stdout;
}

export async function measureBytes({ folder, log }) {
  const sizes = runNode(["--expose-gc", "allocating.cjs"], { cwd: folder }).stdout.trim();
  const rows = [];
  for (const [measure, flag, keep] of [
    ["alloc", "--allocations", "drop"],
    ["live", "--memory", "keep"],
  ]) {
    const [errors, json] = [[], []];
    for (const mode of ["sample", "trace"]) {
      await smiley(folder, "bytes.db", "run", flag, "--mode", mode, "allocating.cjs", sizes, keep);
      const { functions } = JSON.parse(
        await smiley(folder, "bytes.db", "stats", "--measure", measure, "--json"),
      );
      for (const [kind, size] of Object.entries(JSON.parse(sizes))) {
        if (kind === "json" && measure === "alloc") continue;
        const ratio =
          functions.find(({ name }) => name.endsWith(kind)).total / (size * Math.ceil(1e8 / size));
        log(`${measure} ${mode} ${kind}: ${ratio.toFixed(3)}`);
        (kind === "json" ? json : errors).push(Math.abs(ratio - 1) * 100);
      }
    }
    rows.push(
      row(`Worst error of ${errors.length} functions of 100 MB, \`${measure}\``, [Math.max(...errors)], "%", {
        atMost: 15,
      }),
    );
    if (json.length > 0)
      rows.push(row("Error for short results of `JSON.stringify`, `live`", json, "%", { atMost: 15 }));
  }
  return rows;
}

export async function measureVerdicts({ folder, log }) {
  const trials = Object.entries({ leaking, healthy }).flatMap(([program, { KINDS }]) =>
    Object.keys(KINDS).map((kind) => ({ program, kind })),
  );
  const waiting = [...trials];
  const work = async (_, lane) => {
    // Starts cost the most, so they are spread out.
    await sleep(lane * 3000);
    for (let trial; (trial = waiting.shift());) {
      const { program, kind } = trial;
      const database = `${program} ${kind}.db`;
      // Few samples of time, to spare the processor.
      await smiley(
        folder,
        database,
        "run",
        "--memory",
        "--interval",
        "20000",
        `${program}.cjs`,
        kind,
        `${SECONDS}`,
      );
      const { verdict, bytesPerSecond, sites, regions } = JSON.parse(
        await smiley(folder, database, "memory", "--json"),
      ).growth;
      const place = sites.findIndex((site) => site.function.includes("leak")) + 1;
      Object.assign(trial, {
        verdict,
        named: kind === "buffers" ? regions.external > 0 : place >= 1 && place <= 3,
      });
      log(`${program} ${kind}: ${verdict}, ${bytesPerSecond} B/s, site ${place}`);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  const share = (program, figure, holds, target) => {
    const all = trials.filter((trial) => trial.program === program);
    return row(figure.replace("N", all.length), [(100 * all.filter(holds).length) / all.length], "%", target);
  };
  return [
    share(
      "leaking",
      "Of N leaks, called growing with the site in the first three",
      (t) => t.verdict === "growing" && t.named,
      { atLeast: 90 },
    ),
    share("healthy", "Of N healthy runs, called growing", (t) => t.verdict === "growing", { atMost: 5 }),
    share("healthy", "Of N healthy runs, called steady", (t) => t.verdict === "steady"),
  ];
}

export async function measure(context) {
  layOutPrograms(context.folder);
  return [...(await measureBytes(context)), ...(context.quick ? [] : await measureVerdicts(context))];
}
