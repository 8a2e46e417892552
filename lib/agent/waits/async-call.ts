import { ASYNC_ROLE } from "../../instrument/protocol";
import { monotonicTime } from "../../host/originals";
import type { Microseconds } from "../../model/units";
import type { Followed, WaitLedger } from "./ledger";
import type { AsyncPath, WaitNode } from "./tree";

/**
 * One call of an async function, as its probes tell of it. It refers to none of the program's values.
 *
 * A call's parent is the async call that was running when it started. A parent that ends hands its unfinished
 * callees to its own parent, which is how a returned promise is followed.
 *
 * No probe may throw, so each catches what a full stack does to it.
 */
export class AsyncCall {
  private path!: AsyncPath;
  private parent: AsyncCall | null = null;
  /** What was running before it took over. */
  private outer: AsyncCall | null = null;
  private callees = 0;
  /** Whether it counts among its parent's callees: not once it has ended, nor while a generator rests. */
  private linked = false;
  private ended = false;
  private inherited = false;
  /** By the ledger's count of resumptions. */
  private started = 0;
  protected resumed = 0;

  private node: WaitNode | null = null;
  private since: Microseconds = 0.5;
  /** The thread's idle time, and the request's clocks, from which no callee explains the pending wait. */
  private idleMark = 0.5;
  private clockMark = 0.5;
  private waitingMark = 0.5;
  private explained = false;
  private followed: Followed | null = null;

  constructor(
    private readonly ledger: WaitLedger,
    site: number,
    private readonly role: number,
  ) {
    try {
      ledger.busy = true;
      const caller = this.caller();
      const path = (this.path = ledger.tree.pathOf(caller === null ? null : caller.path, site));
      if (caller === null || caller.path !== path) path.calls++;
      if (!path.listed) ledger.list(path);
      this.started = ledger.resumptions;
      if (role === ASYNC_ROLE.endless) this.ended = true;
      else {
        path.unfinished++;
        if (ledger.running === null) ledger.begin(path, monotonicTime());
        this.takeOver(caller);
      }
    } catch {
      this.ended = true;
    }
    ledger.busy = false;
  }

  wait<Value>(number: number, value: Value): Value {
    const { ledger } = this;
    try {
      ledger.busy = true;
      // As when `for await` follows an await that threw, with no `catch` between.
      if (this.node !== null) this.resume();
      const now = (this.since = monotonicTime());
      const node = this.path.waits[number] ?? ledger.tree.addWait(this.path, number);
      ledger.suspend(node, this.callees === 0, now);
      this.node = node;
      this.followed = ledger.follower?.current ?? null;
      if (this.followed !== null && this.callees === 0) this.followed.leaves++;
      this.mark(false);
      this.giveWay(now);
    } catch {}
    ledger.busy = false;
    return value;
  }

  /** As `wait`, for `for await`. The engine calls the iterator next, and a generator belongs under this call. */
  pull<Value>(number: number, value: Value): Value {
    this.wait(number, value);
    this.ledger.puller = this;
    return value;
  }

  /** The call has control again, if it had lost it. */
  back<Value>(value: Value): Value {
    const { ledger } = this;
    try {
      ledger.busy = true;
      if (this.node !== null) this.resume();
      else if (!this.linked && !this.ended) this.takeOver(this.caller());
    } catch {}
    ledger.release();
    return value;
  }

  yield<Value>(value: Value): Value {
    const { ledger } = this;
    try {
      ledger.busy = true;
      this.leave(0);
    } catch {}
    ledger.busy = false;
    return value;
  }

  delegate<Value>(value: Value): Value {
    this.yield(value);
    this.ledger.puller = this;
    return value;
  }

  end(): void {
    const { ledger } = this;
    try {
      ledger.busy = true;
      if (this.node !== null) this.resume();
      if (!this.ended) {
        this.ended = true;
        this.path.unfinished--;
        this.path.ended = ledger.resumptions;
        this.leave(this.callees);
      }
    } catch {}
    ledger.busy = false;
  }

  private caller(): AsyncCall | null {
    const { running, puller } = this.ledger;
    this.ledger.puller = null;
    return this.role === ASYNC_ROLE.iterator && puller !== null ? puller : running;
  }

  private takeOver(caller: AsyncCall | null): void {
    // A generator that delegates is resting itself.
    this.parent = caller === null || caller.linked ? caller : caller.liveParent();
    this.parent?.addCallees(1);
    this.linked = true;
    this.started = this.ledger.resumptions;
    this.outer = this.ledger.running;
    this.ledger.running = this;
  }

  private resume(): void {
    const { ledger, followed, callees } = this;
    const node = this.node!;
    const now = monotonicTime();
    this.node = this.followed = ledger.puller = null;
    ledger.begin(this.path, now);
    ledger.resume(node, callees === 0, this.since, now);
    if (callees > 0) node.ownIdle += ledger.idle - this.idleMark;
    if (followed !== null) {
      if (callees === 0) followed.leaves--;
      const share = followed.clock - this.clockMark;
      const waiting = followed.waiting - this.waitingMark;
      const innermost = share > 0 || !this.explained;
      followed.waited({ site: node.site, since: this.since, until: now, waiting, share, innermost });
    }
    const parent = this.liveParent();
    if (parent === null || parent.resumed > this.started) this.path.outlived = true;
    this.resumed = ++ledger.resumptions;
    // The job queue resumes a call, so nothing else is running.
    ledger.running = this.linked ? this : null;
  }

  private giveWay(now: Microseconds | null): void {
    const { ledger, outer } = this;
    ledger.puller = this.outer = null;
    if (ledger.running !== this) return;
    ledger.running = outer;
    if (outer === null) ledger.finish(now ?? monotonicTime());
  }

  private leave(handedOver: number): void {
    if (!this.linked) return;
    this.linked = false;
    const parent = this.liveParent();
    if (parent !== null) {
      parent.addCallees(handedOver - 1);
      // A poller that starts itself again has not finished anything that its first caller could be waiting for.
      if (!this.inherited || handedOver === 0) parent.mark(true);
    }
    this.giveWay(null);
  }

  private liveParent(): AsyncCall | null {
    while (this.parent !== null && this.parent.ended) {
      this.parent = this.parent.parent;
      this.inherited = true;
    }
    return this.parent;
  }

  protected addCallees(change: number): void {
    const wasLeaf = this.callees === 0;
    this.callees += change;
    if (this.node === null || wasLeaf === (this.callees === 0)) return;
    this.ledger.move(this.node, wasLeaf ? -1 : 1);
    if (this.followed !== null) this.followed.leaves += wasLeaf ? -1 : 1;
    if (wasLeaf) this.mark(true);
  }

  private mark(explained: boolean): void {
    this.idleMark = this.ledger.idle;
    this.explained = explained;
    if (this.followed === null) return;
    this.clockMark = this.followed.clock;
    this.waitingMark = this.followed.waiting;
  }
}
