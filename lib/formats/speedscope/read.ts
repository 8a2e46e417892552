import { SPECIAL_NAMES } from "../../model/function";
import type { ReadMeasure } from "../../model/measure";
import { NO_PARENT } from "../../model/profile";
import type { RunNote } from "../../model/run";
import type { Microseconds, NodeIndex } from "../../model/units";
import { Column } from "../column";
import { FrameTable, validPosition } from "../frame-table";
import type { ImportedProfile, ImportedThread } from "../imported";
import type { JsonReader } from "../json/reader";
import { LIMITS, checkDepth, damaged, tooMany } from "../limits";
import { StackList, assumedInterval, samplesBehind } from "../stack-list";
import { plainName } from "../stack-sums";
import { MICROSECONDS_IN } from "../time-units";
import type { V8Frame } from "../v8/raw-profile";

/** The frame of an empty stack. The file's own frames follow it. */
const IDLE = 0;
const EVENTED: RunNote = {
  code: "evented",
  message:
    "The file holds calls and returns, not samples. Each stretch between two events counts as one sample.",
};
const TAKEN_AS_LIVE: RunNote = {
  code: "assumed-live",
  message:
    "The file does not say whether its bytes are still held or were only allocated. They are shown as live.",
};

/** One of `profiles`. Its unit may come last, so weights wait here as they were written. */
class Written {
  type = "";
  name: string | null = null;
  unit = "";
  start = 0;
  end = 0;
  /** The stack that the last event left open, and that event's time. */
  unclosed: { node: NodeIndex; at: number } | null = null;
  readonly stacks = new StackList();
  readonly leaves = new Column("samples", LIMITS.samples);
  readonly weights = new Column("samples", LIMITS.samples);
}

/** Reads the fields of a speedscope file as they come. */
export class SpeedscopeReader {
  private frames: V8Frame[] | null = null;
  private readonly profiles: Written[] = [];

  constructor(
    private readonly json: JsonReader,
    private readonly intervalUs: Microseconds,
  ) {}

  readField(key: string): boolean {
    const { json } = this;
    if (key === "shared") {
      for (let field = json.firstKey(); field !== null; field = json.nextKey()) {
        if (field === "frames") this.readFrames();
        else json.skip();
      }
    } else if (key === "profiles") {
      for (let more = json.firstItem(); more; more = json.nextItem()) this.readProfile();
    } else return false;
    return true;
  }

  /** Null if the file was something else. Only one that smiley wrote says what its `bytesAre`. */
  finish(bytesAre: ReadMeasure | null): ImportedProfile | null {
    const { frames, profiles } = this;
    if (frames === null || profiles.length === 0) return null;
    const notes = profiles.some(({ unit }) => unit === "none") ? [assumedInterval(this.intervalUs)] : [];
    if (profiles.some(({ type }) => type === "evented")) notes.push(EVENTED);
    if (bytesAre === null && profiles.some(({ unit }) => unit === "bytes")) notes.push(TAKEN_AS_LIVE);
    const threads = profiles.map((profile) => this.threadOf(profile, frames, bytesAre));
    const timeOrdered = profiles.some(({ unit }) => unit !== "bytes");
    return { format: "speedscope", frames, threads, timeOrdered, notes };
  }

  private threadOf(profile: Written, frames: V8Frame[], bytesAre: ReadMeasure | null): ImportedThread {
    const { stacks, leaves, weights, unit } = profile;
    const scale = unit === "bytes" ? 1 : unit === "none" ? this.intervalUs : MICROSECONDS_IN.get(unit);
    if (scale === undefined)
      throw damaged(`a profile has the unknown unit ${JSON.stringify(unit.slice(0, 30))}`);
    if (leaves.length !== weights.length) throw damaged("a profile does not have one weight for each sample");
    stacks.startAt(profile.start * scale);
    const counts = unit === "none" && profile.type === "sampled";
    for (let entry = 0; entry < leaves.length; entry++) {
      const leaf = leaves.at(entry) === NO_PARENT ? stacks.child(NO_PARENT, IDLE) : leaves.at(entry);
      const weight = weights.at(entry);
      if (unit === "bytes")
        stacks.add(leaf, Math.round(weight), bytesAre === null ? samplesBehind(weight) : 1);
      else stacks.add(leaf, weight * scale, counts ? Math.round(weight) : 1);
    }
    const measure = unit === "bytes" ? (bytesAre ?? "live") : "busy";
    return { name: profile.name ?? undefined, parts: [stacks.part(frames, measure)] };
  }

  private readFrames(): void {
    const { json } = this;
    const table = new FrameTable();
    table.append({ name: SPECIAL_NAMES.idle, url: "", line: null, column: null });
    this.frames = table.frames;
    for (let more = json.firstItem(); more; more = json.nextItem()) {
      const frame: V8Frame = { name: "", url: "", line: null, column: null };
      for (let key = json.firstKey(); key !== null; key = json.nextKey()) {
        if (key === "name") frame.name = plainName(json.stringOr(""));
        else if (key === "file") frame.url = json.stringOr("");
        else if (key === "line") frame.line = validPosition(json.numberOr(null));
        else if (key === "col") frame.column = validPosition(json.numberOr(null));
        else json.skip();
      }
      table.append(frame);
    }
  }

  private readProfile(): void {
    const { json } = this;
    if (!json.atObject()) return json.skip();
    const profile = new Written();
    if (this.profiles.push(profile) > LIMITS.threads) throw tooMany("profiles", LIMITS.threads);
    let firstEvent: number | null = null;
    for (let key = json.firstKey(); key !== null; key = json.nextKey()) {
      if (key === "type" || key === "unit") profile[key] = json.stringOr("");
      else if (key === "name") profile.name = json.stringOr(null);
      else if (key === "startValue") profile.start = json.numberOr(0);
      else if (key === "endValue") profile.end = json.numberOr(0);
      else if (key === "samples") this.readSamples(profile);
      else if (key === "events") firstEvent = this.readEvents(profile);
      else if (key !== "weights") json.skip();
      else if (json.numbers(profile.weights, 0) > 0) throw damaged("some of its weights are not numbers");
    }
    profile.start = firstEvent ?? profile.start;
    const { unclosed, end } = profile;
    if (unclosed === null || end <= unclosed.at) return;
    profile.leaves.push(unclosed.node);
    profile.weights.push(end - unclosed.at);
  }

  private readSamples({ stacks, leaves }: Written): void {
    const { json } = this;
    for (let more = json.firstItem(); more; more = json.nextItem()) {
      let node = NO_PARENT;
      for (let deeper = json.firstItem(); deeper; deeper = json.nextItem())
        node = stacks.child(node, this.readFrameIndex());
      leaves.push(node);
    }
  }

  /** Turns each stretch between two events into a weighted stack. Gives the time of the first event. */
  private readEvents(profile: Written): number | null {
    const { json } = this;
    const { stacks, leaves, weights } = profile;
    const open: { node: NodeIndex; frame: number }[] = [];
    let first: number | null = null;
    let clock = 0;
    for (let more = json.firstItem(); more; more = json.nextItem()) {
      let [type, at, frame] = ["", clock, -1];
      for (let key = json.firstKey(); key !== null; key = json.nextKey()) {
        if (key === "type") type = json.stringOr("");
        else if (key === "at") at = json.numberOr(clock);
        else if (key === "frame") frame = this.readFrameIndex();
        else json.skip();
      }
      if (first === null) first = clock = at;
      if (at < clock) throw damaged("its events are not in order of time");
      const node = open.at(-1)?.node ?? NO_PARENT;
      if (at > clock) {
        leaves.push(node);
        weights.push(at - clock);
      }
      clock = at;
      checkDepth(open.length);
      if (type === "O") open.push({ node: stacks.child(node, frame), frame });
      else if (type !== "C" || open.pop()?.frame !== frame)
        throw damaged("an event closes a frame that is not the open one");
    }
    if (open.length > 0) profile.unclosed = { node: open[open.length - 1].node, at: clock };
    return first;
  }

  /** -1 for what cannot be one. */
  private readFrameIndex(): number {
    return validPosition(this.json.numberOr(-1) + 1) ?? -1;
  }
}
