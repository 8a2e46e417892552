import { isPromise } from "node:util/types";
import { SPAN_KEY, type SpanStarter } from "../model/request-topics";

/**
 * Calls `work`. Under `--requests` it is followed as a request is, with `name` for its route, until it returns or
 * its promise settles. Use one name for each kind of job, with no ids in it.
 */
export function span<Result>(name: string, work: () => Result): Result {
  const start = (globalThis as { [SPAN_KEY]?: SpanStarter })[SPAN_KEY];
  if (start === undefined) return work();
  return start(String(name), function passThrough(end) {
    let [failed, isOver] = [true, true];
    try {
      const result = work();
      failed = false;
      if (!isPromise(result)) return result;
      isOver = false;
      // The derived promise is the one given back, so that a rejection that nobody handles is still reported.
      return result.then(
        (value) => (end(false), value),
        (error: unknown) => {
          end(true);
          throw error;
        },
      ) as Result;
    } finally {
      if (isOver) end(failed);
    }
  });
}
