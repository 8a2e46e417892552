import { TOPICS, shiftBatch } from "./batch";
import type { Profile } from "./profile";
import type { RunRecord } from "./sink";
import { type Microseconds, toMilliseconds } from "./units";

/** Rises with each release that adds a kind or a topic. A receiver says which it can store. */
export const RECORDS_VERSION = 2;

export type RecordKind = RunRecord["kind"];
export type RecordOf<Kind extends RecordKind> = Extract<RunRecord, { kind: Kind }>;

interface Traits<Record> {
  /** The first `RECORDS_VERSION` that can store it. */
  since(record: Record): number;
  /** For a kind that has gained fields, which an older receiver drops: the first version that keeps all of it. */
  wholeSince?(record: Record): number;
  /** For a kind that is numbered: its series within the thread, and its number there. */
  number: ((record: Record) => [series: string, number: number]) | null;
  /** For a kind that holds times: the record with them measured from `zero`. */
  shift: ((record: Record, zero: Microseconds) => Record) | null;
}

const always = (): number => 1;
const PLAIN = { since: always, number: null, shift: null };

/** A thread that was blocked in native code can bring samples from before `zero`. */
function after(time: Microseconds, zero: Microseconds): Microseconds {
  return Math.max(time - zero, 0);
}

function shiftProfile(profile: Profile, zero: Microseconds): Profile {
  const time = profile.samples.time.map((each) => after(each, zero));
  return { ...profile, samples: { ...profile.samples, time } };
}

/**
 * What rotating and sending know of each kind. Storing (`store/run-writer`), copying (`analysis/copy-run`) and
 * checking what is received (`remote/schema`) are keyed by kind too, so none compiles with a kind left out.
 */
const RECORD_KINDS: { [Kind in RecordKind]: Traits<RecordOf<Kind>> } = {
  start: PLAIN,
  thread: PLAIN,
  source: PLAIN,
  module: { ...PLAIN, wholeSince: ({ module }) => (module.sites.some(({ lasts }) => lasts) ? 2 : 1) },
  note: PLAIN,
  slice: {
    since: always,
    number: ({ seq }) => ["slice", seq],
    shift: (record, zero) => ({ ...record, profile: shiftProfile(record.profile, zero) }),
  },
  counts: { since: always, number: ({ seq }) => ["counts", seq], shift: null },
  trace: {
    since: always,
    number: ({ chunk }) => ["trace", chunk.firstSeq],
    shift({ chunk, ...record }, zero) {
      const start = after(chunk.start, zero);
      return { ...record, chunk: { ...chunk, start, end: start + chunk.end - chunk.start } };
    },
  },
  reading: {
    since: () => 2,
    number: ({ measure, seq }) => [`reading ${measure}`, seq],
    shift: (record, zero) => ({
      ...record,
      at: after(record.at, zero),
      profile: shiftProfile(record.profile, zero),
    }),
  },
  batch: {
    since: ({ batch }) => TOPICS[batch.topic].since,
    number: ({ batch, seq }) => [`batch ${batch.topic}`, seq],
    shift: (record, zero) => ({ ...record, batch: shiftBatch(record.batch, zero) }),
  },
  end: {
    since: always,
    number: null,
    shift({ kind, outcome }, zero) {
      const durationMs = outcome.durationMs && after(outcome.durationMs, toMilliseconds(zero));
      return { kind, outcome: { ...outcome, durationMs } };
    },
  },
};

function traitsOf(record: RunRecord): Traits<RunRecord> {
  return RECORD_KINDS[record.kind] as Traits<RunRecord>;
}

export function versionOf(record: RunRecord): number {
  return traitsOf(record).since(record);
}

export function wholeVersionOf(record: RunRecord): number {
  return traitsOf(record).wholeSince?.(record) ?? versionOf(record);
}

/** Null for a record that may be stored any number of times. */
export function numberOf(record: RunRecord): { series: string; number: number } | null {
  const found = traitsOf(record).number?.(record);
  return found && "thread" in record ? { series: `${found[0]} ${record.thread}`, number: found[1] } : null;
}

export function shiftRecord(record: RunRecord, zero: Microseconds): RunRecord {
  return traitsOf(record).shift?.(record, zero) ?? record;
}
