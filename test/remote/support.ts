import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { TOPIC_NAMES, type Topic, columnTypes, rowsOf } from "../../lib/model/batch";
import type { RunStart } from "../../lib/model/run";
import type { RunRecord } from "../../lib/model/sink";
import { sourceHash } from "../../lib/host/identity";
import { statsOf } from "../../lib/query/stats";
import type { Database } from "../../lib/store/database";
import { functionFromText, profileFromText, threadInfo } from "../support/profiles";
import { type Project, SMILEY, project } from "../support/project";

export function freePort() {
  return new Promise<number>((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address() as { port: number };
      server.close(() => resolve(port));
    });
  });
}

export async function freeSocket() {
  return `tcp://127.0.0.1:${await freePort()}`;
}

/** Waits for a condition. The test's own timeout is the limit. */
export async function until(holds: () => unknown, every = 20) {
  while (!(await holds())) await sleep(every);
}

export async function startReceiver(folder: Project, socket: string, ...args: string[]) {
  const started = folder.startSmiley(["record", "--socket", socket, ...args]);
  const [, endpoint] = await started.printed(/Listening on (\S+)/);
  return { ...started, endpoint };
}

const WORK = { ...functionFromText("work"), counted: true };
const UNUSED = { ...functionFromText("unused@app.js:9"), counted: true };
export const SOURCE = "function work() {} // é 😀\n";

export function opening(run: RunStart): RunRecord[] {
  const site = { fn: 0, line: 1, column: 1, endLine: 1, variables: ["a"] };
  return [
    { kind: "start", run },
    { kind: "thread", thread: threadInfo() },
    {
      kind: "source",
      file: { path: "app.js", hash: sourceHash(SOURCE), origin: "own", package: null, text: SOURCE },
    },
    { kind: "module", thread: "main", module: { firstSite: 0, functions: [WORK], sites: [site] } },
    { kind: "note", note: { code: "not-counted", message: "other.js was not counted." } },
  ];
}

/** What a thread flushes for its second number `seq`: 1,000 samples, 7 calls, 3 trace events, a reading and a row. */
export function second(seq: number, thread = "main", offset = 0): RunRecord[] {
  const start = seq * 1e6 + offset;
  const profile = profileFromText("work 600\n(idle) 400", start);
  profile.functions[0] = WORK;
  profile.lines = [{ fn: 0, line: 1, samples: 600, duration: 600_000 }];
  const delta = seq === 0 ? { functions: [WORK, UNUSED], calls: [7, 0] } : { functions: [WORK], calls: [7] };
  const bytesProfile = profileFromText("work 1", start);
  bytesProfile.functions[0] = WORK;
  Object.assign(bytesProfile.samples, { duration: Float64Array.of(0), weight: Float64Array.of(4096) });
  const bytes = Uint8Array.of(1, seq % 256, 255);
  const chunk = { firstSeq: seq * 3, events: 3, start, end: start + 10, summary: bytes, data: bytes };
  return [
    { kind: "slice", thread, seq, profile },
    { kind: "counts", thread, seq, delta },
    { kind: "trace", thread, chunk },
    { kind: "reading", thread, seq, measure: "alloc", at: start + 5, profile: bytesProfile },
    { kind: "batch", thread, seq, batch: batchOf(TOPIC_NAMES[seq % TOPIC_NAMES.length], start + 5) },
  ];
}

/** One row, whatever the topic's columns are. */
function batchOf(topic: Topic, time: number) {
  const cells = { time, number: 3, numbers: [1, 2], text: "é", place: 0 };
  const columns = Object.fromEntries(columnTypes(topic).map(([name, type]) => [name, [cells[type]]]));
  return { topic, columns, places: [{ fn: WORK, line: 2 }] };
}

/** Those that the first release could store. */
export function firstKinds(records: RunRecord[]) {
  return records.filter(({ kind }) => kind !== "reading" && kind !== "batch");
}

export function ending(seconds: number): RunRecord[] {
  return [
    {
      kind: "end",
      outcome: { status: "failed", durationMs: seconds * 1000, exitCode: 3, signal: null, error: null },
    },
  ];
}

export function wholeRun(run: RunStart, seconds: number): RunRecord[] {
  return [
    ...opening(run),
    ...Array.from({ length: seconds }, (_, seq) => second(seq)).flat(),
    ...ending(seconds),
  ];
}

/** All that a reader can learn of a run. */
export function contentOf(database: Database, id: string) {
  const stored = database.open(id);
  const threads = stored.threads();
  return {
    stats: statsOf(stored),
    threads,
    lines: stored.lines(),
    notes: stored.notes(),
    sources: stored.files().map((file) => [file, stored.source(file.path)]),
    times: threads.map((thread) => stored.samples(thread.id).time.join()),
    readings: threads.map(({ id }) =>
      stored.readings("alloc", id).map(({ at, samples }) => [at, samples().time, samples().weight]),
    ),
    rows: threads.map(({ id }) => TOPIC_NAMES.map((topic) => [...rowsOf(stored, topic, id)])),
    modules: threads.map((thread) => stored.traceModules(thread.id)),
    chunks: threads.map(({ id }) =>
      stored.traceIndex(id).map(({ firstSeq }) => stored.traceChunk(id, firstSeq)),
    ),
  };
}

/** Calls `tick` until its folder has a file named `stop` or is gone, then prints how often. */
export function service() {
  return project({
    "service.js": `
      const { existsSync } = require("node:fs");
      let ticks = 0;
      function tick() { ticks++; }
      const timer = setInterval(() => {
        tick();
        if (existsSync(__filename) && !existsSync(__dirname + "/stop")) return;
        clearInterval(timer);
        console.log(ticks);
      }, 100);`,
  });
}

/** `launcher` is a command that runs Node somewhere else. */
export function startService(folder: Project, options: string[], launcher: string[] = []) {
  const [command, ...args] = [...launcher, process.execPath, SMILEY, "run", ...options, "service.js"];
  return { ...folder.start(command, args), stop: () => folder.write("stop", "") };
}

export function callsOf({ functions }, name: string) {
  return functions.find((row) => row.name === name)?.calls ?? 0;
}
