import { LIMITS, damaged, tooMany } from "../limits";
import { type Id, Message } from "./protobuf";

/** The field numbers of `Profile` in profile.proto. */
export const FIELD = {
  sampleType: 1,
  sample: 2,
  location: 4,
  function: 5,
  string: 6,
  dropFrames: 7,
  keepFrames: 8,
  periodType: 11,
  period: 12,
  defaultSampleType: 14,
} as const;

export const THREAD_LABEL = "thread";

const MOST_SAMPLE_TYPES = 256;
const MOST_ENTRIES = 4 * LIMITS.functions;

export interface ValueType {
  type: string;
  unit: string;
}

export interface PprofFunction {
  name: string;
  file: string;
  startLine: number;
}

export interface PprofLocation {
  address: Id;
  /** Innermost first: several where calls were inlined. */
  lines: { fn: Id; line: number; column: number }[];
}

/** All of a pprof profile but its samples, with its strings filled in. */
export interface PprofTables {
  text(index: number): string;
  sampleTypes: ValueType[];
  defaultType: string;
  /** Patterns of function names. */
  dropFrames: string;
  keepFrames: string;
  period: ValueType & { value: number };
  functions: Map<Id, PprofFunction>;
  locations: Map<Id, PprofLocation>;
}

export function readTables(buffer: Buffer): PprofTables {
  const text = readStrings(buffer);
  const valueType = (message: Message): ValueType => {
    const [type, unit] = message.scalars(2).map(text);
    return { type, unit };
  };
  const period = { type: "", unit: "", value: 0 };
  const tables: PprofTables = {
    text,
    sampleTypes: [],
    defaultType: "",
    dropFrames: "",
    keepFrames: "",
    period,
    functions: new Map(),
    locations: new Map(),
  };
  const profile = new Message(buffer);
  for (let field = profile.nextField(); field !== 0; field = profile.nextField()) {
    if (field === FIELD.sampleType) tables.sampleTypes.push(valueType(profile.message()));
    else if (field === FIELD.periodType) Object.assign(period, valueType(profile.message()));
    else if (field === FIELD.period) period.value = profile.number();
    else if (field === FIELD.defaultSampleType) tables.defaultType = text(profile.number());
    else if (field === FIELD.dropFrames) tables.dropFrames = text(profile.number());
    else if (field === FIELD.keepFrames) tables.keepFrames = text(profile.number());
    else if (field === FIELD.location) tables.locations.set(...readLocation(profile.message()));
    else if (field === FIELD.function) {
      const [id, name, systemName, file, startLine] = profile.message().idAndScalars(4);
      tables.functions.set(id, { name: text(name) || text(systemName), file: text(file), startLine });
    } else profile.skip();
    if (tables.functions.size > LIMITS.functions) throw tooMany("functions", LIMITS.functions);
    if (tables.locations.size > MOST_ENTRIES) throw tooMany("locations", MOST_ENTRIES);
    if (tables.sampleTypes.length > MOST_SAMPLE_TYPES) throw tooMany("sample types", MOST_SAMPLE_TYPES);
  }
  return tables;
}

function readStrings(buffer: Buffer): (index: number) => string {
  const strings: string[] = [];
  const profile = new Message(buffer);
  for (let field = profile.nextField(); field !== 0; field = profile.nextField()) {
    if (field !== FIELD.string) profile.skip();
    else if (strings.push(profile.text()) > MOST_ENTRIES) throw tooMany("strings", MOST_ENTRIES);
  }
  return (index) => {
    if (index < 0 || index >= strings.length)
      throw damaged("it names a string that it does not hold, so it may be cut off");
    return strings[index];
  };
}

function readLocation(message: Message): [id: Id, PprofLocation] {
  const location: PprofLocation = { address: 0, lines: [] };
  let id: Id = 0;
  for (let field = message.nextField(); field !== 0; field = message.nextField()) {
    if (field === 1) id = message.id();
    else if (field === 3) location.address = message.id();
    else if (field === 4) {
      const [fn, line, column] = message.message().idAndScalars(2);
      if (location.lines.push({ fn, line, column }) > LIMITS.nesting)
        throw tooMany("calls inlined in one place", LIMITS.nesting);
    } else message.skip();
  }
  return [id, location];
}
