import { capitalized, formatCount, plural } from "../../model/format";
import { MEASURES, type Measure, UNITS, formatAmount, measureNamed } from "../../model/measure";
import type { Amount } from "../../model/units";
import {
  CONFIDENCE,
  type DetailedComparison,
  type GaugeName,
  type MeasuredOverall,
  type Summary,
  type Verdict,
} from "./types";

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

/** A mean that is not a whole number is marked: the count varied from run to run. */
export function formatCalls(calls: number): string {
  const isWhole = Math.abs(calls - Math.round(calls)) < 1e-9;
  return isWhole ? formatCount(calls) : `~${calls < 10 ? Number(calls.toPrecision(2)) : formatCount(calls)}`;
}

export function formatGauge(amount: Amount, name: GaugeName): string {
  return name === "calls" ? formatCalls(amount) : formatAmount(amount, measureNamed(name));
}

function perText(name: GaugeName, per: Summary["per"]): string {
  return per === "run" || name === "live" ? "" : ` per ${per}`;
}

export function gaugeTitle(name: GaugeName, per: Summary["per"]): string {
  if (name === "wall" && per === "request") return "Mean latency";
  return (name === "calls" ? "Calls" : MEASURES[name].title) + perText(name, per);
}

export function gaugeVerdict(verdict: Verdict, name: GaugeName): string {
  if (name === "calls" && isChange(verdict)) return verdict === "slower" ? "more calls" : "fewer calls";
  return verdictWord(verdict, measureNamed(name === "calls" ? "busy" : name));
}

export function headline({ measures, lead, per }: Summary): string {
  const { verdict, ratio, base, head } = measures[lead]!;
  const kind =
    lead === "calls" ? "as many" : `the ${lead === "wall" ? "wall time" : UNITS[MEASURES[lead].unit].noun}`;
  const noun = lead === "wall" && per === "request" ? "the latency" : kind + perText(lead, per);
  const size = `${formatRatio(ratio)} (${ratio.toFixed(ratio < 0.1 ? 3 : 2)}× ${noun})`;
  if (verdict === "too-few-runs") return `Too few runs to judge: ${size} may be noise`;
  if (verdict === "unclear") return `No clear change overall: ${size} is within the noise`;
  const { busy } = measures;
  if (lead === "calls" && busy?.verdict === "unclear")
    return `${capitalized(gaugeVerdict(verdict, lead))}: ${size}, with no clear change in time`;
  const waiting = lead === "wall" && busy ? head - base - (busy.head - busy.base) : 0;
  const cause =
    waiting / (head - base) > 0.5
      ? `, ${formatGauge(Math.abs(waiting), "wall")} ${waiting > 0 ? "more" : "less"} of waiting`
      : "";
  return `${capitalized(gaugeVerdict(verdict, lead))}: ${size}${cause}`;
}

export function isExact({ interval }: MeasuredOverall): boolean {
  return interval !== null && interval[0] === interval[1];
}

export function intervalText(interval: [number, number]): string {
  return `${CONFIDENCE * 100}% interval ${interval.map(formatRatio).join(" to ")}`;
}

/** A sentence for each gauge, the leading one first. */
export function gaugeSentences({ measures, lead, per }: Summary): { text: string; verdict: Verdict }[] {
  return [...new Set([lead, ...(Object.keys(measures) as GaugeName[])])].map((name) => {
    const overall = measures[name]!;
    const { base, head, ratio, interval, verdict } = overall;
    const [title, before, after] = [gaugeTitle(name, per), formatGauge(base, name), formatGauge(head, name)];
    if (isExact(overall) && base === head) return { text: `${title} ${before} on both sides.`, verdict };
    const doubt = interval === null ? "" : isExact(overall) ? ", exactly" : `, ${intervalText(interval)}`;
    const judged =
      name !== lead && isChange(verdict) ? `: ${gaugeVerdict(verdict, name)}, ${formatRatio(ratio)}` : "";
    return { text: `${title} ${before} → ${after}${doubt}${judged}.`, verdict };
  });
}

/** What else a reader should know of the figures. */
export function overallDetails({ overall, base, head, measure, plan, per }: DetailedComparison): string[] {
  const { verdict, interval, runsNeeded } = overall;
  const details: string[] = [];
  const own = [base, head].map(({ smiley }) => formatAmount(smiley, measure)).join(" → ");
  if (base.smiley + head.smiley > 0) details.push(`That leaves out (smiley): ${own}.`);
  if (plan !== null) details.push(plan.description);
  if (verdict !== "unclear" || per === "period") return details;
  if (interval !== null && runsNeeded !== null)
    details.push(
      `At this noise, about ${plural(runsNeeded, "run")} a side would narrow ${MEASURES[measure.name].title.toLowerCase()} to ±5%.`,
    );
  if (plan === null && base.runs[0].status !== "imported")
    details.push("To find a smaller change, use: smiley bench --precision 1");
  return details;
}
