import type { Command } from "commander";
import { DEFAULT_INTERVAL, RANGES } from "../../lib/record/check-options";
import { duration, wholeNumber } from "../options";

/** Adds what `attach` and `top` share. */
export function withProcess(command: Command): Command {
  return command
    .argument("<pid>", "a Node process, as listed by smiley ps", wholeNumber(1))
    .option("--for <time>", "detach after this long, such as 30s", duration)
    .option(
      "--interval <microseconds>",
      "time between samples",
      wholeNumber(...RANGES.interval),
      DEFAULT_INTERVAL,
    )
    .option(
      "--port <port>",
      "where its inspector is or will be, if its flags do not say",
      wholeNumber(1, 65_535),
    )
    .option("--timeout <time>", "how long its inspector has to open (default: 5s)", duration);
}
