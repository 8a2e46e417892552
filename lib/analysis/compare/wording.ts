import { capitalized, formatCount, plural } from "../../model/format";
import { MEASURES, type Measure, UNITS, formatAmount } from "../../model/measure";
import type { Amount } from "../../model/units";
import { CONFIDENCE, type DetailedComparison, type Verdict } from "./types";

export function verdictWord(verdict: Verdict, { unit }: Measure): string {
  const { more, less } = UNITS[unit];
  return { slower: more, faster: less, unclear: "unclear", "too-few-runs": "too few runs" }[verdict];
}

export function isChange(verdict: Verdict): boolean {
  return verdict === "slower" || verdict === "faster";
}

/** "3×", "1.25×", "120×". */
export function formatFactor(factor: number): string {
  return `${factor >= 100 ? formatCount(factor) : Number(factor.toPrecision(3))}×`;
}

/** A ratio as "+12.5%" or "-3.0%". */
export function formatRatio(ratio: number): string {
  const percent = (ratio - 1) * 100;
  const size = Math.abs(percent) >= 99.95 ? formatCount(Math.abs(percent)) : Math.abs(percent).toFixed(1);
  return `${size === "0.0" ? "" : percent < 0 ? "-" : "+"}${size}%`;
}

export function formatChange(change: Amount, measure: Measure): string {
  return `${change > 0 ? "+" : ""}${formatAmount(change, measure)}`;
}

export function headline({ overall, measure }: Pick<DetailedComparison, "overall" | "measure">): string {
  const { verdict, ratio } = overall;
  const size = `${formatRatio(ratio)} (${ratio.toFixed(ratio < 0.1 ? 3 : 2)}× the ${UNITS[measure.unit].noun})`;
  if (verdict === "too-few-runs") return `Too few runs to judge: ${size} may be noise`;
  if (verdict === "unclear") return `No clear change overall: ${size} is within the noise`;
  return `${capitalized(verdictWord(verdict, measure))}: ${size}`;
}

/** The sentences under the headline. */
export function overallDetails({ overall, base, head, measure }: DetailedComparison): string[] {
  const { interval, runsNeeded } = overall;
  const pair = (...sides: Amount[]): string => sides.map((side) => formatAmount(side, measure)).join(" → ");
  const range = interval && `, ${CONFIDENCE * 100}% interval ${interval.map(formatRatio).join(" to ")}`;
  const details = [`${MEASURES[measure.name].title} ${pair(overall.base, overall.head)}${range ?? ""}.`];
  if (base.smiley + head.smiley > 0)
    details.push(`That leaves out (smiley): ${pair(base.smiley, head.smiley)}.`);
  if (Math.max(base.idle / overall.base, head.idle / overall.head) > 0.1)
    details.push(`Idle time, which is not judged: ${pair(base.idle, head.idle)}.`);
  if (interval !== null && runsNeeded !== null)
    details.push(`At this noise, about ${plural(runsNeeded, "run")} a side would narrow that to ±5%.`);
  return details;
}
