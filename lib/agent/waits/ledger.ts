import { list, monotonicTime } from "../../host/originals";
import type { Row } from "../../model/batch";
import type { Microseconds } from "../../model/units";
import { sleepMark } from "../loop-clock";
import type { AsyncCall } from "./async-call";
import { Durations } from "./durations";
import { type AsyncPath, AsyncTree, type WaitNode } from "./tree";

/** A request or span, which keeps its own account of the awaits made for it. */
export interface Followed {
  /** Its pending awaits that have no unfinished callee. */
  leaves: number;
  /** Its waiting so far, and the same with each moment divided by `leaves`. */
  readonly waiting: Microseconds;
  readonly clock: number;
  waited(wait: FollowedWait): void;
}

export interface FollowedWait {
  site: number;
  since: Microseconds;
  until: Microseconds;
  /** The request's waiting that no callee explains, and this await's share of that. */
  waiting: Microseconds;
  share: Microseconds;
  innermost: boolean;
}

export interface LedgerOutput {
  path(row: Row<"async-paths", number>): void;
  wait(row: Row<"waits", number>): void;
  stretch(row: Row<"idle-shares", number>): void;
  run(row: Row<"async-runs", number>): void;
  /** After the rows of a batch. */
  flush(): void;
}

/** The loop cannot have slept in less, so it need not be asked. */
const SHORTEST_SLEEP: Microseconds = 20;
/** A stretch ends once it holds this much idle time for each await that it lists, which bounds the recording. */
const IDLE_PER_NODE: Microseconds = 2000;
/** A run is named only if it crosses a multiple of this: long ones always are, and short ones by their share. */
const RUN_GRID = 256;
const { floor, round } = Math;

/**
 * Shares out one thread's idle time among its pending awaits, at a constant cost for each.
 *
 * Idle time here is any gap between async calls in which the loop slept. `clock` advances by that, divided by the
 * number of leaves, so a wait's share is the clock's change while it was pending. Shares are written for short
 * stretches. A reader divides each stretch's idle samples by them, once it knows which awaits were in the background.
 */
export class WaitLedger {
  readonly tree = new AsyncTree();
  running: AsyncCall | null = null;
  /** The call that has just asked an async iterator for its next value. */
  puller: AsyncCall | null = null;
  follower: { readonly current: Followed | null } | null = null;
  resumptions = 0;
  /** True inside a probe, which a flush from an interrupt must not break into. */
  busy = false;
  idle: Microseconds = 0;
  private output: LedgerOutput | null = null;
  private flushWanted = false;
  private clock = 0;
  private leaves = 0;
  private pending = 0;
  private lastActive = monotonicTime();
  private lastMark = 0;

  private stretchStart = monotonicTime();
  private stretchIdle = 0;
  private covered = 0;
  private active = list<WaitNode>();
  private nodes = list<WaitNode>();
  private paths = list<AsyncPath>();
  private runPath: AsyncPath | null = null;
  private runStart: Microseconds = 0;

  /** Writes what is due to the old output. Calls are followed even with none, since they may outlast a pause. */
  writeTo(output: LedgerOutput | null): void {
    this.flush();
    this.output = output;
  }

  /** A call starts to run with no other below it. */
  begin(path: AsyncPath, now: Microseconds): void {
    if (now - this.lastActive > SHORTEST_SLEEP) this.advance(now);
    this.runPath = path;
    this.runStart = now;
  }

  /** Samples show which function was resumed, but not for which caller. That is said where it changes. */
  finish(now: Microseconds): void {
    this.lastActive = now;
    const path = this.runPath;
    if (path === null || path.fn.logged === path) return;
    const start = this.runStart;
    if (path.fn.logged !== null && floor(now / RUN_GRID) === floor(start / RUN_GRID)) return;
    path.fn.logged = path;
    if (!path.listed) this.list(path);
    this.output?.run({ time: start, path: path.id });
  }

  suspend(node: WaitNode, isLeaf: boolean, now: Microseconds): void {
    this.change(node, isLeaf ? 1 : 0, isLeaf ? 0 : 1);
    node.count++;
    node.summed -= now;
    node.starts += now;
    if (node.active) return;
    node.active = true;
    this.active[this.active.length] = node;
    if (!node.listed) this.nodes[this.nodes.length] = node;
    node.listed = true;
  }

  resume(node: WaitNode, isLeaf: boolean, since: Microseconds, now: Microseconds): void {
    this.change(node, isLeaf ? -1 : 0, isLeaf ? 0 : -1);
    node.summed += now;
    node.starts -= since;
    node.durations.add(now - since);
  }

  /** A pending wait becomes a leaf (1), or stops being one (-1). */
  move(node: WaitNode, leaves: number): void {
    this.change(node, leaves, -leaves);
  }

  list(path: AsyncPath): void {
    for (let each: AsyncPath | null = path; each !== null && !each.listed; each = each.parent) {
      each.listed = true;
      this.paths[this.paths.length] = each;
    }
  }

  /** Ends a probe, and does the flush that it held up. */
  release(): void {
    this.busy = false;
    if (!this.flushWanted) return;
    try {
      this.flush();
    } catch {
      // Out of stack.
    }
  }

  flush(): void {
    this.flushWanted = this.busy;
    if (this.busy || (this.paths.length === 0 && this.nodes.length === 0)) return;
    this.busy = true;
    try {
      const now = monotonicTime();
      this.advance(now);
      this.endStretch(now);
      if (this.running !== null) this.finish(now);
      this.flushNodes(now);
      this.flushPaths();
      this.output?.flush();
      this.runStart = now;
    } finally {
      this.busy = false;
    }
  }

  private change(node: WaitNode, leaves: number, behind: number): void {
    if (node.idle !== this.idle) this.settle(node);
    node.leaves += leaves;
    node.behind += behind;
    this.leaves += leaves;
    this.pending += leaves + behind;
  }

  private settle(node: WaitNode): void {
    const idle = this.idle - node.idle;
    const clock = this.clock - node.clock;
    node.share += node.leaves * clock;
    node.behindShare += node.behind * clock;
    node.behindIdle += node.behind * idle;
    if (node.leaves + node.behind > 0) node.cover += idle;
    node.idle = this.idle;
    node.clock = this.clock;
  }

  private advance(now: Microseconds): void {
    const slept = now - this.lastActive;
    const mark = sleepMark();
    this.lastActive = now;
    if (mark === this.lastMark) return;
    this.lastMark = mark;
    const idle = (this.idle += slept);
    this.clock += this.leaves > 1 ? slept / this.leaves : slept;
    if (this.pending > 0) this.covered += slept;
    if (idle - this.stretchIdle >= IDLE_PER_NODE * (this.active.length || 1)) this.endStretch(now);
  }

  private endStretch(now: Microseconds): void {
    const shares = list<number>();
    const { active } = this;
    this.active = list();
    for (let index = 0; index < active.length; index++) {
      const node = active[index];
      this.settle(node);
      if (node.cover > 0) {
        shares[shares.length] = node.id;
        shares[shares.length] = round(node.share);
        shares[shares.length] = round(node.behindShare);
        shares[shares.length] = round(node.cover);
      }
      node.share = node.behindShare = node.cover = 0;
      node.active = node.leaves + node.behind > 0;
      if (node.active) this.active[this.active.length] = node;
    }
    const idle = round(this.idle - this.stretchIdle);
    if (shares.length > 0)
      this.output?.stretch({
        start: this.stretchStart,
        end: now,
        idle,
        covered: round(this.covered),
        shares,
      });
    this.stretchStart = now;
    this.stretchIdle = this.idle;
    this.covered = 0;
  }

  private flushNodes(now: Microseconds): void {
    const { nodes } = this;
    this.nodes = list();
    for (let index = 0; index < nodes.length; index++) {
      const node = nodes[index];
      const pending = node.leaves + node.behind;
      this.list(node.path);
      this.output?.wait({
        time: now,
        id: node.id,
        path: node.path.id,
        at: node.site,
        count: node.count,
        summed: node.summed + pending * now,
        longest: node.durations.longest,
        histogram: node.durations.pack(),
        pending,
        pendingFor: pending * now - node.starts,
        behindIdle: round(node.behindIdle),
        ownIdle: round(node.ownIdle),
      });
      node.count = node.behindIdle = node.ownIdle = 0;
      node.summed = -pending * now;
      node.durations = new Durations();
      node.listed = pending > 0;
      if (node.listed) this.nodes[this.nodes.length] = node;
    }
  }

  private flushPaths(): void {
    const { paths } = this;
    this.paths = list();
    for (let index = 0; index < paths.length; index++) {
      const path = paths[index];
      const { id, calls, unfinished, ended } = path;
      const parent = path.parent?.id ?? -1;
      const outlived = path.outlived ? 1 : 0;
      this.output?.path({ id, parent, fn: path.fn.site, calls, unfinished, outlived, ended });
      path.calls = 0;
      path.listed = false;
      path.fn.logged = null;
    }
    if (this.runPath !== null && this.running !== null) this.list(this.runPath);
  }
}
