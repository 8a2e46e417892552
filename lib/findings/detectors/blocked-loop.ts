import { groupBy } from "../../analysis/compare/group-by";
import { holds } from "../../model/captures";
import { plural } from "../../model/format";
import type { Microseconds } from "../../model/units";
import { type Facts, isOwnCode, isProgramCode, timeCost, timeText } from "../facts";
import type { Gap, Suspicion } from "../finding";
import { type Hold, holdsOf } from "../holds";
import { slowPatternUnder } from "../patterns";
import { serves, waitersIn } from "../waiters";
import { isSyncCall } from "./sync-io";

const LONG_CALL: Microseconds = 15_000;
/** Where counts do not show long calls, many short ones in a row look the same in samples. They rarely last this long. */
const LONG_HOLD: Microseconds = 50_000;
const MOSTLY = 0.7;
const LONGEST_PATTERN = 100;

const lengthOf = (some: Hold[]): Microseconds => some.reduce((sum, { length }) => sum + length, 0);

/** A function that runs for long without a break, in a thread that others wait for. */
export function* blockedLoop(facts: Facts): Generator<Suspicion | Gap> {
  const { stored, functions } = facts;
  if (serves(facts) && !holds(stored.run, "requests"))
    yield { question: "which routes are slow, and what blocks them", options: ["--requests"] };
  for (const { thread, since, heldUpBy } of waitersIn(facts)) {
    const tree = stored.tree();
    const ignored = facts.marked((info) => isSyncCall(info) || info.file === "node:internal/modules/helpers");
    const all = [...holdsOf(facts, thread.id, since, ignored)].filter(({ node }) =>
      isProgramCode(functions[tree.fn[node]]),
    );
    // A recursive function holds at several depths at once.
    const outermost = all.filter(
      ({ node }) => facts.innermost(tree.parent[node], (_, fn) => fn === tree.fn[node]) === undefined,
    );
    const blockers = [...groupBy(outermost, ({ node }) => tree.fn[node])].flatMap(([fn, own]) => {
      const { total } = facts.totalsOf(fn);
      const isSlow = total / (facts.callsOf(fn) ?? Infinity) >= LONG_CALL;
      const long = own.filter(({ length }) => isSlow || length >= LONG_HOLD);
      const time = lengthOf(long);
      const longest = long.toSorted((a, b) => b.length - a.length)[0];
      const rank = 2 * Number(isOwnCode(functions[fn])) + Number(isSlow);
      return facts.matters(time) && time >= MOSTLY * total ? [{ fn, long, time, longest, rank }] : [];
    });
    type Blocker = (typeof blockers)[number];
    const isUnder = (inner: Blocker, outer: Blocker): boolean =>
      facts.innermost(tree.parent[inner.longest.node], (_, fn) => fn === outer.fn) !== undefined;
    // Of one stack, the place to edit is the user's innermost function whose calls are long.
    const beats = (a: Blocker, b: Blocker): boolean =>
      isUnder(a, b)
        ? a.rank >= b.rank && a.time >= b.time / 3
        : isUnder(b, a) && (a.rank > b.rank || b.time < a.time / 3);
    for (const { fn, long, time, longest } of blockers.filter(
      (each) => !blockers.some((other) => other !== each && beats(other, each)),
    )) {
      const waited = heldUpBy(fn, longest.length);
      if (waited.length === 0) continue;
      const pattern = slowPatternUnder(facts, fn);
      const place = facts.placeOf(pattern?.fn ?? fn, pattern?.line);
      const count = facts.callsOf(pattern?.fn ?? fn);
      const cause =
        pattern === undefined
          ? ""
          : ` in the regular expression /${pattern.source.slice(0, LONGEST_PATTERN)}/`;
      yield {
        kind: "blocked-loop",
        ...place,
        title: `${place.function} blocks the event loop${cause}, while other work waits.`,
        cost: timeCost(facts.withCollections(Math.max(time, facts.totalsOf(fn).total))),
        evidence: [
          `it held the loop ${plural(long.length, "time")}, for up to ${timeText(longest.length)}: ${facts.ofBusy(time)}`,
          ...(count ? [`it was called ${plural(count, "time")}`] : []),
          ...waited,
        ],
        advice:
          pattern === undefined
            ? "Move the work to a worker thread, keep its result, or cut it into pieces with await setImmediate() between them."
            : "Rewrite the pattern so that no text can match in two ways, as with (a+)+, and limit the length of its input.",
        see: { page: "function", params: { fn }, command: ["stats", "--lines", facts.referenceTo(fn)] },
      };
    }
  }
}
