import * as z from "zod/mini";
import { CAPTURES } from "../model/captures";
import { ORIGINS } from "../model/function";
import { READ_MEASURES } from "../model/measure";
import type { RecordKind } from "../model/record-kinds";
import { MODES, RUN_STATUSES } from "../model/run";
import { RECEIPTS } from "./protocol";

const text = z.string();
const maybeText = z.nullable(text);
const whole = z.int().check(z.gte(0));
const maybeWhole = z.nullable(whole);
const amount = z.number().check(z.gte(0));
const name = text.check(z.regex(/^[\w-]{1,64}$/));
const origin = z.enum(ORIGINS);

/** Checked by hand, since a slice can hold millions of numbers. */
function column(least: number, most: number): z.ZodMiniCustom<number[]> {
  return z.custom<number[]>(
    (value) =>
      Array.isArray(value) && value.every((each) => Number.isInteger(each) && each >= least && each <= most),
  );
}

const indexes = column(0, 2 ** 31 - 1);
const wholes = column(0, Number.MAX_SAFE_INTEGER);

const fn = z.object({
  name: text,
  file: maybeText,
  line: maybeWhole,
  column: maybeWhole,
  endLine: maybeWhole,
  origin,
  package: maybeText,
  textHash: maybeText,
  generated: z.nullable(z.object({ file: text, line: maybeWhole, column: maybeWhole })),
  counted: z.boolean(),
});
const functions = z.array(fn);

const run = z.object({
  id: name,
  label: maybeText,
  command: z.array(text),
  cwd: maybeText,
  root: maybeText,
  startedAt: z.iso.datetime(),
  mode: z.enum(MODES),
  // What a later version captures is not stored here.
  captured: z.optional(
    z.pipe(
      z.array(text),
      z.transform((names) => CAPTURES.filter((known) => names.includes(known))),
    ),
  ),
  intervalUs: z.nullable(amount),
  smileyVersion: text,
  host: maybeText,
  cpuModel: maybeText,
  gitCommit: maybeText,
  gitDirty: z.nullable(z.boolean()),
  timeOrdered: z.boolean(),
});

const thread = z.object({
  id: text,
  name: text,
  kind: z.enum(["main", "process", "worker"]),
  pid: maybeWhole,
  engine: maybeText,
  nodeVersion: maybeText,
});

const profile = z.object({
  functions,
  tree: z.object({ parent: column(-1, 2 ** 31 - 1), fn: indexes }),
  samples: z.object({
    node: indexes,
    time: wholes,
    duration: wholes,
    count: column(0, 2 ** 32 - 1),
    weight: z.optional(wholes),
  }),
  lines: z.array(z.object({ fn: whole, line: whole, samples: amount, duration: amount })),
  cutSamples: whole,
});

const module = z.object({
  firstSite: whole,
  functions,
  sites: z.array(
    z.object({
      fn: whole,
      line: whole,
      column: whole,
      endLine: whole,
      variables: z.array(text),
      lasts: z.optional(z.array(whole)),
    }),
  ),
});

const outcome = z.object({
  status: z.enum(RUN_STATUSES.filter((status) => status !== "running")),
  durationMs: z.nullable(amount),
  exitCode: z.nullable(z.int()),
  signal: maybeText,
  error: z.nullable(z.object({ message: text, stack: maybeText })),
});

/** A record as JSON holds it. Fields that a later version adds are left out. */
export const RECORD = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("start"), run }),
  z.object({ kind: z.literal("thread"), thread }),
  z.object({ kind: z.literal("source"), file: z.object({ path: text, origin, package: maybeText, text }) }),
  z.object({ kind: z.literal("slice"), thread: text, seq: whole, profile }),
  z.object({
    kind: z.literal("counts"),
    thread: text,
    seq: whole,
    delta: z.object({ functions, calls: wholes }),
  }),
  z.object({
    kind: z.literal("reading"),
    thread: text,
    seq: whole,
    measure: z.enum(READ_MEASURES),
    at: amount,
    profile,
  }),
  z.object({
    kind: z.literal("batch"),
    thread: text,
    seq: whole,
    batch: z.object({
      topic: text,
      columns: z.unknown(),
      places: z.array(z.object({ fn, line: maybeWhole })),
    }),
  }),
  z.object({ kind: z.literal("module"), thread: text, module }),
  z.object({
    kind: z.literal("trace"),
    thread: text,
    chunk: z.object({ firstSeq: whole, events: whole, start: amount, end: amount }),
  }),
  z.object({ kind: z.literal("note"), note: z.object({ code: text, message: text }) }),
  z.object({ kind: z.literal("end"), outcome }),
]);

/** Does not compile while a kind has no schema above. */
export type CheckedRecord<Kind extends z.infer<typeof RECORD>["kind"] = RecordKind> = Extract<
  z.infer<typeof RECORD>,
  { kind: Kind }
>;

export const REQUEST = z.object({
  run: name,
  stream: name,
  ticket: whole,
  offset: whole,
  finished: z.boolean(),
  database: name,
});

/** The first release named no version. */
const answered = { stream: name, ticket: whole, version: z._default(z.int().check(z.gte(1)), 1) };

export const REPLY = z.discriminatedUnion("status", [
  z.object({ ...answered, status: z.literal("continue"), offset: whole }),
  z.object({ ...answered, status: z.literal("complete"), receipt: z.enum(RECEIPTS) }),
  z.object({ ...answered, status: z.enum(["retry", "refused"]), reason: text }),
]);
