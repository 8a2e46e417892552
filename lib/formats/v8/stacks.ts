import { type FunctionInfo, functionKey, specialFunction } from "../../model/function";
import { type CallTree, NO_PARENT } from "../../model/profile";
import type { FunctionIndex, NodeIndex } from "../../model/units";
import { isRootFrame, unknownFunction } from "./frames";
import { ABSENT } from "./node-index";
import type { RawStacks, V8Frame } from "./raw-profile";

/** V8 keeps this many callers of the running frame and drops the outer ones, unmarked. */
const DEEPEST_STACK = 255;
const UNSEEN = -2;
const ON_PATH = -3;
const HIDDEN = -1;

/**
 * Turns V8's nodes into the model's tree as samples ask for them, so that nodes and frames which were never
 * sampled cost nothing.
 */
export class StackResolver {
  readonly functions: FunctionInfo[] = [];
  private readonly functionOfKey = new Map<string, FunctionIndex>();
  private readonly functionOfFrame: Int32Array;
  /** For each raw node: its stack without hidden frames, its depth with them, and whether smiley was working. */
  private readonly stack: Int32Array;
  private readonly depth: Uint8Array;
  private readonly overhead: Uint8Array;
  private readonly parent: Int32Array;
  private readonly fn: Int32Array;
  private size = 0;
  private unknownNode: NodeIndex | undefined;
  private overheadNode: NodeIndex | undefined;
  private readonly path: number[] = [];

  constructor(
    private readonly raw: RawStacks,
    private readonly indexOf: (id: number) => number,
    private readonly describe: (frame: V8Frame) => FunctionInfo | null,
  ) {
    const { length } = raw.nodes.id;
    this.functionOfFrame = new Int32Array(raw.frames.length).fill(UNSEEN);
    this.stack = new Int32Array(length).fill(UNSEEN);
    this.depth = new Uint8Array(length);
    this.overhead = new Uint8Array(length);
    this.parent = new Int32Array(length + 2);
    this.fn = new Int32Array(length + 2);
  }

  /** The node that is charged for a sample on the raw node at `index`. */
  charged(index: number): NodeIndex {
    if (index !== ABSENT) {
      if (this.stack[index] === UNSEEN) this.resolve(index);
      if (this.overhead[index])
        return (this.overheadNode ??= this.addNode(NO_PARENT, this.intern(specialFunction("smiley"))));
      if (this.stack[index] !== NO_PARENT) return this.stack[index];
    }
    return (this.unknownNode ??= this.addNode(NO_PARENT, this.intern(unknownFunction())));
  }

  isCut(index: number): boolean {
    return index !== ABSENT && this.depth[index] === DEEPEST_STACK && !this.overhead[index];
  }

  /** The function whose lines the ticks of a sampled raw node name, or null if another was charged. */
  lineOwner(index: number): FunctionIndex | null {
    const fn = this.functionOfFrame[this.raw.nodes.frame[index]];
    return fn >= 0 && !this.overhead[index] && this.functions[fn].file !== null ? fn : null;
  }

  tree(): CallTree {
    return { parent: this.parent.subarray(0, this.size), fn: this.fn.subarray(0, this.size) };
  }

  /** Climbs to a node that is known, missing or already on the path (a cycle), then builds downward. */
  private resolve(leaf: number): void {
    const { path, stack } = this;
    let above = leaf;
    for (; above !== ABSENT && stack[above] === UNSEEN; above = this.indexOf(this.raw.nodes.parent[above])) {
      stack[above] = ON_PATH;
      path.push(above);
    }
    if (above !== ABSENT && stack[above] === ON_PATH) above = ABSENT;
    for (let index = path.pop(); index !== undefined; above = index, index = path.pop())
      this.place(index, above);
  }

  private place(index: number, above: number): void {
    const frame = this.raw.nodes.frame[index];
    const fn = this.functionOf(frame);
    const origin = fn === HIDDEN ? undefined : this.functions[fn].origin;
    const top = above === ABSENT;
    const caller = top ? NO_PARENT : this.stack[above];
    const isRoot = fn === HIDDEN && isRootFrame(this.raw.frames[frame]);
    this.depth[index] = Math.min((top ? 0 : this.depth[above]) + (isRoot ? 0 : 1), DEEPEST_STACK);
    // What the agent calls is its own work too, until the program's code runs again.
    const inherited = !top && this.overhead[above] === 1 && origin !== "own" && origin !== "package";
    this.overhead[index] = origin === "smiley" || inherited ? 1 : 0;
    this.stack[index] = fn === HIDDEN || this.overhead[index] ? caller : this.addNode(caller, fn);
  }

  private functionOf(frame: number): FunctionIndex {
    if (this.functionOfFrame[frame] === UNSEEN) {
      const raw = this.raw.frames[frame];
      const info = isRootFrame(raw) ? null : this.describe(raw);
      this.functionOfFrame[frame] =
        info === null ? HIDDEN : this.intern(info.origin === "smiley" ? specialFunction("smiley") : info);
    }
    return this.functionOfFrame[frame];
  }

  private intern(info: FunctionInfo): FunctionIndex {
    const key = functionKey(info);
    let fn = this.functionOfKey.get(key);
    if (fn === undefined) this.functionOfKey.set(key, (fn = this.functions.push(info) - 1));
    return fn;
  }

  private addNode(parent: NodeIndex, fn: FunctionIndex): NodeIndex {
    this.parent[this.size] = parent;
    this.fn[this.size] = fn;
    return this.size++;
  }
}
