import {
  Profile,
  type ProfileInput,
  type SampleInput,
  StringTable,
  type ValueTypeInput,
  emptyTableToken,
} from "pprof-format";
import { type FunctionInfo, functionKey } from "../../model/function";
import { MEASURES, type Measure } from "../../model/measure";
import type { Microseconds, ThreadId } from "../../model/units";
import { type SampledStacks, distinctName, stackLeafFirst, stackSums } from "../stack-sums";
import { THREAD_LABEL } from "./tables";

/** Stacks are encoded in batches of about this many frames, which bounds the memory. */
const FRAMES_IN_BATCH = 100_000;

/** Any `Profile` is one. With a `thread`, its samples carry that label. */
export interface PprofPart extends SampledStacks {
  thread?: ThreadId;
}

export interface PprofOptions {
  measure: Measure;
  /** Milliseconds since the epoch. */
  startedAt: number;
  durationMs: number;
  intervalUs: Microseconds | null;
  /** Leaves out the samples of `(idle)`. */
  withoutIdle?: boolean;
}

/**
 * A pprof profile in pieces, before compression, with the measure's sample type. Time has `samples/count` before it.
 * Protobuf messages that follow each other read as one.
 */
export function* pprofChunks(parts: Iterable<PprofPart>, options: PprofOptions): Generator<Uint8Array> {
  const strings = new StringTable();
  const ids = new Map<string, number>();
  const functions: FunctionInfo[] = [];
  const idOf = (fn: FunctionInfo): number => {
    const key = functionKey(fn);
    if (!ids.has(key)) ids.set(key, functions.push(fn));
    return ids.get(key) as number;
  };

  for (const part of parts) {
    const known: number[] = [];
    const label = part.thread ? [{ key: strings.dedup(THREAD_LABEL), str: strings.dedup(part.thread) }] : [];
    let batch: SampleInput[] = [];
    let frames = 0;
    for (const { node, samples, weight } of stackSums(part.tree, [part.samples])) {
      if (options.withoutIdle && part.functions[part.tree.fn[node]].origin === "idle") continue;
      const locationId = stackLeafFirst(part.tree, node).map(
        (fn) => (known[fn] ??= idOf(part.functions[fn])),
      );
      const value = options.measure.unit === "ms" ? [samples, BigInt(Math.round(weight)) * 1000n] : [weight];
      batch.push({ locationId, value, label });
      if ((frames += locationId.length) < FRAMES_IN_BATCH) continue;
      yield encodeSamples(batch);
      [batch, frames] = [[], 0];
    }
    yield encodeSamples(batch);
  }
  yield new Profile({
    ...tables(functions, strings),
    ...header(options, strings),
    stringTable: strings,
  }).encode();
}

function encodeSamples(sample: SampleInput[]): Uint8Array {
  return new Profile({ sample, stringTable: new StringTable(emptyTableToken) }).encode();
}

function tables(functions: FunctionInfo[], strings: StringTable): ProfileInput {
  return {
    // Without this, pprof looks for a binary to take the names from.
    mapping: [{ id: 1, hasFunctions: true, hasFilenames: true, hasLineNumbers: true }],
    location: functions.map((fn, index) => ({
      id: index + 1,
      mappingId: 1,
      line: [{ functionId: index + 1, line: fn.line ?? 0, column: fn.column ?? 0 }],
    })),
    // A `systemName` equal to the name would make pprof shorten it as if it were C++.
    function: functions.map((fn, index) => ({
      id: index + 1,
      name: strings.dedup(distinctName(fn)),
      filename: strings.dedup(fn.file ?? ""),
      startLine: fn.line ?? 0,
    })),
  };
}

function header(
  { measure, startedAt, durationMs, intervalUs }: PprofOptions,
  strings: StringTable,
): ProfileInput {
  const typeOf = (type: string, unit: string): ValueTypeInput => ({
    type: strings.dedup(type),
    unit: strings.dedup(unit),
  });
  const timed = measure.unit === "ms";
  const type = typeOf(MEASURES[measure.name].pprofType, timed ? "nanoseconds" : "bytes");
  return {
    sampleType: timed ? [typeOf("samples", "count"), type] : [type],
    periodType: timed ? type : typeOf("space", "bytes"),
    period: timed ? Math.round((intervalUs ?? 0) * 1000) : 0,
    timeNanos: BigInt(Math.round(startedAt)) * 1_000_000n,
    durationNanos: BigInt(Math.round(durationMs * 1000)) * 1000n,
  };
}
