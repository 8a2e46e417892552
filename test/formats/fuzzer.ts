// Damages seed files and reads them, in a process of its own: `fuzzer.cjs FOLDER SEED ROUNDS`.
import assert from "node:assert";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { importedRun } from "../../lib/formats/imported-run";
import { contentOf } from "../../lib/formats/input/sniff";
import { readProfile } from "../../lib/formats/read-profile";
import { SmileyError } from "../../lib/model/errors";
import { type Profile, weightsOf } from "../../lib/model/profile";
import { runStart } from "../support/profiles";

const [folder, seed, rounds] = process.argv.slice(2);
const seeds = readdirSync(folder)
  .sort()
  .map((name) => readFileSync(join(folder, name)).toString("latin1"));
const VALUES = [
  "-1",
  "0",
  "1",
  "2",
  "0.5",
  "-7e3",
  "2147483648",
  "4294967295",
  "9007199254740993",
  "1e14",
  "1e308",
  "-1e308",
  "null",
  "true",
  '"3"',
  '""',
  "[]",
  "{}",
  "[[0]]",
  '{"id":1}',
];

let state = Number(seed);
function below(limit: number) {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * limit);
}

function pick<Item>(items: Item[]) {
  return items[below(items.length)];
}

function replaceOne(text: string, pattern: RegExp, replacement: string) {
  const match = pick([...text.matchAll(pattern)]);
  return match ? text.slice(0, match.index) + replacement + text.slice(match.index + match[0].length) : text;
}

const MUTATIONS: ((text: string, at: number) => string)[] = [
  (text, at) => text.slice(0, at),
  (text, at) => text.slice(0, at) + String.fromCharCode(below(256)) + text.slice(at + 1),
  (text, at) => text.slice(0, at) + text.slice(at + below(40)),
  (text, at) => text.slice(0, at) + pick(seeds).substr(below(500), below(200)) + text.slice(at),
  (text, at) => `${text.slice(0, at)}${"\xff".repeat(below(10))}\x01${text.slice(at + 1)}`,
  (text) => replaceOne(text, /-?\d+/g, pick(VALUES)),
  (text) => replaceOne(text, /(?<=[:,[] ?)-?\d+/g, pick(VALUES)),
  (text) => replaceOne(text, /\[[^[\]]*\]|\{[^{}]*\}|(?<=:)"[^"]*"/g, pick(VALUES)),
  (text) => replaceOne(text, /"\w+":/g, pick(pick(seeds).match(/"\w+":/g) ?? ['"x":'])),
];

function checkSound({ functions, tree, samples, lines }: Profile) {
  const isWhole = (value: number) => Number.isSafeInteger(value) && value >= 0;
  assert(
    tree.parent.every((parent, node) => parent >= -1 && parent < node),
    "parents come first",
  );
  assert(
    tree.fn.every((fn) => functions[fn] !== undefined),
    "nodes name functions",
  );
  assert(
    samples.node.every((node) => node >= 0 && node < tree.fn.length),
    "samples name nodes",
  );
  assert(
    samples.time.every((time, entry) => isWhole(time) && time >= (samples.time[entry - 1] ?? 0)),
    "times rise",
  );
  assert(weightsOf(samples).every(isWhole), "weights are whole");
  assert(
    lines.every((line) => [line.line, line.samples, line.duration].every(isWhole)),
    "lines are whole",
  );
  const self = samples.duration.reduce((a, b) => a + b, 0);
  assert(lines.reduce((sum, line) => sum + line.duration, 0) <= self, "lines take no more than self time");
  assert(
    functions.every((fn) => [fn.line, fn.column].every((each) => each === null || isWhole(each - 1))),
    "places are 1-based",
  );
}

function read(bytes: Buffer) {
  let position = 0;
  const source = {
    size: bytes.length,
    read(buffer: Uint8Array, offset: number, end: number) {
      const copied = bytes.copy(buffer, offset, position, position + end - offset);
      position += copied;
      return copied;
    },
  };
  const content = contentOf(bytes);
  assert(content !== "sqlite");
  for (const record of importedRun(readProfile(source, content, 1000), runStart(), "input", {
    root: "/app",
  })) {
    if (record.kind === "slice" || record.kind === "reading") checkSound(record.profile);
    if (record.kind === "end")
      assert(
        record.outcome.durationMs === null ||
          (Number.isFinite(record.outcome.durationMs) && record.outcome.durationMs >= 0),
        "a duration is a time",
      );
    if (record.kind === "thread") assert((record.thread.pid ?? 0) >= 0, "a pid is not negative");
  }
}

const outcomes = { read: 0, refused: 0 };
for (let round = 0; round < Number(rounds); round++) {
  let text = pick(seeds);
  for (let left = 1 + below(3); left > 0; left--) text = pick(MUTATIONS)(text, below(text.length));
  try {
    read(Buffer.from(text, "latin1"));
    outcomes.read++;
  } catch (error) {
    if (!(error instanceof SmileyError))
      throw new Error(`Round ${round}: ${JSON.stringify(text)}`, { cause: error });
    outcomes.refused++;
  }
}
console.log(JSON.stringify({ ...outcomes, peakBytes: process.resourceUsage().maxRSS * 1024 }));
