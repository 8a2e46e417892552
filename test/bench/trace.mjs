// What `full` mode costs on fib, and whether a long trace is as quick to read at its end as at its start.
import { statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import {
  PROGRAM_NODE,
  REPOSITORY,
  SMILEY,
  interleave,
  ratioRow,
  row,
  runNode,
  runNodeMetered,
  runTree,
} from "./measure.mjs";

const require = createRequire(import.meta.url);

/** Prints its own peak memory, which includes the agent's. */
const FIB = `function fib(n) {
  return n < 2 ? n : fib(n - 1) + fib(n - 2);
}
for (let round = 0; round < Number(process.argv[2]); round++) fib(20);
console.log(process.resourceUsage().maxRSS * 1024);
`;
const CALLS_A_ROUND = 21_891;
/** A call, its statement and its return. */
const EVENTS_A_ROUND = CALLS_A_ROUND * 3;

const LONGEST = 30_000_000;

/** With its default output, arguments and results, sent to a file. */
const UNDER_NJSTRACE = `require(${JSON.stringify(require.resolve("njstrace"))}).inject({ formatter: { stdout: "njstrace.txt" } });
require("./fib.js");
`;

const count = (number) => number.toLocaleString("en-US");
const megabytes = (bytes) => bytes / 1e6;

function recordFib(folder, database, events) {
  const rounds = Math.ceil(events / EVENTS_A_ROUND);
  const args = [
    SMILEY,
    "run",
    "--mode",
    "full",
    "--quiet",
    "--database",
    database,
    "--",
    PROGRAM_NODE,
    "fib.js",
    `${rounds}`,
  ];
  const { wallMs, stdout, peakBytes } = runNodeMetered(args, { cwd: folder });
  const [{ traceEvents }] = readThreads(folder, database);
  if (traceEvents < rounds * EVENTS_A_ROUND) throw new Error(`Only ${traceEvents} events were stored.`);
  return {
    callsASecond: (rounds * CALLS_A_ROUND * 1000) / wallMs,
    bytesAnEvent: statSync(join(folder, database)).size / traceEvents,
    programBytes: Number(stdout),
    recorderBytes: peakBytes,
  };
}

function readThreads(folder, database) {
  return JSON.parse(
    runNode([SMILEY, "threads", "last", "--json", "--database", database], { cwd: folder }).stdout,
  );
}

/** It holds its whole output in memory, so it gets fewer calls. */
function njstraceCallsASecond(folder, rounds) {
  const { wallMs } = runTree([PROGRAM_NODE, "under-njstrace.js", `${rounds}`], { cwd: folder });
  if (statSync(join(folder, "njstrace.txt")).size < rounds * CALLS_A_ROUND)
    throw new Error("njstrace traced nothing.");
  return (rounds * CALLS_A_ROUND * 1000) / wallMs;
}

async function recordingRows(folder, events, rounds) {
  const { short, long, longest, njstrace } = await interleave(rounds, {
    short: (round) => recordFib(folder, `short-${round}.db`, events / 10),
    long: (round) => recordFib(folder, `long-${round}.db`, events),
    // These two take about ten seconds each.
    longest: (round) => recordFib(folder, `longest-${round}.db`, LONGEST),
    njstrace: () => njstraceCallsASecond(folder, 25),
  });
  const of = (results, name) => results.map((result) => result[name]);
  const memory = (owner, name) => [
    row(`Peak memory of ${owner}, ${count(events / 10)} events`, of(short, name).map(megabytes), "MB"),
    row(`Peak memory of ${owner}, ${count(events)} events`, of(long, name).map(megabytes), "MB"),
    row(`Peak memory of ${owner}, ${count(LONGEST)} events`, of(longest, name).map(megabytes), "MB"),
  ];
  return [
    row("`full` mode on fib, whole command", of(longest, "callsASecond"), "calls/s"),
    row("njstrace on fib, whole command", njstrace, "calls/s"),
    ratioRow("`full` mode against njstrace, calls a second", of(longest, "callsASecond"), njstrace, {
      atLeast: 25,
    }),
    row("Size of the database, for each event", of(long, "bytesAnEvent"), "bytes", { atMost: 12 }),
    ...memory("the program with its agent", "programBytes"),
    ...memory("the recorder", "recorderBytes"),
  ];
}

async function readingRows(database, events, rounds) {
  const late = Math.round(events * 0.95);
  const replay = (from) =>
    runNode([SMILEY, "replay", "--database", database, "--from", `${from}`, "--limit", "50"]).wallMs;
  const screens = await interleave(rounds, { first: () => replay(0), late: () => replay(late) });

  const server = await require(join(REPOSITORY, "dist", "server.js")).startServer({ database, port: 0 });
  const page = async (from) => {
    const start = performance.now();
    const { first } = await (await fetch(`${server.url}api/views/trace-page?run=last&from=${from}`)).json();
    if (first !== from) throw new Error(`The page from step ${from} starts at ${first}.`);
    return performance.now() - start;
  };
  try {
    for (let warm = 1; warm <= 5; warm++) await page(Math.round((events * warm) / 10));
    // In turn, so that neither finds its chunk still open.
    const pages = { first: [], late: [] };
    for (let round = 0; round < rounds * 3; round++) {
      pages.first.push(await page(0));
      pages.late.push(await page(late));
    }
    return [
      row(`\`replay\`: the first screen of ${count(events)} events, whole command`, screens.first, "ms"),
      row(`\`replay --from ${late}\`: one screen, whole command`, screens.late, "ms"),
      row("Trace page: the server's answer for the first page", pages.first, "ms"),
      row(`Trace page: the server's answer for the page at step ${count(late)}`, pages.late, "ms"),
    ];
  } finally {
    await server.close();
  }
}

export async function measure({ quick, folder, log }) {
  const events = quick ? 1_000_000 : 10_000_000;
  writeFileSync(join(folder, "package.json"), "{}");
  writeFileSync(join(folder, "fib.js"), FIB);
  writeFileSync(join(folder, "under-njstrace.js"), UNDER_NJSTRACE);
  log(`Recording ${count(events)} events`);
  const recording = await recordingRows(folder, events, quick ? 1 : 5);
  log("Reading them");
  return [...recording, ...(await readingRows(join(folder, "long-0.db"), events, quick ? 1 : 7))];
}
