import { formatCount, plural } from "../../model/format";
import type { FunctionInfo } from "../../model/function";
import type { FunctionIndex, Microseconds } from "../../model/units";
import { placedLineTimes } from "../../query/line-times";
import { Excerpt } from "../excerpt";
import { type Facts, isProgramCode, shortLocation, timeCost, timeText } from "../facts";
import type { Gap, Suspicion } from "../finding";
import { type Search, isFixedList, searchesIn } from "../searches";

const HOTTEST_READ = 6;
const MANY_SEARCHES = 100;
/** A map or set wins only over lists of some length. */
const LONG_LIST = 50;
const LONG_SEARCH: Microseconds = 1;

const ADVICE: Record<Search["how"], string> = {
  callback: "Build a Map keyed by what is compared once, before the loop, and look each item up in it.",
  loop: "Build a Map keyed by what is compared once, before the outer loop, and look each item up in it.",
  value: "Keep the values in a Set, or in a Map from value to index, and ask that.",
  copy: "Change one list or object in place: push to it or assign to it, and read a queue by an index.",
};

const isCallback = ({ name }: FunctionInfo): boolean => / callback(?: in |$)/.test(name);

/** A search of a long list that is made again and again. */
export function* quadratic(facts: Facts): Generator<Suspicion | Gap> {
  const { functions } = facts;
  const hot = facts.totals.slice(0, HOTTEST_READ).filter(({ self }) => facts.matters(self * 3));
  // What is hot may be the comparison, and the search be its caller.
  const near = hot.flatMap(({ fn }) => (isProgramCode(functions[fn]) ? [fn, facts.callerOf(fn) ?? fn] : []));
  for (const fn of new Set(near.map((each) => around(facts, each)))) {
    const excerpt = new Excerpt(facts.linesOf(functions[fn].file), functions[fn]);
    const judged = searchesIn(excerpt).flatMap((search) => judge(facts, fn, excerpt, search) ?? []);
    yield* judged.filter((each) => "question" in each);
    // `a.filter((x) => b.includes(x))` is one fault.
    yield* judged
      .filter((each) => "cost" in each)
      .sort((a, b) => b.cost.value - a.cost.value)
      .slice(0, 1);
  }
}

/** The function that a callback is written in. */
function around(facts: Facts, fn: FunctionIndex): FunctionIndex {
  const { file, line, column, name } = facts.functions[fn];
  if (!/(?:^|\.)(?:map|forEach|filter|flatMap|reduce|some|every|find\w*|from|sort) callback/.test(name))
    return fn;
  const outer = facts.functionAt(
    file!,
    line!,
    column! - 1,
    (info) => info.line !== info.endLine || !isCallback(info),
  );
  return outer === undefined ? fn : around(facts, outer);
}

function judge(
  facts: Facts,
  fn: FunctionIndex,
  excerpt: Excerpt,
  search: Search,
): Suspicion | Gap | undefined {
  const info = facts.functions[fn];
  const [from, to] = [excerpt.positionOf(search.start), excerpt.positionOf(search.end)];
  const loop = excerpt.repeating(search);
  const holder = facts.functionAt(info.file!, from.line, from.column) ?? fn;
  if (holder !== fn && around(facts, holder) !== fn) return undefined;
  const { time, most, tests } = measure(
    facts,
    holder,
    excerpt.text.slice(search.start, search.end),
    from,
    to,
  );
  if (!facts.matters(time) || isFixedList(search.list, facts.linesOf(info.file))) return undefined;

  const calls = facts.callsOf(holder);
  if (calls === null && loop === undefined) {
    const options =
      info.package === null ? ["--mode", "count"] : ["--mode", "count", "--include-package", info.package];
    return {
      question: `whether ${search.what} at ${shortLocation({ ...info, ...from })} runs in a loop`,
      options,
    };
  }
  // Inside a loop statement, calls give only the least number of searches. What the loop also calls may give more.
  const inStatement = loop !== undefined && excerpt.text[loop.start] !== "." && holder === fn;
  const rest =
    loop && excerpt.text.slice(loop.start, search.start) + excerpt.text.slice(search.end, loop.end);
  const searches = Math.max(calls ?? 1, ...(inStatement ? calledOnlyIn(facts, info, rest!) : []));
  if (!inStatement && calls !== null && searches < MANY_SEARCHES) return undefined;
  if (tests === null ? time / searches < LONG_SEARCH : tests / searches < LONG_LIST) return undefined;

  const caller = loop === undefined ? loopingCaller(facts, fn) : undefined;
  const place = caller && search.how !== "loop" ? caller : facts.placeOf(fn, from.line);
  const known = calls !== null && !inStatement;
  const verb = search.how === "copy" ? "copies" : "searches";
  return {
    kind: "quadratic",
    ...place,
    title: `${place.function} ${verb} a list inside a loop, so its time grows with the square of the input.`,
    cost: timeCost(facts.withCollections(most)),
    evidence: [
      `${search.what} at ${shortLocation({ ...info, ...from })} took ${facts.ofBusy(time)}`,
      known && `it ran ${plural(searches, "time")}, at ${timeText(time / searches)} each`,
      tests !== null &&
        `it tested ${formatCount(tests)} items${known ? `, ${formatCount(tests / searches)} a search` : ""}`,
      loop && `the loop around it starts at line ${excerpt.positionOf(loop.start).line}`,
      caller && `${caller.function} calls ${info.name} in a loop, at ${shortLocation(caller)}`,
    ].filter((line) => typeof line === "string"),
    advice: ADVICE[search.how],
    see: {
      page: "function",
      params: { fn: holder },
      command: ["stats", "--lines", facts.referenceTo(holder)],
    },
  };
}

type Position = { line: number; column: number };

/** `time` is that of the search's own lines and callees. Optimised code blurs lines, so `most` takes all the holder's. */
function measure(
  facts: Facts,
  holder: FunctionIndex,
  text: string,
  from: Position,
  to: Position,
): { time: Microseconds; most: Microseconds; tests: number | null } {
  const { functions, stored } = facts;
  const { file } = functions[holder];
  const order = ({ line, column }: Pick<FunctionInfo, "line" | "column">): number => line! * 1e6 + column!;
  const isInside = (info: FunctionInfo): boolean =>
    info.file === file && order(info) > order(from) && order(info) < order(to);
  const words = new Set(text.match(/[\w$]+/g));
  const isNamed = (info: FunctionInfo): boolean =>
    isProgramCode(info) && words.has(info.name.split(".").at(-1)!);
  const callees = facts
    .edges()
    .filter(
      ({ caller, callee }) =>
        caller === holder && callee !== holder && (isInside(functions[callee]) || isNamed(functions[callee])),
    );
  const below = callees.reduce((sum, { weight }) => sum + weight, 0);
  const onLines = placedLineTimes(stored, file!)
    .filter(
      ({ fn, line }) =>
        fn === holder &&
        ((line >= from.line && line <= to.line) ||
          callees.some(
            ({ callee }) => functions[callee].line! <= line && line <= functions[callee].endLine!,
          )),
    )
    .reduce((sum, { duration }) => sum + duration, 0);
  const testers = [...functions.keys()].filter((fn) => isInside(functions[fn]));
  const counts = (testers.length > 0 ? testers.slice(0, 1) : callees.map(({ callee }) => callee)).flatMap(
    (fn) => facts.callsOf(fn) ?? [],
  );
  return {
    time: onLines + below,
    most: facts.totalsOf(holder).self + below,
    tests: counts.length > 0 ? Math.max(...counts) : null,
  };
}

/** The calls of each function of the file that `text` calls, and nothing else does. */
function calledOnlyIn(facts: Facts, { file }: FunctionInfo, text: string): number[] {
  const names = new Set(Array.from(text.matchAll(/([\w$]+)\(/g), (match) => match[1]));
  const source = facts.linesOf(file).join("\n");
  return facts.totals
    .filter(({ fn }) => facts.functions[fn].file === file && names.has(facts.functions[fn].name))
    .filter(({ fn }) => source.split(`${facts.functions[fn].name}(`).length <= 3)
    .map(({ calls }) => calls);
}

function loopingCaller(facts: Facts, fn: FunctionIndex): ReturnType<Facts["placeOf"]> | undefined {
  const direct = facts.callerOf(fn);
  if (direct === undefined) return undefined;
  const caller = around(facts, direct);
  const excerpt = new Excerpt(facts.linesOf(facts.functions[caller].file), facts.functions[caller]);
  const call = excerpt.callsTo(facts.functions[fn].name).find((each) => excerpt.repeating(each));
  return call && facts.placeOf(caller, excerpt.positionOf(call.start).line);
}
