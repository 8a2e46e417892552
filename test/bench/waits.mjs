// Waits and requests: are they true, and what do they cost?
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PROGRAMS } from "../waits/programs.mjs";
import { REPOSITORY, SMILEY, interleave, median, ratioRow, row, runNode } from "./measure.mjs";

/** The same smiley, built with a rewriter that leaves async functions as it does all others. */
function buildWithoutWaits(folder) {
  mkdirSync(folder);
  for (const part of ["build.mjs", "package.json", "tsconfig.json", "cli", "lib", "web"])
    cpSync(join(REPOSITORY, part), join(folder, part), { recursive: true });
  symlinkSync(join(REPOSITORY, "node_modules"), join(folder, "node_modules"), "junction");
  const none = `export class WaitProbes {
    sites = [];
    around = (_node, visit) => visit();
    function = (_node, _body, visit) => visit();
    module = (_statements, _start, _end, visit) => visit();
  }`;
  writeFileSync(join(folder, "lib", "instrument", "waits.ts"), none);
  runNode(["build.mjs"], { cwd: folder });
  return join(folder, "dist", "smiley.js");
}

export async function measure({ quick, folder, log }) {
  writeFileSync(join(folder, "package.json"), "{}");
  symlinkSync(join(REPOSITORY, "node_modules"), join(folder, "node_modules"), "junction");
  for (const file of ["hono.cjs", "routes.cjs", "load.cjs", "latency.cjs"])
    writeFileSync(join(folder, file), readFileSync(join(import.meta.dirname, "workloads", file)));
  const options = { cwd: folder, env: { ...process.env, SMILEY_CACHE: join(folder, "cache") } };
  const record = (args, smiley = SMILEY) => runNode([smiley, "run", "--quiet", ...args], options);
  const json = (...args) => JSON.parse(runNode([SMILEY, ...args, "--json"], options).stdout);
  const rounds = quick ? 5 : 9;
  const rows = [];

  log("wall time");
  const errors = Object.entries(PROGRAMS).map(([name, source]) => {
    writeFileSync(join(folder, "timed.cjs"), source);
    const truth = Object.entries(JSON.parse(record(["timed.cjs"]).stdout));
    const { functions } = json("stats", "--measure", "wall");
    const totalOf = (fn) => functions.find((each) => each.name === fn).total;
    const error = Math.max(...truth.map(([fn, ms]) => Math.abs(totalOf(fn) / ms - 1) * 100));
    log(`${name}: ${error.toFixed(1)}%`);
    return error;
  });
  const worst = `Wall time: the worst function of ${errors.length} programs`;
  rows.push(row(worst, [Math.max(...errors)], "%", { atMost: 5 }), row("The same, by program", errors, "%"));

  log("latency");
  const client = JSON.parse(
    record(["--requests", "--mode", "count", "latency.cjs", quick ? "40" : "200"]).stdout,
  );
  for (const { route, p50Ms } of json("requests").routes) {
    const seen = median(client[route]);
    const atMost = Number(Math.max(1, seen * 0.05).toPrecision(3));
    rows.push(
      row(`Median of ${route}, from the client's ${seen.toFixed(2)} ms`, [Math.abs(p50Ms - seen)], "ms", {
        atMost,
      }),
    );
  }

  log("cost of waits");
  const hono = ["--mode", "count", "--include-package", "hono", "hono.cjs", quick ? "12000" : "50000"];
  const without = buildWithoutWaits(join(folder, "without"));
  for (const smiley of [SMILEY, without]) record([...hono.slice(0, -1), "1"], smiley);
  const waits = await interleave(rounds, {
    with: () => record(hono).wallMs,
    without: () => record(hono, without).wallMs,
  });
  rows.push(
    ratioRow("Waits on Hono, against count mode without them", waits.with, waits.without, { atMost: 1.05 }),
  );

  const requests = { express: quick ? 15_000 : 50_000, fastify: quick ? 40_000 : 120_000 };
  const serve = (flags, ...args) =>
    JSON.parse(record(["--mode", "count", ...flags, "--", process.execPath, ...args.map(String)]).stdout);
  for (const [framework, count] of Object.entries(requests)) {
    log(`cost of --requests on ${framework}`);
    const cpu = (...flags) => serve(flags, "routes.cjs", framework, count).cpuMs;
    const times = await interleave(rounds, { with: () => cpu("--requests"), without: () => cpu() });
    rows.push(
      ratioRow(`--requests on ${framework}: the server's CPU time`, times.with, times.without, {
        atMost: 1.15,
      }),
    );
  }

  log("memory");
  const [few, many] = [1, 10].map((times) =>
    serve(["--requests"], "--expose-gc", "routes.cjs", "fastify", requests.fastify * times),
  );
  const growth = (field) => [many[field] / few[field]];
  rows.push(row("Live heap at ten times the requests", growth("heapUsed"), "×", { atMost: 1.1 }));
  rows.push(row("Resident size at ten times the requests", growth("rss"), "×"));
  return rows;
}
