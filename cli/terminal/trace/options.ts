import type { Command } from "commander";
import { STEP_FILTER } from "../../../lib/query/queries/replay";
import { withInput } from "../../options";

/** The options that `replay` and `monitor` share: a `StepFilter` and `PrintOptions`. */
export function withStepOptions(command: Command): Command {
  return withInput(command, STEP_FILTER)
    .option("--timestamps", "show each step's time from the start of the run")
    .option("--full-paths", "show whole paths, not only file names")
    .option("--json", "print one step a line, as JSON");
}
