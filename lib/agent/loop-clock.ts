type NodeTiming = { idleTime: number; uvMetricsInfo?: { loopCount: number } };

const { getBuiltinModule } = process;
let timing: NodeTiming | undefined;

/** Loaded on first use, and past any hook that the program has put on `require`. */
function nodeTiming(): NodeTiming {
  return (timing ??= getBuiltinModule("node:perf_hooks").performance.nodeTiming);
}

/**
 * Rises whenever the event loop has slept. It does not say for how long: each of the sampler's signals wakes the
 * loop, and libuv then forgets the sleep so far.
 */
export function sleepMark(): number {
  return nodeTiming().idleTime;
}

/** Rises each time that the loop asks the system for events. */
export function turnNumber(): number {
  return nodeTiming().uvMetricsInfo?.loopCount ?? 0;
}
