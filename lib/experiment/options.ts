import type { GaugeName } from "../analysis/compare/types";
import { SmileyError } from "../model/errors";
import { MEASURE_NAMES, type MeasureName } from "../model/measure";
import type { Milliseconds } from "../model/units";
import { checkOptions } from "../record/check-options";
import type { RecordingOptions } from "../record/options";
import { programOf } from "./shell";

/** What `bench` and `bisect` both take. */
export interface ExperimentOptions extends Omit<
  RecordingOptions,
  "script" | "command" | "label" | "stdio" | "forwardSignals"
> {
  /** A command line, as a shell takes it. */
  head: string;
  /** Prepares each checkout of a revision. Without it, the installed dependencies are shared. */
  setup?: string;
  /** Runs of each side that come first and are not stored. Default: 1. */
  warmup?: number;
  /** What the runs' labels start with. Default: a new name. */
  label?: string;
  /** Go on when a command fails. */
  ignoreFailure?: boolean;
  /** What is judged. Default: busy. */
  measure?: MeasureName;
  /** Start no pair that would end later than this. */
  maxTime?: Milliseconds;
  /** Never run the two sides at once. */
  inTurns?: boolean;
}

export function checkExperiment(options: ExperimentOptions & { runs?: number; precision?: number }): void {
  const { runs = 1, warmup = 0, precision = 1, maxTime = 1, measure = "busy" } = options;
  if (!Number.isInteger(runs) || runs < 1 || !Number.isInteger(warmup) || warmup < 0)
    throw new SmileyError("Runs must be a whole number of 1 or more, and warm-ups of 0 or more.", "usage");
  if (![precision, maxTime].every((value) => typeof value === "number" && value > 0))
    throw new SmileyError("The precision and the most time must be above zero.", "usage");
  if (!MEASURE_NAMES.includes(measure))
    throw new SmileyError(`The measure must be one of ${MEASURE_NAMES.join(", ")}.`, "usage");
  programOf(options.head);
  checkOptions({ ...options, label: null });
}

/** Records what the experiment is going to judge or gate on, without being told twice. */
export function withWhatIsJudged<Options extends ExperimentOptions>(
  options: Options,
  gated: GaugeName[] = [],
): Options {
  const judged = [options.measure, ...gated];
  if (judged.includes("calls") && options.mode === "sample")
    throw new SmileyError("--mode sample counts no calls, so there are none to gate on.", "usage");
  return {
    ...options,
    requests: options.requests ?? options.load !== undefined,
    memory: options.memory || judged.includes("live"),
    allocations: options.allocations || judged.includes("alloc"),
  };
}
