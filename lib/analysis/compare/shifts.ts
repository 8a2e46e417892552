// When V8 inlines a function in one version and not in the other, self time moves between it and its caller.
import type { Amount, FunctionIndex } from "../../model/units";
import type { EdgeChange } from "./explain";
import { type Series, compareLogs, logTimes } from "./series";
import { mean, pValue } from "./statistics";
import type { FunctionChange } from "./types";
import { isChange } from "./wording";

/** How much of a change in self time the other party must have made up for. */
const MADE_UP = 2 / 3;
const CALLEES_MOVED = 0.05;

type Row = Pick<FunctionChange, "fn" | "verdict" | "change" | "callsChanged" | "base" | "head">;

/** The callers whose self time changed while their callees' time went the other way, and those callees. */
export function findShifts(
  rows: Row[],
  calleeTimes: (fn: FunctionIndex) => Series,
  edges: () => EdgeChange[],
  perSample: Amount,
): Map<FunctionIndex, "caller" | "callee"> {
  const changed = new Map(rows.filter(({ verdict }) => isChange(verdict)).map((row) => [row.fn, row]));
  const shifts = new Map<FunctionIndex, "caller" | "callee">();
  for (const { fn, change, base, head } of changed.values()) {
    if (base === null || head === null) continue;
    const below = calleeTimes(fn);
    // A large total is noisy enough to hide any change, which is no sign that it stood still.
    const moved = pValue(compareLogs(logTimes(below, perSample))) < CALLEES_MOVED;
    if (moved && (mean(below.base) - mean(below.head)) / change > MADE_UP) shifts.set(fn, "caller");
  }
  for (const { caller, callee } of shifts.size === 0 ? [] : edges()) {
    const row = changed.get(callee);
    // An inlined function is still counted, so its calls stay.
    if (row === undefined || row.callsChanged || shifts.get(caller) !== "caller" || shifts.has(callee))
      continue;
    const isCountedOnOneSide =
      (row.base === null) !== (row.head === null) && (row.base ?? row.head)!.calls !== null;
    if (!isCountedOnOneSide && -changed.get(caller)!.change / row.change > MADE_UP)
      shifts.set(callee, "callee");
  }
  return shifts;
}
