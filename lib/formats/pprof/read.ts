import { MEASURES, READ_MEASURES } from "../../model/measure";
import { NO_PARENT } from "../../model/profile";
import type { RunNote } from "../../model/run";
import type { Microseconds } from "../../model/units";
import { FrameTable, validPosition } from "../frame-table";
import type { ImportedPart, ImportedProfile } from "../imported";
import type { ByteSource } from "../input/open";
import { LIMITS, checkDepth, damaged, notAProfile, tooLarge, tooMany } from "../limits";
import { StackList, assumedInterval, samplesBehind } from "../stack-list";
import { plainName } from "../stack-sums";
import { MICROSECONDS_IN } from "../time-units";
import { droppedNames } from "./dropped-frames";
import { type Id, Message } from "./protobuf";
import { FIELD, type PprofTables, THREAD_LABEL, type ValueType, readTables } from "./tables";

/** What Google's and Datadog's profilers for Node call V8's own rows. */
const V8_NAMES = new Map([
  ["Garbage Collection", "(garbage collector)"],
  ["Idle", "(idle)"],
]);

/** What Google's and Datadog's profilers for Node call live bytes. */
const NODE_HEAP_TYPE = "space";

/** Time in which a thread waited, as in Go's mutex and block profiles. */
const WAITING = /(?<![a-z])(?:delay|contention|mutex|block|lock|wait|sleep|off.?cpu)/i;

interface Place {
  /** Outermost first. */
  frames: number[];
  /** The running line, where that is not simply where the function starts. */
  line: number;
  /** How many of `frames` come before one that is dropped. */
  kept: number;
}

/** How one measure comes out of a sample's values. */
interface Scale {
  measure: ImportedPart["measure"];
  weight(values: number[]): number;
  count(values: number[]): number;
  notes: RunNote[];
}

export function readPprof(source: ByteSource, intervalUs: Microseconds): ImportedProfile {
  if (source.size > LIMITS.pprofBytes) throw tooLarge("This pprof profile", LIMITS.pprofBytes);
  const buffer = Buffer.allocUnsafe(source.size);
  const filled = buffer.subarray(0, source.read(buffer, 0, buffer.length));
  const tables = readTables(filled);
  const scales = scalesOf(tables, intervalUs);
  const table = new FrameTable();
  const dropped = droppedNames(tables);
  const places = placesOf(tables, table, dropped.names);
  const lists = new Map<string, StackList[]>();
  const newLists = (): StackList[] => scales.map(() => new StackList());

  const profile = new Message(filled);
  for (let field = profile.nextField(); field !== 0; field = profile.nextField()) {
    if (field !== FIELD.sample) {
      profile.skip();
      continue;
    }
    const { locations, values, thread } = readSample(profile.message(), tables);
    const ofThread = lists.get(thread) ?? newLists();
    if (lists.set(thread, ofThread).size > LIMITS.threads) throw tooMany("threads", LIMITS.threads);
    const { frames, line } = stackOf(locations, places);
    for (const [index, stacks] of ofThread.entries()) {
      let node = NO_PARENT;
      for (const frame of frames) node = stacks.child(node, frame);
      stacks.add(node, scales[index].weight(values), scales[index].count(values), line);
    }
  }
  if (lists.size === 0) lists.set("", newLists());
  const threads = [...lists].map(([label, ofThread]) => ({
    id: label || undefined,
    name: label || undefined,
    parts: ofThread.map((stacks, index) => stacks.part(table.frames, scales[index].measure)),
  }));
  const notes = [...scales.flatMap((scale) => scale.notes), ...dropped.notes];
  return { format: "pprof", frames: table.frames, threads, timeOrdered: false, notes };
}

/** Outermost first. Frames are dropped only below one that is not, or whole stacks would go. */
function stackOf(locations: Id[], places: Map<Id, Place>): { frames: number[]; line: number } {
  const stack = { frames: [] as number[], line: 0 };
  let mayDrop = false;
  for (let depth = locations.length - 1; depth >= 0; depth--) {
    const place = places.get(locations[depth]);
    if (place === undefined) throw damaged("a sample names a location that it does not hold");
    const { frames, kept, line } = place;
    const length = kept > 0 || mayDrop ? kept : frames.length;
    for (let index = 0; index < length; index++) checkDepth(stack.frames.push(frames[index]));
    if (length > 0) stack.line = length === frames.length ? line : 0;
    if (kept === frames.length) mayDrop = true;
    else if (mayDrop) break;
  }
  return stack;
}

function readSample(
  message: Message,
  tables: PprofTables,
): { locations: Id[]; values: number[]; thread: string } {
  const sample = { locations: [] as Id[], values: [] as number[], thread: "" };
  for (let field = message.nextField(); field !== 0; field = message.nextField()) {
    if (field === 1) message.ids(sample.locations);
    else if (field === 2) message.numbers(sample.values);
    else if (field === 3) {
      const [key, text, number, unit] = message.message().scalars(4);
      if (tables.text(key) !== THREAD_LABEL) continue;
      sample.thread = tables.text(text) || (number !== 0 || unit !== 0 ? String(number) : "");
    } else message.skip();
  }
  if (sample.values.length !== tables.sampleTypes.length)
    throw damaged("a sample does not have one value of each type");
  return sample;
}

/** A heap profile counts objects, not samples, so those follow from its period. */
function scalesOf(tables: PprofTables, intervalUs: Microseconds): Scale[] {
  const { sampleTypes, period } = tables;
  const periodBytes = period.unit === "bytes" && period.value > 0 ? period.value : undefined;
  if (sampleTypes.length === 0) throw notAProfile("binary data of an unknown kind");
  const scales = READ_MEASURES.flatMap((measure): Scale[] => {
    const names = [MEASURES[measure].pprofType, ...(measure === "live" ? [NODE_HEAP_TYPE] : [])];
    const column = sampleTypes.findIndex(({ type, unit }) => names.includes(type) && /^bytes?$/.test(unit));
    const weight = (values: number[]): number => values[column];
    return column < 0
      ? []
      : [{ measure, weight, count: (values) => samplesBehind(weight(values), periodBytes), notes: [] }];
  });
  if (scales.length > 0 && !sampleTypes.some(isRunningTime)) return scales;
  return [timeScaleOf(tables, intervalUs), ...scales];
}

function isRunningTime({ type, unit }: ValueType): boolean {
  return MICROSECONDS_IN.has(unit) && !WAITING.test(type);
}

/** Finds the values that are time and samples, and derives either from the other where it is missing. */
function timeScaleOf({ sampleTypes, defaultType, period }: PprofTables, intervalUs: Microseconds): Scale {
  const timed = sampleTypes.filter(isRunningTime);
  const time = timed.find(({ type }) => type === defaultType) ?? timed.at(-1);
  const counted = sampleTypes.findIndex(({ type, unit }) => /^samples?$/.test(type) || unit === "samples");
  const periodUs = Math.max(period.value, 0) * (MICROSECONDS_IN.get(period.unit) ?? 0);
  if (time === undefined) {
    const types = sampleTypes.slice(0, 4).map(({ type }) => type.slice(0, 30));
    // Samples that were taken by the byte, or of waits, are no measure of time.
    const other = [...sampleTypes, period].find(
      ({ type, unit }) => WAITING.test(type) || /bytes?$/.test(unit),
    );
    if (other === period) types.push(period.type.slice(0, 30));
    if (counted === -1 || other) throw notAProfile(`a pprof profile of ${types.join(", ")}`);
    return {
      measure: "busy",
      weight: (values) => values[counted] * (periodUs || intervalUs),
      count: (values) => values[counted],
      notes: periodUs > 0 ? [] : [assumedInterval(intervalUs)],
    };
  }
  const [column, unit] = [sampleTypes.indexOf(time), MICROSECONDS_IN.get(time.unit) as number];
  const duration = (values: number[]): Microseconds => values[column] * unit;
  const derived = (values: number[]): number => (periodUs > 0 ? Math.round(duration(values) / periodUs) : 1);
  return {
    measure: "busy",
    weight: duration,
    count: counted === -1 ? derived : (values) => values[counted],
    notes: [],
  };
}

/**
 * Go writes where a function starts and which line was running. Profilers for Node write only a location's line,
 * which is then the start; the first line seen stands in for it.
 */
function placesOf(
  { functions, locations }: PprofTables,
  table: FrameTable,
  dropped: Set<string>,
): Map<Id, Place> {
  const starts = new Map<Id, { line: number; column: number }>();
  for (const { lines } of locations.values())
    for (const seen of lines)
      if (seen.line > 0 && seen.line < (starts.get(seen.fn)?.line ?? Infinity)) starts.set(seen.fn, seen);

  const frameOf = (id: Id): number => {
    const fn = functions.get(id);
    if (fn === undefined) throw damaged("a location names a function that it does not hold");
    const first = starts.get(id);
    const line = validPosition(fn.startLine) ?? validPosition(first?.line);
    const column = first?.line === line ? validPosition(first.column) : null;
    const name = (fn.file === "" ? V8_NAMES.get(fn.name) : undefined) ?? plainName(fn.name);
    return table.indexOf({ name, url: fn.file, line, column });
  };
  const places = new Map<Id, Place>();
  let sampledLines = false;
  for (const [id, { address, lines }] of locations) {
    const frames = lines.map(({ fn }) => frameOf(fn)).toReversed();
    const line = validPosition(lines.at(0)?.line) ?? 0;
    if (frames.length === 0)
      frames.push(table.indexOf({ name: `0x${address.toString(16)}`, url: "", line: null, column: null }));
    else sampledLines ||= line > 0 && line !== table.frames[frames[frames.length - 1]].line;
    const cut = lines.toReversed().findIndex(({ fn }) => dropped.has(functions.get(fn)!.name));
    places.set(id, { frames, line, kept: cut < 0 ? frames.length : cut });
  }
  if (!sampledLines) for (const place of places.values()) place.line = 0;
  return places;
}
