/**
 * Adds a listener to `exit` without the event `newListener`, on which a forked process queues a tick. A tick queued
 * from an interrupt, just as Node has found its queue empty, is never run, and nor is any after it.
 */
export function listenForExit(listener: (code: number) => void): void {
  const { _events: events } = process as unknown as { _events: { newListener?: unknown } };
  const { newListener } = events;
  if (newListener !== undefined) events.newListener = undefined;
  try {
    process.on("exit", listener);
  } finally {
    if (newListener !== undefined) events.newListener = newListener;
  }
}
