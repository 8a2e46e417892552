import { list, table } from "../../host/originals";
import type { Microseconds } from "../../model/units";
import { firstId } from "../first-id";
import { Durations } from "./durations";

/** Beyond either, a call is filed under the nearest caller that is the same function, or under no caller. */
const MOST_DEPTH = 64;
const MOST_PATHS = 20_000;

/** What all paths that end in one function share. */
export interface AsyncFunction {
  site: number;
  /** The path that the recording last named as running it. */
  logged: AsyncPath | null;
}

/** The calls of one async function that have the same chain of async callers. */
export class AsyncPath {
  readonly children = table<AsyncPath>();
  lastChild: AsyncPath | null = null;
  /** By the number of the await in its function. */
  readonly waits: (WaitNode | undefined)[] = list();
  /** Whether the next batch describes it. */
  listed = false;
  /** A call that the function makes of itself goes on with the one before, and is not counted. */
  calls = 0;
  unfinished = 0;
  /** Whether a call went on after its caller had, and so was not being awaited. */
  outlived = false;
  /** Orders the paths by their last end. */
  ended = 0;

  constructor(
    readonly id: number,
    readonly fn: AsyncFunction,
    readonly parent: AsyncPath | null,
    readonly depth: number,
  ) {}
}

/** One await of one path. A pending wait is a `leaf`, or `behind` an unfinished callee of its call. */
export class WaitNode {
  leaves = 0;
  behind = 0;
  /** The sum of the times at which the pending waits began. */
  starts = 0;
  /** Whether the next stretch, and the next batch, describe it. */
  active = false;
  listed = false;
  /** The thread's idle time and share clock when the three below were last brought up to date. */
  idle = 0;
  clock = 0;
  share = 0;
  behindShare = 0;
  /** Idle time with any of its waits pending. */
  cover = 0;

  count = 0;
  /** Less the time of the batch's end for each pending wait. */
  summed = 0;
  durations = new Durations();
  behindIdle: Microseconds = 0;
  /** The part of `behindIdle` that the callees turned out not to explain. */
  ownIdle: Microseconds = 0;

  constructor(
    readonly id: number,
    readonly path: AsyncPath,
    readonly site: number,
  ) {}
}

/** One thread's async paths. It has a node for each chain of callers, never for each call. */
export class AsyncTree {
  private readonly functions = table<AsyncFunction>();
  private readonly root = new AsyncPath(-1, { site: -1, logged: null }, null, 0);
  private readonly firstId = firstId();
  private paths = 0;
  private nodes = 0;

  pathOf(caller: AsyncPath | null, site: number): AsyncPath {
    const from = caller ?? this.root;
    const { lastChild } = from;
    if (lastChild !== null && lastChild.fn.site === site) return lastChild;
    return (from.lastChild = from.children[site] ??= this.grow(from, site));
  }

  addWait(path: AsyncPath, number: number): WaitNode {
    while (path.waits.length < number) path.waits[path.waits.length] = undefined;
    return (path.waits[number] = new WaitNode(this.firstId + this.nodes++, path, path.fn.site + number));
  }

  private grow(from: AsyncPath, site: number): AsyncPath {
    if (from.fn.site === site) return from;
    if (from !== this.root && (from.depth >= MOST_DEPTH || this.paths >= MOST_PATHS)) {
      for (let path = from.parent; path !== null; path = path.parent) if (path.fn.site === site) return path;
      return this.pathOf(null, site);
    }
    const fn = (this.functions[site] ??= { site, logged: null });
    return new AsyncPath(this.firstId + this.paths++, fn, from === this.root ? null : from, from.depth + 1);
  }
}
