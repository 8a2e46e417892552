import { performance } from "node:perf_hooks";
import { apply, defineProperty, monotonicTime, uncurry, wrapMethod } from "../../host/originals";
import { SHORTEST_BLOCK, type TurnState } from "../../model/turns";
import type { Microseconds } from "../../model/units";
import { BatchWriter } from "../../spool/batch-writer";
import type { Collector, CollectorContext } from "./collector";

const asyncHooks = require("node:async_hooks") as typeof import("node:async_hooks");
const { setImmediate, clearImmediate } = require("node:timers") as typeof import("node:timers");
const { nodeTiming } = performance;
const uptime = performance.now.bind(performance);

/**
 * Notes each long turn of the event loop. An immediate that is not referenced runs once in every turn, and neither
 * wakes the loop nor keeps it alive. Only an async hook can see it, so it ends when the program makes one.
 */
export class Turns implements Collector {
  private readonly rows: BatchWriter<"turns">;
  private readonly createHook = asyncHooks.createHook;
  private readonly wrapper: unknown;
  private unref: ((immediate: NodeJS.Immediate) => unknown) | undefined;
  private immediate: NodeJS.Immediate | undefined;
  private isOn = false;
  /** When the turn under way began. */
  private since: Microseconds = 0;
  private idleBefore = 0;
  private isStartup = false;
  private isWatched = true;

  constructor({ spool }: CollectorContext) {
    this.rows = new BatchWriter(spool, "turns");
    const standDown = (): void => this.standDown();
    wrapMethod<(this: unknown, ...args: unknown[]) => unknown>(
      asyncHooks,
      "createHook",
      (original) =>
        function passThrough(...args) {
          standDown();
          return apply(original, this, args);
        },
    );
    this.wrapper = asyncHooks.createHook;
  }

  start(): void {
    this.isStartup = nodeTiming.loopStart < 0;
    this.idleBefore = nodeTiming.idleTime;
    this.since = monotonicTime();
    this.isOn = true;
    if (this.isWatched) this.awaitTurn();
  }

  /** A turn that is under way is noted as far as it has got, since the thread may be killed in it. */
  flush(): void {
    this.note(monotonicTime(), nodeTiming.idleTime);
    this.rows.flush();
  }

  stop(): void {
    this.cancel();
    this.flush();
    this.isOn = false;
  }

  close(): void {
    if (asyncHooks.createHook === this.wrapper)
      defineProperty(asyncHooks, "createHook", { value: this.createHook });
  }

  private readonly onTurn = (): void => {
    if (!this.isOn) return;
    const now = monotonicTime();
    const idle = nodeTiming.idleTime;
    this.note(now, idle);
    this.idleBefore = idle;
    this.since = now;
    this.awaitTurn();
  };

  private awaitTurn(): void {
    this.immediate = setImmediate(this.onTurn);
    this.unref ??= uncurry(this.immediate.unref);
    this.unref(this.immediate);
  }

  private cancel(): void {
    clearImmediate(this.immediate);
    this.immediate = undefined;
  }

  private standDown(): void {
    this.cancel();
    this.isWatched = false;
  }

  private note(end: Microseconds, idleTime: number): void {
    if (!this.isOn) return;
    if (this.isStartup && nodeTiming.loopStart >= 0) {
      const loopStart = monotonicTime() - (uptime() - nodeTiming.loopStart) * 1000;
      this.add(this.since, loopStart, 0, "startup");
      this.isStartup = false;
      this.since = loopStart;
    }
    const state = this.isStartup ? "startup" : this.isWatched ? null : "unwatched";
    this.add(this.since, end, (idleTime - this.idleBefore) * 1000, state);
  }

  private add(start: Microseconds, end: Microseconds, idle: Microseconds, state: TurnState | null): void {
    if (end - start - idle >= SHORTEST_BLOCK)
      this.rows.add({ start: start - (start % 1), end: end - (end % 1), idle: idle - (idle % 1), state });
  }
}
