const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Lets `work` finish in its own way on Ctrl-C or SIGTERM. A second signal ends the process. */
export async function untilInterrupted<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  for (const name of STOP_SIGNALS) process.once(name, interrupt);
  try {
    return await work(interruption.signal);
  } finally {
    for (const name of STOP_SIGNALS) process.off(name, interrupt);
  }
}
