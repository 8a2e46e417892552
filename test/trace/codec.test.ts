import fc from "fast-check";
import { expect, test } from "vitest";
import { type TracedCall, UNAVAILABLE } from "../../lib/agent/trace/writer";
import { decodeChunk } from "../../lib/analysis/trace/decode";
import { StepMatcher, type StepQuery } from "../../lib/analysis/trace/filter";
import { SiteIndex } from "../../lib/analysis/trace/sites";
import { stepJson } from "../../lib/analysis/trace/step-json";
import { summaryOf } from "../../lib/analysis/trace/summary";
import { SmileyError } from "../../lib/model/errors";
import { CHUNK_STEPS } from "../../lib/model/trace-format";
import { MODULE, VARIABLES, allSteps, recording } from "./recording";

const actions = fc.array(
  fc.record({
    kind: fc.constantFrom(
      "call",
      "call",
      "line",
      "line",
      "return",
      "unwind",
      "suspend",
      "resume",
      "flush",
      "interrupt",
    ),
    pick: fc.nat(50),
    values: fc.array(fc.oneof(fc.integer(), fc.constantFrom(1, "é😀", UNAVAILABLE)), { maxLength: 3 }),
  }),
  { maxLength: 80, size: "max" },
);
type Actions = typeof actions extends fc.Arbitrary<infer Value> ? Value : never;

/** Drives a writer, and notes beside it the stack and locals that each step should have. */
function play(script: Actions) {
  let interrupt = false;
  const made = recording(() => interrupt && made.writer.flush());
  const { writer } = made;
  type Model = { call: TracedCall; id: number; fn: number; locals: Record<string, string> };
  const stack: Model[] = [];
  const suspended: Model[] = [];
  const expected: { event: string; stack: [number, Record<string, string>][] }[] = [];
  const note = (event: string) =>
    expected.push({ event, stack: stack.map(({ id, locals }) => [id, { ...locals }]) });
  const assign = (values: unknown[]) =>
    values.forEach((value, index) => {
      if (value !== UNAVAILABLE)
        stack.at(-1)!.locals[VARIABLES[index]] = typeof value === "string" ? `'${value}'` : `${value}`;
    });
  for (const { kind, pick, values } of script) {
    const top = stack.at(-1);
    if (kind === "flush") writer.flush();
    else if (kind === "interrupt") interrupt = !interrupt;
    else if (kind === "call") {
      stack.push({ call: writer.call(pick % 3, values), id: expected.length, fn: pick % 3, locals: {} });
      assign(values);
      note("call");
    } else if (kind === "resume" && suspended.length > 0) {
      const [next] = suspended.splice(pick % suspended.length, 1);
      stack.push(next);
      writer.resumed(next.call, next.fn);
      note("resume");
    } else if (top && kind === "line") {
      writer.line(top.call, top.fn + 3);
      if (interrupt) writer.flush();
      writer.changed(top.call, top.fn + 3, values);
      assign(values);
      note("line");
    } else if (top && kind !== "resume") {
      if (kind === "unwind") writer.unwound(top.call);
      else writer[kind === "return" ? "returned" : "suspended"](top.call, top.fn + 6, pick);
      note(kind === "unwind" ? "exception" : kind);
      if (stack.pop() && kind === "suspend") suspended.push(top);
    }
  }
  // Changes that come after a flush wait for one more step.
  stack.push({ call: writer.call(0), id: expected.length, fn: 0, locals: {} });
  note("call");
  return { ...made, expected };
}

test("each chunk alone gives the stack and all locals at each of its steps, wherever flushes fall", () => {
  fc.assert(
    fc.property(actions, (script) => {
      const { trace: open, expected } = play(script);
      const trace = open();
      const steps = allSteps(trace);
      const found = steps.map((step) => ({
        event: step.event,
        stack: trace
          .stackAt(step)
          .toReversed()
          .map(({ call, locals }) => [
            call.id,
            Object.fromEntries(Array.from(locals, ([name, { text }]) => [name, text])),
          ]),
      }));
      expect(found).toEqual(expected);
      expect(steps.map(({ seq }) => seq)).toEqual(expected.map((_, seq) => seq));
      expect(steps.map(({ time }) => time)).toEqual(steps.map(({ time }) => time).toSorted((a, b) => a - b));
    }),
    { seed: 2, numRuns: 300 },
  );
});

test("passing over chunks by their summaries loses no step, in either direction", () => {
  const query = fc.record<StepQuery>(
    {
      function: fc.constantFrom("f0", "f1"),
      call: fc.nat(12),
      calls: fc.boolean(),
      exceptions: fc.boolean(),
      alone: fc.boolean(),
    },
    { requiredKeys: [] },
  );
  fc.assert(
    fc.property(actions, query, fc.nat(40), (script, wanted, from) => {
      const trace = play(script).trace();
      const matcher = new StepMatcher(wanted);
      const all = allSteps(trace)
        .filter((step) => matcher.matches(step))
        .map(({ seq }) => seq);
      const walked = (direction: "forward" | "backward") =>
        [...trace.walk(wanted, from, direction)].flatMap(({ steps }) => steps.map(({ seq }) => seq));
      expect(walked("forward")).toEqual(all.filter((seq) => seq >= from));
      expect(walked("backward")).toEqual(all.filter((seq) => seq <= from).toReversed());
    }),
    { seed: 3, numRuns: 1000 },
  );
});

test("a late step, a rare function and the end of a long call each open one or two chunks", () => {
  const { writer, trace: open, opened } = recording();
  const outer = writer.call(0);
  const inner = writer.call(1);
  for (let step = 0; step < CHUNK_STEPS * 20; step++) writer.line(inner, 4, [step]);
  writer.returned(inner, 7, 0);
  writer.returned(writer.call(2), 8, 0);
  writer.returned(outer, 6, 0);
  const trace = open();
  const cost = (work: () => unknown) => ((opened.length = 0), work(), opened.length);
  expect(cost(() => trace.scan({}, CHUNK_STEPS * 15, "forward", 200))).toBe(1);
  expect(cost(() => trace.scan({ function: "f2" }, 0, "forward", 200))).toBe(1);
  expect(cost(() => trace.scan({ call: 0, alone: true, only: "ends" }, 0, "forward", 1))).toBe(2);
});

test("only variables that changed are reported, on their own statement", () => {
  const { writer, trace } = recording();
  const list = [1];
  const call = writer.call(0, [list, 1]);
  writer.line(call, 3);
  list.push(2);
  writer.changed(call, 3, [list, 1, () => {}]);
  for (const result of [1, 2]) {
    writer.line(call, 6);
    writer.returned(writer.call(1), 1, result);
    writer.changed(call, 6, [list, result]);
  }
  const lines = allSteps(trace(), { function: "f0" }).map((step) => stepJson(step, "main"));
  expect(lines.map(({ line, values, continued }) => [line, values, continued])).toEqual([
    [1, { a: "[ 1 ]", b: "1" }, undefined],
    [4, { a: "[ 1, 2 ]" }, undefined],
    [7, undefined, undefined],
    [7, undefined, undefined],
    [7, { b: "2" }, true],
  ]);
});

test("a step that fails halfway leaves a marked gap and a readable trace", () => {
  let fail = false;
  const { writer, trace } = recording(() => {
    if (fail) throw new RangeError("Maximum call stack size exceeded");
  });
  const outer = writer.call(0, [1]);
  fail = true;
  const inner = writer.call(1, [2]);
  writer.returned(inner, 1, 2);
  fail = false;
  writer.line(outer, 3, [5]);
  const steps = allSteps(trace()).map((step) => stepJson(step, "main"));
  expect(steps.map(({ event, reason }) => reason ?? event)).toEqual(["call", "stack", "line"]);
  expect(steps[2]).toMatchObject({ depth: 0, call: 0, values: { a: "5" } });
});

test("a chunk of format 1 reads as it always did", () => {
  const data = Uint8Array.from([
    1, 0, 5, 2, 3, 1, 97, 25, 0, 4, 1, 7, 1, 2, 2, 39, 39, 0, 7, 1, 1, 5, 14, 3, 2, 1,
  ]);
  const steps = decodeChunk(
    { firstSeq: 10, events: 3, start: 1000, end: 1010, summary: data, data },
    new SiteIndex([MODULE]),
  );
  expect(steps.map((step) => stepJson(step, "main"))).toMatchObject([
    {
      seq: 10,
      event: "call",
      function: "f1",
      depth: 1,
      call: 10,
      caller: 5,
      timeMs: 1.007,
      values: { a: "''" },
    },
    { seq: 11, event: "return", value: "-1", timeMs: 1.008 },
    { seq: 12, event: "gap", reason: "limit", function: "f0", call: 5, caller: 3 },
  ]);
});

test("damaged bytes are read or refused, and nothing else", () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(15), fc.nat(255))), {
    minLength: 1,
    maxLength: 4,
  });
  const sites = new SiteIndex([MODULE]);
  let refused = 0;
  fc.assert(
    fc.property(actions, edits, fc.nat(3), (script, changes, cut) => {
      const { chunks, trace } = play(script);
      trace();
      for (const chunk of chunks) {
        for (const bytes of [chunk.data, chunk.summary])
          for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
        for (const read of [
          () => decodeChunk({ ...chunk, data: chunk.data.subarray(0, chunk.data.length - cut) }, sites),
          () => summaryOf(chunk),
        ]) {
          try {
            read();
          } catch (error) {
            if (!(error instanceof SmileyError)) throw error;
            refused++;
          }
        }
      }
    }),
    { seed: 4, numRuns: 500 },
  );
  expect(refused).toBeGreaterThan(1000);
});

test("forged chunks cannot claim memory, and a newer format says what to do", () => {
  const read = (data: Uint8Array) => () =>
    decodeChunk({ firstSeq: 0, events: 1, start: 0, end: 0, summary: data, data }, new SiteIndex([MODULE]));
  const repeat = (head: number[], record: number[], times: number) =>
    Buffer.concat([Buffer.from(head), Buffer.alloc(record.length * times, Buffer.from(record))]);
  expect(read(repeat([1], [4, 0, 0, 0], 1e6))).toThrow("too many steps");
  expect(read(repeat([1, 4, 0, 0], [1, 1], 5e6))).toThrow("too many values");
  expect(read(Uint8Array.from([1, 4, 0, 0, 1, 2, 255, 255, 255, 127]))).toThrow("cut off");
  expect(read(Uint8Array.from([3]))).toThrow("needs a newer smiley");
});
