import { type AsyncHook, createHook, executionAsyncResource } from "node:async_hooks";
import { monotonicTime } from "../../host/originals";
import type { RequestOutcome } from "../../model/request-topics";
import type { Microseconds } from "../../model/units";
import { sleepMark, turnNumber } from "../loop-clock";
import { type Callback, Request } from "./request";
import { CONNECTION, type ResourceKind, TIMER, kindOf } from "./resources";
import type { Route } from "./route";
import { type PoolJob, ThreadPool } from "./thread-pool";

const OWNER = Symbol("smiley.request");
const KIND = Symbol("smiley.kind");
const DETAIL = Symbol("smiley.detail");
const ACCEPTED = Symbol("smiley.accepted");

/** One turn of the event loop. What it delivers cannot have been ready before `ready`. */
interface Turn {
  number: number;
  start: Microseconds;
  ready: Microseconds;
  sleepMark: number;
}

/** A promise or tick has an owner but no kind. What was made before following began has neither. */
interface Resource {
  [OWNER]?: Request | null;
  [KIND]?: ResourceKind;
  /** When a timer is due, or a job's place in the pool. */
  [DETAIL]?: Microseconds | PoolJob;
  /** The turn in which a connection came. Its first request is read in the next. */
  [ACCEPTED]?: Turn;
  _idleTimeout?: number;
  _repeat?: unknown;
}

/**
 * Knows at each moment which request this thread is working for, by an async hook of its own, so that the program's
 * `AsyncLocalStorage` makes no difference. A connection belongs to no request: what its callback does counts for
 * the first request that it lets go on.
 *
 * Node ends the process if a hook throws, so none may.
 */
export class Follower {
  current: Request | null = null;
  readonly open: Request[] = [];
  /** Called before any stream of HTTP/2 is announced. */
  onHttp2: (() => void) | null = null;
  /** True inside a hook, which a flush from an interrupt must not break into. */
  private busy = false;
  private heldUp: (() => void) | null = null;
  private readonly hook: AsyncHook;
  private pool = new ThreadPool();
  private depth = 0;
  private readonly outer: (Request | null)[] = [];
  /** When the last callback or job ended. */
  private left: Microseconds = 0.5;
  private readonly callback: Callback = { start: 0.5, ready: 0.5, on: null, job: undefined };
  /** Whether the callback so far has been nobody's. */
  private unclaimed = false;
  private turn: Turn = { number: 0, start: 0.5, ready: 0.5, sleepMark: 0.5 };

  constructor(private readonly onError: (error: unknown) => void) {
    this.hook = createHook({
      init: (_id, type, _trigger, resource: Resource) => {
        if (type === "PROMISE") resource[OWNER] = this.current;
        else this.init(type, resource);
      },
      before: () => this.before(),
      after: () => this.after(),
    });
  }

  start(): void {
    const now = (this.left = monotonicTime());
    this.turn = { number: turnNumber(), start: now, ready: now, sleepMark: sleepMark() };
    Object.assign(this.callback, { start: now, ready: now });
    this.pool = new ThreadPool();
    this.depth = 0;
    this.hook.enable();
  }

  stop(): void {
    this.hook.disable();
    this.current = null;
    for (const request of this.open.splice(0)) request.index = -1;
  }

  /** Starts a request that has just been read. For as long as the loop was busy before, it may have been there. */
  arrive(route: () => Route, onItsConnection: boolean): Request {
    const { callback, turn } = this;
    const resource: Resource = onItsConnection ? executionAsyncResource() : {};
    const accepted = resource[ACCEPTED];
    const cameWithConnection = accepted?.sleepMark === turn.sleepMark && turn.number <= accepted.number + 1;
    // A client does not send until it has the answer before.
    const sent = Math.max(cameWithConnection ? accepted.ready : callback.ready, resource[OWNER]?.mark ?? 0);
    return (resource[OWNER] = this.begin(route, sent));
  }

  begin(route: () => Route, sent = Number.POSITIVE_INFINITY): Request {
    this.busy = true;
    const now = this.unclaimed && sent <= this.callback.start ? this.callback.start : monotonicTime();
    const start = Math.min(sent, now);
    this.current?.stop(now);
    const request = (this.current = new Request(route, start, now - start));
    request.index = this.open.push(request) - 1;
    this.unclaimed = this.busy = false;
    return request;
  }

  /** Goes back to what was running before `begin`. */
  resume(request: Request | null): void {
    this.busy = true;
    this.switchTo(request, (this.left = monotonicTime()));
    this.busy = false;
  }

  end(request: Request, outcome: RequestOutcome, status: number): void {
    if (request.index < 0) return;
    this.busy = true;
    const { current, open } = this;
    const now = monotonicTime();
    this.switchTo(request, now);
    request.stop(now);
    const route = request.route();
    // The function before it holds the program's own request and response.
    request.route = route.self;
    request.outcome = outcome;
    request.status = status;
    route.addEnded(request);
    const last = open.pop()!;
    if (last !== request) open[(last.index = request.index)] = last;
    request.index = -1;
    this.switchTo(current ?? request, now);
    this.busy = false;
  }

  /** Does `work` now, or when the hook that was interrupted is done. It replaces any work that is still held up. */
  outsideHooks(work: () => void): void {
    this.heldUp = this.busy ? () => this.outsideHooks(work) : null;
    if (!this.busy) work();
  }

  /** Tells the routes of all that open requests have run so far, and gives the time. Only outside the hooks. */
  settle(): Microseconds {
    const now = monotonicTime();
    if (this.depth > 0) this.current?.stop(now);
    else this.switchTo(null, this.left);
    for (const request of this.open) request.route().addOpen(request);
    return now;
  }

  private init(type: string, resource: Resource): void {
    try {
      if (type === "TickObject" || type === "Microtask") {
        resource[OWNER] = this.current;
        return;
      }
      if (type === "HTTP2STREAM") this.onHttp2?.();
      else if (type === "HTTPINCOMINGMESSAGE") resource[ACCEPTED] = { ...this.turn };
      const kind = (resource[KIND] = kindOf(type));
      resource[OWNER] = kind.shared ? null : this.current;
      if (kind.pooled) resource[DETAIL] = this.pool.submit(resource, type, monotonicTime());
      else if (kind === TIMER && this.current !== null)
        resource[DETAIL] = monotonicTime() + (resource._idleTimeout ?? 0) * 1000;
    } catch {
      // A frozen resource, which is then nobody's.
    }
  }

  private before(): void {
    this.busy = true;
    try {
      const resource = executionAsyncResource() as Resource;
      let owner = resource[OWNER];
      if (this.depth++ > 0) {
        this.outer[this.depth] = this.current;
        if (owner !== this.current) this.switchTo(owner ?? null, monotonicTime());
      } else if (owner === undefined || resource[KIND] !== undefined) {
        const kind = resource[KIND] ?? (resource._idleTimeout === undefined ? CONNECTION : TIMER);
        if (owner?.outcome && (kind.shared || resource._repeat)) owner = null;
        this.startCallback(kind, resource[DETAIL]);
        this.switchTo(owner ?? null, this.callback.start);
      } else if (owner !== this.current) this.switchTo(owner, this.left);
    } catch (error) {
      this.onError(error);
    }
    this.busy = false;
  }

  private after(): void {
    this.busy = true;
    try {
      if (this.depth <= 1) {
        this.depth = 0;
        this.left = monotonicTime();
      } else {
        const outer = this.outer[this.depth];
        this.outer[this.depth--] = null;
        if (outer !== this.current) this.switchTo(outer, monotonicTime());
      }
      this.busy = false;
      this.heldUp?.();
    } catch (error) {
      this.onError(error);
    }
    this.busy = false;
  }

  /**
   * Node does not say when an event became ready, except for timers. It was not ready while the loop slept, nor when
   * the loop last asked for events, which was as the turn before this one began.
   */
  private startCallback(kind: ResourceKind, detail: Resource[typeof DETAIL]): void {
    const { callback, turn } = this;
    this.switchTo(null, this.left);
    const now = monotonicTime();
    const number = turnNumber();
    const mark = sleepMark();
    if (number !== turn.number || mark !== turn.sleepMark) {
      const followsOn = mark === turn.sleepMark && number === turn.number + 1 && turn.number > 0;
      turn.ready = followsOn ? turn.start : now;
      turn.start = now;
      turn.number = number;
      turn.sleepMark = mark;
    }
    callback.start = now;
    callback.ready = typeof detail === "number" && detail > turn.ready ? detail : turn.ready;
    callback.on = kind.on;
    callback.job = typeof detail === "object" ? detail : undefined;
    if (callback.job !== undefined) this.pool.finish(callback.job, now);
    this.unclaimed = true;
  }

  private switchTo(request: Request | null, time: Microseconds): void {
    const { current, callback } = this;
    if (request === current) return;
    // What ran outside any callback, as a program's first lines do, ends later than the last callback did.
    const now = current !== null && current.mark > time ? current.mark : time;
    current?.stop(now);
    this.current = request;
    if (request === null) return;
    const since = this.unclaimed ? callback.start : now;
    request.goOn(since > request.mark ? since : request.mark, callback);
    this.unclaimed = false;
  }
}
