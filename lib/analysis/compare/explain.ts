import { type FunctionInfo, displayName } from "../../model/function";
import { type Measure, UNITS } from "../../model/measure";
import type { FunctionIndex, Amount } from "../../model/units";
import type { Sides } from "./basis";
import { groupBy } from "./group-by";
import type { MatchedRuns } from "./matched-runs";
import type { FunctionChange } from "./types";
import { formatFactor, formatRatio, isChange } from "./wording";

/** Beside a change in calls, or with no test behind it, only a difference this large is put into words. */
const STRIKING_RATIO = 1.5;
const STRIKING_SAMPLES = 20;

function striking(ratio: number): boolean {
  return Math.max(ratio, 1 / ratio) >= STRIKING_RATIO;
}

function frequency(base: number, head: number): string {
  const ratio = head / base;
  if (ratio >= 1.1) return `called ${formatFactor(ratio)} as often`;
  if (ratio <= 0.5) return `called ${formatFactor(1 / ratio)} less often`;
  const percent = formatRatio(ratio)
    .replace(/^[+-]/, "")
    .replace(/^0\.0%$/, "slightly");
  return `called ${percent} ${ratio > 1 ? "more" : "less"} often`;
}

/** Says whether a function runs more often or each call costs more. `testedRatio` comes with a verdict. */
export function explain(
  { base, head, verdict, presence, callsChanged }: Omit<FunctionChange, "explanation" | "shifted">,
  testedRatio: number | null,
  perSample: Amount,
  { unit }: Measure,
): string[] {
  const { more, less } = UNITS[unit];
  const speed = (ratio: number): string =>
    ratio > 1 ? `${formatFactor(ratio)} ${more}` : `${formatFactor(1 / ratio)} ${less}`;
  if (base === null || head === null) return presence === null ? [] : [presence];
  const measurable = Math.min(base.self, head.self) >= perSample;
  const selfRatio = head.self / base.self;
  const large = measurable && Math.max(base.self, head.self) >= STRIKING_SAMPLES * perSample;
  const phrases: string[] = [];
  if (callsChanged && base.calls && head.calls) {
    phrases.push(frequency(base.calls, head.calls));
    const perCall = selfRatio / (head.calls / base.calls);
    if (large && striking(perCall))
      phrases.push(`each call ${isChange(verdict) ? "" : "seems "}${speed(perCall)}`);
  } else if (testedRatio !== null && measurable) {
    // Far from 1, the test's ratio is blunted by the sample that it adds to each time.
    const ratio = striking(testedRatio) ? selfRatio : testedRatio;
    phrases.push(`${base.calls && head.calls ? "each call " : ""}${speed(ratio)}`);
  } else if (verdict === "too-few-runs" && large && striking(selfRatio) && base.calls && head.calls)
    phrases.push(`each call seems ${speed(selfRatio)}`);
  // A side with less than a sample gives no factor.
  else if (isChange(verdict)) phrases.push(verdict === "slower" ? more : less);
  return phrases;
}

export function shiftPhrase(
  role: "caller" | "callee" | undefined,
  change: Amount,
  { unit }: Measure,
): string[] {
  if (role === undefined) return [];
  return [
    `${UNITS[unit].noun} moved ${change > 0 ? "in from" : "out to"} its ${role === "caller" ? "callees" : "caller"}`,
  ];
}

/**
 * A change inside Node or a dependency is usually caused by the code that calls it. The returned function
 * follows the callers whose time changed most, up to the first that is the user's own or that they had counted.
 */
export function ownCallerFinder(
  runs: MatchedRuns,
  edges: () => EdgeChange[],
): (fn: FunctionIndex, sign: number) => FunctionInfo | null {
  const ofInterest = (fn: FunctionIndex): boolean =>
    runs.functions[fn].origin === "own" || runs.functions[fn].counted;
  let byCallee: Map<FunctionIndex, EdgeChange[]> | undefined;
  return (start, sign) => {
    byCallee ??= groupBy(edges(), ({ callee }) => callee);
    const visited = new Set<FunctionIndex>();
    for (let fn = start; !ofInterest(fn);) {
      visited.add(fn);
      const [most] = (byCallee.get(fn) ?? [])
        .filter(({ caller, change }) => !visited.has(caller) && change * sign > 0)
        .sort((a, b) => (b.change - a.change) * sign);
      if (most === undefined) return null;
      fn = most.caller;
      if (ofInterest(fn)) return runs.functions[fn];
    }
    return null;
  };
}

export function underPhrase(caller: FunctionInfo | null): string[] {
  return caller === null ? [] : [`under ${displayName(caller)}`];
}

export interface EdgeChange {
  caller: FunctionIndex;
  callee: FunctionIndex;
  change: number;
}

/** Reading every run's edges is slow, so the returned function does it when it is first called. */
export function edgeChanges(runs: MatchedRuns, weights: Sides<number[]>): () => EdgeChange[] {
  const read = (): EdgeChange[] => {
    const changes = new Map<number, EdgeChange>();
    for (const [side, sign] of [["base", -1] as const, ["head", 1] as const])
      for (const [run, { stored, shared }] of runs[side].entries())
        for (const edge of stored.edges()) {
          const [caller, callee] = [shared[edge.caller], shared[edge.callee]];
          const key = caller * runs.functions.length + callee;
          const change = (changes.get(key)?.change ?? 0) + sign * edge.weight * weights[side][run];
          changes.set(key, { caller, callee, change });
        }
    return [...changes.values()];
  };
  let known: EdgeChange[] | undefined;
  return () => (known ??= read());
}
