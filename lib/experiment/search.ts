// Bisection under noise. It knows nothing of git or of processes: `Scales` measures, and this decides.
import { type Series, compareLogs, differences, logTimes } from "../analysis/compare/series";
import { margin, median, squaredDeviations, sum } from "../analysis/compare/statistics";
import { LEAST_RUNS, type Verdict } from "../analysis/compare/types";

/** What the ends are measured for, a step towards the culprit, and the culprit against its parent. */
export type Stage = "ends" | "step" | "confirm";

export interface Scales {
  /** Makes a commit ready to be measured. False if its setup or its command fails. */
  prepare(commit: string): Promise<boolean>;
  /** Records one more pair. Null if the head's command fails. */
  weigh(
    base: string,
    head: string,
    stage: Stage,
  ): Promise<{ base: number; head: number; quantum: number } | null>;
  /** Called before each step, with the last good commit and then all that may be the culprit. */
  narrowed?(line: string[]): void;
  isTimeUp(): boolean;
}

export interface SearchLimits {
  /** The most pairs for one decision. */
  mostPairs: number;
  /** Ends that are known to differ by less than this ratio count as the same. */
  leastRatio: number;
}

export interface Attempt {
  commit: string;
  /** What it was measured against. */
  against: string | null;
  stage: Stage;
  /** A step that is as fast as the good end is `unclear`: no run can show that nothing changed. */
  verdict: Verdict | "skipped";
  ratio: number | null;
  pairs: number;
}

export interface Finding {
  outcome: "found" | "same-ends" | "skipped" | "unconfirmed" | "out-of-time";
  /** The culprit alone if it was found, and otherwise the commits that it may be. */
  suspects: string[];
}

/** A verdict is sought after every pair, so each look must be much stricter than a single test would be. */
const LOOK_CONFIDENCE = 0.998;
/** A step ends once one answer is a thousand times as likely as the other. */
const DECISIVE = Math.log(1000);
/** How often the search goes back after a culprit fails its confirmation. */
const RETRIES = 2;

export class Search {
  readonly attempts: Attempt[] = [];
  /** The logarithms of the ratios of every decision so far, which together tell the noise. */
  private readonly history: number[][] = [];
  private readonly broken = new Set<string>();

  constructor(
    private readonly scales: Scales,
    private readonly limits: SearchLimits,
    private readonly onAttempt?: (attempt: Attempt) => void,
  ) {}

  /** `line` starts at the good commit and ends at the bad one, each the parent of the next. Both must work. */
  async run(line: string[]): Promise<Finding> {
    let gap = await this.difference(line[0], line.at(-1)!, "ends");
    if (gap === null) return this.gaveUp("same-ends", []);
    for (let retries = RETRIES; ; retries--) {
      const [good, bad] = await this.narrow(line, gap);
      const suspects = line.slice(good + 1, bad + 1);
      if (suspects.length > 1) return this.gaveUp("skipped", suspects);
      if ((await this.difference(line[good], line[bad], "confirm")) !== null)
        return { outcome: "found", suspects };
      // A step went wrong, or the slowdown came in parts. It still lies on one side of here.
      const halves = retries === 0 ? [] : [line.slice(0, good + 1), line.slice(bad)];
      const whole = line;
      for (const half of halves.filter(({ length }) => length > 1)) {
        const rest = await this.difference(half[0], half.at(-1)!, "ends", gap / 3);
        if (rest === null) continue;
        [line, gap] = [half, rest];
        break;
      }
      if (line === whole) return this.gaveUp("unconfirmed", line.slice(1));
    }
  }

  private note(attempt: Attempt): void {
    this.attempts.push(attempt);
    this.onAttempt?.(attempt);
  }

  private gaveUp(outcome: Finding["outcome"], suspects: string[]): Finding {
    return { outcome: this.scales.isTimeUp() ? "out-of-time" : outcome, suspects };
  }

  /** Gives the last good index and the first bad one. Only broken commits lie between them. */
  private async narrow(line: string[], gap: number): Promise<[good: number, bad: number]> {
    let [good, bad] = [0, line.length - 1];
    while (!this.scales.isTimeUp()) {
      const next = this.nextIndex(line, good, bad);
      if (next === undefined) break;
      this.scales.narrowed?.(line.slice(good, bad + 1));
      const answer = (await this.scales.prepare(line[next]))
        ? await this.step(line[0], line[next], gap)
        : "broken";
      if (answer === "broken") this.skip(line[next]);
      else if (answer === "bad") bad = next;
      else if (answer === "good") good = next;
    }
    return [good, bad];
  }

  /** The middle of the longest stretch without a broken commit, since those come in rows. */
  private nextIndex(line: string[], good: number, bad: number): number | undefined {
    const walls = [...line.keys()].filter(
      (index) =>
        index === good || index === bad || (index > good && index < bad && this.broken.has(line[index])),
    );
    const [from, to] = walls
      .slice(1)
      .map((wall, at) => [walls[at], wall])
      .reduce((longest, each) => (each[1] - each[0] > longest[1] - longest[0] ? each : longest));
    return to - from > 1 ? (from + to) >> 1 : undefined;
  }

  private skip(commit: string): void {
    this.broken.add(commit);
    this.note({ commit, against: null, stage: "step", verdict: "skipped", ratio: null, pairs: 0 });
  }

  /** Yields the logarithms of all pairs so far, after each new one. */
  private async *pairs(
    base: string,
    head: string,
    stage: Stage,
  ): AsyncGenerator<Series & { samples: number }> {
    const values: Series = { base: [], head: [], paired: true };
    const slot = this.history.push([]) - 1;
    while (values.base.length < this.limits.mostPairs) {
      const pair = await this.scales.weigh(base, head, stage);
      if (pair === null) return;
      values.base.push(pair.base);
      values.head.push(pair.head);
      const logs = logTimes(values, pair.quantum);
      this.history[slot] = differences(logs);
      yield logs;
      if (this.scales.isTimeUp()) return;
    }
  }

  /** By how much `head` is slower, as a logarithm. Null if it is not clearly slower by `least` or more. */
  private async difference(base: string, head: string, stage: Stage, least = 0): Promise<number | null> {
    if (this.scales.isTimeUp()) return null;
    const attempt: Attempt = {
      commit: head,
      against: base,
      stage,
      verdict: "too-few-runs",
      ratio: null,
      pairs: 0,
    };
    const negligible = Math.max(least, Math.log(this.limits.leastRatio));
    const ready = (await this.scales.prepare(base)) && (await this.scales.prepare(head));
    for await (const logs of ready ? this.pairs(base, head, stage) : []) {
      const estimate = compareLogs(logs);
      [attempt.pairs, attempt.ratio] = [logs.base.length, Math.exp(estimate.difference)];
      if (attempt.pairs < LEAST_RUNS) continue;
      const reach = margin(estimate, LOOK_CONFIDENCE);
      const direction = estimate.difference > 0 ? "slower" : "faster";
      attempt.verdict = Math.abs(estimate.difference) > reach ? direction : "unclear";
      // A few more than the least, since every later step relies on this size and this noise.
      const isSettled = attempt.verdict !== "unclear" || estimate.difference + reach < negligible;
      if (isSettled && attempt.pairs >= LEAST_RUNS + 2) break;
    }
    this.note(attempt);
    const size = Math.log(attempt.ratio ?? 1);
    return attempt.verdict === "slower" && size >= least ? size : null;
  }

  /** Wald's sequential test of "as fast as the good end" against "slower by `gap`". */
  private async step(
    good: string,
    commit: string,
    gap: number,
  ): Promise<"good" | "bad" | "broken" | "cut-short"> {
    let ratios: number[] = [];
    let isDecided = false;
    for await (const logs of this.pairs(good, commit, "step")) {
      ratios = differences(logs);
      const own = squaredDeviations(ratios) / Math.max(ratios.length - 1, 1);
      const evidence = (ratios.length * gap * (median(ratios) - gap / 2)) / Math.max(own, this.variance());
      isDecided = ratios.length >= 2 && Math.abs(evidence) >= DECISIVE;
      if (isDecided) break;
    }
    if (!isDecided && ratios.length < this.limits.mostPairs)
      return this.scales.isTimeUp() ? "cut-short" : "broken";
    const isBad = median(ratios) > gap / 2;
    const verdict = isBad ? "slower" : "unclear";
    this.note({
      commit,
      against: good,
      stage: "step",
      verdict,
      ratio: Math.exp(median(ratios)),
      pairs: ratios.length,
    });
    return isBad ? "bad" : "good";
  }

  private variance(): number {
    const groups = this.history.filter(({ length }) => length > 1);
    return sum(groups.map(squaredDeviations)) / sum(groups.map(({ length }) => length - 1));
  }
}
