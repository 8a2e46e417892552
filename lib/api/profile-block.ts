import { SmileyError, messageOf } from "../model/errors";
import { type BlockOptions, recordBlock } from "../record/sources/block";
import { type TargetOptions, withTarget } from "./record";

export type ProfileOptions = Partial<Omit<BlockOptions, "onStart">> &
  Pick<TargetOptions, "database" | "sink">;

/**
 * Samples this thread while `work` runs, stores that as a run under `label`, and gives what `work` gave or throws
 * what it threw. Whatever else the thread does meanwhile is sampled too.
 */
export async function profile<Result>(
  label: string,
  work: () => Result | Promise<Result>,
  options: ProfileOptions = {},
): Promise<Result> {
  if (typeof label !== "string" || typeof work !== "function")
    throw new SmileyError(
      'profile takes a label and a function, as in profile("checkout", () => checkout(cart)).',
      "usage",
    );
  const { interval, onError = (error) => process.emitWarning(messageOf(error), "smiley") } = options;
  let started = false;
  try {
    return await withTarget(options, (target) =>
      recordBlock(label, work, { interval, onError, onStart: () => (started = true) }, target),
    );
  } catch (error) {
    if (started || (error instanceof SmileyError && error.kind === "usage")) throw error;
    // A full or read-only disk must not stop the program's own work.
    onError(error);
    return work();
  }
}
