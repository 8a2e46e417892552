import type { GaugeName, MeasuredOverall, Summary } from "../../analysis/compare/types";
import { formatRatio, gaugeTitle } from "../../analysis/compare/wording";
import { SmileyError } from "../../model/errors";
import { MEASURES } from "../../model/measure";
import { isRegression } from "./comparison";

/** One check that can fail a job. A `blind` one had too few runs to do so, and an `open` one too much noise to pass. */
export interface Gate {
  title: string;
  overall: MeasuredOverall;
  threshold: number;
  outcome: "passed" | "failed" | "open" | "blind";
}

/** A check on what the runs lack must not pass for good, so it throws. */
export function gatesOf({ measures, per }: Summary, names: GaugeName[], threshold: number): Gate[] {
  return [...new Set(names)].map((name) => {
    const overall = measures[name];
    if (overall === undefined) {
      const remedy = name === "calls" ? "smiley run --mode count app.js" : MEASURES[name].remedy;
      const problem = `Cannot gate on ${name}: these runs are compared only by ${Object.keys(measures).join(", ")}.`;
      throw new SmileyError(`${problem} Record whole runs with: ${remedy}`, "not-found");
    }
    return { title: gaugeTitle(name, per), overall, threshold, outcome: outcomeOf(overall, threshold) };
  });
}

function outcomeOf(overall: MeasuredOverall, threshold: number): Gate["outcome"] {
  if (isRegression({ overall }, threshold)) return "failed";
  if (overall.interval === null) return "blind";
  return overall.interval[1] > 1 + threshold / 100 ? "open" : "passed";
}

export function gateText({ title, overall: { ratio, interval }, threshold, outcome }: Gate): string {
  if (outcome === "blind") return `With so few runs, the check of ${title.toLowerCase()} can never fail.`;
  if (outcome === "failed") return `${title}: ${formatRatio(ratio)} is over the threshold of ${threshold}%.`;
  if (outcome === "passed") return `${title}: any growth is within the threshold of ${threshold}%.`;
  return `${title}: no growth over ${threshold}% was shown, but up to ${formatRatio(interval![1])} is not ruled out.`;
}
