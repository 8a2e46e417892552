import { flag, text, whole } from "../input";
import { runQuery } from "../query";
import { readTrace } from "../trace/read";

/** A trace can be far larger than memory, and an answer is held whole. */
const MOST_STEPS = 1000;

export const STEP_FILTER = {
  calls: flag("only calls and returns, as caller → callee"),
  function: text("only the steps of this function", "name"),
  file: text("only the steps in this file", "path"),
  exceptions: flag("only exceptions: where they are thrown, unwind and are caught"),
  search: text("only the steps with this text in a value, such as NaN or 'total = 0'"),
};

export const TRACE_PART = {
  thread: text("only this thread (default: each in turn; see: smiley threads)", "id"),
  from: whole(0, "start at this step", "seq"),
  limit: whole(1, "stop after this many steps", "steps"),
  call: whole(0, "follow the call that starts at this step, with the calls it makes", "seq"),
};

export const replay = runQuery({
  about: `Read up to ${MOST_STEPS} steps of a run's trace: calls with their arguments, statements with the variables that they changed, results and exceptions.`,
  input: { ...TRACE_PART, ...STEP_FILTER },
  read(stored, options) {
    const limit = Math.min(options.limit ?? MOST_STEPS, MOST_STEPS);
    const steps = [...readTrace(stored, { ...options, limit: limit + 1 })];
    return {
      steps: steps.slice(0, limit),
      next: steps[limit] ? { thread: steps[limit].thread, from: steps[limit].seq } : null,
    };
  },
});
