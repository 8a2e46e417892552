import type { BenchProgress } from "../../lib/experiment/bench";
import { formatDuration } from "../../lib/model/format";
import type { Io } from "../io";
import { CLEAR_LINE, bar } from "../terminal/progress-bar";
import { screenOf } from "../terminal/screen";
import { truncate } from "../terminal/text";

const STEPS: Record<BenchProgress["step"], string> = {
  checkout: "Checking out the base",
  setup: "Running the setup command",
  warmup: "Warming up",
  run: "Recording",
};

/** On a terminal, one line that is redrawn. In a log, a line for each step or pair of runs. */
export function benchProgress(io: Io): { update(progress: BenchProgress): void; clear(): void } {
  const { isTerminal, width } = screenOf(io, "stderr");
  const redrawn = isTerminal && io.env.TERM !== "dumb";
  let started = 0;
  return {
    update({ step, done, total }) {
      if (done === 0) started = performance.now();
      const msLeft = ((performance.now() - started) / done) * (total - done);
      const left =
        done === 0
          ? ""
          : `, about ${formatDuration(Math.ceil(msLeft / 1000) * 1000).replace(/\.0+ /, " ")} left`;
      const text = step === "run" ? `${STEPS.run} run ${done + 1} of ${total}${left}` : STEPS[step];
      if (redrawn)
        io.stderr.write(
          CLEAR_LINE + truncate(`${bar(step === "run" ? done / total : 0)}  ${text}`, width - 1),
        );
      else if (done === 0 || (step === "run" && done % 2 === 0)) io.stderr.write(`smiley: ${text}\n`);
    },
    clear() {
      if (redrawn) io.stderr.write(CLEAR_LINE);
    },
  };
}
