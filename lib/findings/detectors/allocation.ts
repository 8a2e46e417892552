import { inMeasure, measuresOf } from "../../analysis/measures";
import { weigh } from "../../analysis/totals";
import { formatBytes, plural } from "../../model/format";
import type { FunctionIndex } from "../../model/units";
import { type Facts, isProgramCode, percent, timeCost } from "../facts";
import type { Gap, Suspicion } from "../finding";

/** Of the busy time. Parsers and compilers spend a tenth or two collecting, and are well. */
const COSTLY_COLLECTING = 0.25;
const SOME_COLLECTING = 0.03;
const LEAST_BYTES = 100e6;
/** Of all bytes: one function must stand out, or there is no place to edit. */
const LEAST_SHARE = 0.4;

/** One function that makes most of the garbage, in a run that pays for collecting it. */
export function* allocation(facts: Facts): Generator<Suspicion | Gap> {
  const { stored, functions, collecting, busy } = facts;
  if (collecting < SOME_COLLECTING * busy) return;
  if (!measuresOf(stored).includes("alloc")) {
    if (collecting >= COSTLY_COLLECTING * busy && facts.matters(collecting))
      yield {
        question: `who made the garbage whose collection took ${percent(collecting / busy)} of the busy time`,
        options: ["--allocations"],
      };
    return;
  }
  const allocated = inMeasure(stored, "alloc");
  const { weight } = weigh(
    stored.tree(),
    stored.threads().map(({ id }) => allocated.samples(id)),
  );
  // What a built-in allocates is its caller's doing.
  const bytesOf = new Map<FunctionIndex | undefined, number>();
  for (const [node, bytes] of weight.entries()) {
    const fn = bytes > 0 ? facts.innermost(node, isProgramCode) : undefined;
    bytesOf.set(fn, (bytesOf.get(fn) ?? 0) + bytes);
  }
  const all = weight.reduce((sum, bytes) => sum + bytes, 0);
  const [fn, bytes] = [...bytesOf].sort((a, b) => b[1] - a[1])[0] ?? [];
  if (fn === undefined || bytes < Math.max(LEAST_BYTES, LEAST_SHARE * all)) return;
  const cost = Math.min(collecting + facts.totalsOf(fn).total, busy);
  if (!facts.matters(cost) || (functions[fn].origin === "package" && collecting < COSTLY_COLLECTING * busy))
    return;
  const calls = facts.callsOf(fn);
  yield {
    kind: "allocation",
    ...facts.placeOf(fn),
    title: `${facts.placeOf(fn).function} allocates ${formatBytes(bytes)}, ${percent(bytes / all)} of all that the program does.`,
    cost: timeCost(cost),
    evidence: [
      `collecting garbage took ${facts.ofBusy(collecting)}`,
      `the function itself took ${facts.ofBusy(facts.totalsOf(fn).total)}`,
      ...(calls ? [`${formatBytes(bytes / calls)} a call, in ${plural(calls, "call")}`] : []),
    ],
    advice:
      "Reuse objects and arrays, and replace chains of map, filter and spread by one loop. If it is small functions that it calls which allocate, --no-inlining names them.",
    see: { page: "functions", params: { measure: "alloc" }, command: ["stats", "--measure", "alloc"] },
  };
}
