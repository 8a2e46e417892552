import { scriptPath } from "../../formats/v8/frames";
import type { RawStacks, V8Frame } from "../../formats/v8/raw-profile";
import { settleEntries } from "../../formats/v8/settle";
import { specialFunction } from "../../model/function";
import { NO_PARENT, type Profile, allocateSamples } from "../../model/profile";
import type { Microseconds } from "../../model/units";
import { damaged, decodeFrameName } from "../../spool/frames";
import { LOST_SCRIPT, type ReadingHeader } from "../../spool/layout";
import type { ThreadSymbols } from "../../symbols/thread-symbols";

const ENTRY = 4;

/** Turns one thread's spooled readings into profiles, and keeps their cost out of its samples of time. */
export class Readings {
  /** The frames that the thread has shown, by name and then by place. */
  private readonly known = new Map<string, Map<string, V8Frame>>();
  private pauses: { start: Microseconds; end: Microseconds }[] = [];

  constructor(private readonly symbols: ThreadSymbols) {}

  learn(frames: readonly V8Frame[]): void {
    for (const frame of frames) {
      if (frame.line === null || frame.url.startsWith("node:")) continue;
      const places = this.known.get(frame.name) ?? new Map<string, V8Frame>();
      this.known.set(frame.name, places.set(`${scriptPath(frame.url)} ${frame.line} ${frame.column}`, frame));
    }
  }

  profileOf(header: ReadingHeader, body: Uint8Array): Profile {
    const length = (body.length / 8 - 2 * header.nodes) / ENTRY;
    if (!Number.isInteger(length) || length < 0) throw damaged("a reading has the wrong length");
    const numbers = new Float64Array(new Uint8Array(body).buffer);
    const id = Int32Array.from({ length: header.nodes }, (_, node) => node);
    const nodes = {
      id,
      parent: id.map((node) => numbers[2 * node]),
      frame: id.map((node) => numbers[2 * node + 1]),
    };
    const rows = Array.from({ length }, (_, entry) => numbers.subarray(2 * header.nodes + ENTRY * entry));
    if (
      nodes.frame.some((frame) => header.frames[frame] === undefined) ||
      rows.some(([node, time, bytes]) => id[node] === undefined || !(time >= 0 && bytes >= 0))
    )
      throw damaged("a reading names a stack that it does not list");

    const samples = { ...allocateSamples(length), weight: new Float64Array(length) };
    rows
      .sort((a, b) => a[1] - b[1])
      .forEach(([node, time, bytes, count], entry) => {
        samples.node[entry] = node;
        samples.time[entry] = time;
        samples.weight[entry] = Math.round(bytes);
        samples.count[entry] = count;
      });
    this.pauses.push({ start: header.start, end: header.end });
    const stacks: RawStacks = { frames: this.placed(header.frames.map(decodeFrameName)), nodes };
    return settleEntries(stacks, samples, { zero: 0, root: null, describe: this.symbols.describe });
  }

  /** A collection's samples have no stack, so only their time tells that it was forced by a reading. */
  chargePauses(profile: Profile, end: Microseconds): Profile {
    const { pauses } = this;
    this.pauses = pauses.filter((pause) => pause.end > end);
    const { functions, tree, samples } = profile;
    const isForced = (node: number, time: Microseconds): boolean =>
      functions[tree.fn[node]].origin === "gc" &&
      pauses.some(({ start, end }) => time >= start && time < end);
    const added = tree.fn.length;
    const node = samples.node.map((each, entry) => (isForced(each, samples.time[entry]) ? added : each));
    if (!node.includes(added)) return profile;
    const grown = {
      parent: new Int32Array(added + 1).fill(NO_PARENT),
      fn: new Int32Array(added + 1).fill(functions.length),
    };
    grown.parent.set(tree.parent);
    grown.fn.set(tree.fn);
    return {
      ...profile,
      functions: [...functions, specialFunction("smiley")],
      tree: grown,
      samples: { ...samples, node },
    };
  }

  /**
   * V8 finds a frame's place only as it is read, and cannot once its script has been collected, as a main script
   * is when it has run to its end. Such a frame is known by its name, if only one from a vanished script has it.
   */
  private placed(frames: V8Frame[]): V8Frame[] {
    this.learn(frames);
    const alive = new Set(frames.map(({ url }) => scriptPath(url)));
    return frames.map((frame) => {
      if (frame.url !== LOST_SCRIPT) return frame;
      const places = [...(this.known.get(frame.name)?.values() ?? [])];
      const gone = places.filter(({ url }) => !alive.has(scriptPath(url)));
      return gone.length === 1 ? gone[0] : { ...frame, url: "" };
    });
  }
}
