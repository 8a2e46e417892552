import { formatRatio } from "../../lib/analysis/compare/wording";
import type { BenchProgress } from "../../lib/experiment/bench";
import { type BisectProgress, shortCommit } from "../../lib/experiment/commit-scales";
import type { Attempt } from "../../lib/experiment/search";
import { precisionOf } from "../../lib/experiment/stopping";
import { formatDuration, plural } from "../../lib/model/format";
import type { Io } from "../io";
import { CLEAR_LINE, bar } from "../terminal/progress-bar";
import { screenOf } from "../terminal/screen";
import { printable, truncate } from "../terminal/text";

interface Progress<Event> {
  update(event: Event): void;
  clear(): void;
}

const STEPS = {
  checkout: "Checking out",
  setup: "Running the setup command",
  warmup: "Warming up",
} as const;

/** On a terminal `show` redraws one line. In a log it writes only what is `worthLogging`. */
function statusLine(io: Io): {
  show(text: string, worthLogging: boolean): void;
  say(text: string): void;
  clear(): void;
  isRedrawn: boolean;
} {
  const { isTerminal, width } = screenOf(io, "stderr");
  const isRedrawn = isTerminal && io.env.TERM !== "dumb";
  const clear = (): void => void (isRedrawn && io.stderr.write(CLEAR_LINE));
  const say = (text: string): void => {
    clear();
    io.stderr.write(`smiley: ${printable(text)}\n`);
  };
  const show = (text: string, worthLogging: boolean): void => {
    if (isRedrawn) io.stderr.write(CLEAR_LINE + truncate(text, width - 1));
    else if (worthLogging) say(text);
  };
  return { show, say, clear, isRedrawn };
}

function runText({ done, total, plan, soFar }: BenchProgress): string {
  if (plan === undefined) return `Recording run ${done + 1} of ${total}`;
  const precision = soFar && precisionOf(soFar);
  const result =
    soFar && precision !== null ? `: ${formatRatio(soFar.ratio)} ±${precision!.toFixed(1)}% so far` : "";
  return `Pair ${done / 2 + 1}${result}`;
}

export function benchProgress(io: Io): Progress<BenchProgress> {
  const { show, say, clear, isRedrawn } = statusLine(io);
  let started = 0;
  let told: string | undefined;
  return {
    clear,
    update(progress) {
      const { step, done, total, plan } = progress;
      if (plan !== undefined && plan.description !== told)
        say((told = plan.description).replace("sides ran", "sides run"));
      if (done === 0) started = performance.now();
      const msLeft = ((performance.now() - started) / done) * (total - done);
      const left =
        done === 0
          ? ""
          : `, about ${formatDuration(Math.ceil(msLeft / 1000) * 1000).replace(/\.0+ /, " ")} left`;
      const text =
        step === "run" ? runText(progress) + left : STEPS[step] + (step === "checkout" ? " the base" : "");
      const drawn = isRedrawn ? `${bar(step === "run" ? done / total : 0)}  ` : "";
      show(drawn + text, done === 0 || (step === "run" && done % 2 === 0));
    },
  };
}

function attemptText({ commit, against, stage, verdict, ratio, pairs }: Attempt, problem = ""): string {
  if (verdict === "skipped") return `${shortCommit(commit)} is skipped. ${problem.split("\n")[0]}`;
  const word =
    verdict === "slower" ? "slower than" : stage === "step" ? "as fast as" : "not clearly slower than";
  const other = stage === "confirm" ? "its parent" : shortCommit(against!);
  return `${shortCommit(commit)} is ${word} ${other}: ${formatRatio(ratio ?? 1)} in ${plural(pairs, "pair")}`;
}

export function bisectProgress(io: Io): Progress<BisectProgress> {
  const { show, say, clear } = statusLine(io);
  return {
    clear,
    update(progress) {
      if (progress.step === "judged") return say(attemptText(progress.attempt, progress.problem));
      const commit = shortCommit(progress.commit);
      if (progress.step !== "run") return show(`${commit}: ${STEPS[progress.step]}`, false);
      const { stage, pair, suspects } = progress;
      const doing = { ends: "Measuring the ends", step: `Trying ${commit}`, confirm: `Confirming ${commit}` }[
        stage
      ];
      const left = suspects === null ? "" : ` among ${plural(suspects, "commit")}`;
      show(`${doing}${left}, pair ${pair}`, false);
    },
  };
}
