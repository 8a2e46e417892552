import { formatCount, plural } from "../../model/format";
import type { FunctionInfo } from "../../model/function";
import type { FunctionIndex, Microseconds } from "../../model/units";
import { type Facts, isProgramCode, shortLocation, timeCost, timeText } from "../facts";
import type { Gap, Place, Suspicion } from "../finding";
import { calledByName, searchTime } from "../search-time";
import { type Search, isFixedList, isItemsOwnList, searchesIn } from "../searches";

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
  const own = hot.map(({ fn }) => fn).filter((fn) => isProgramCode(functions[fn]));
  const near = own.flatMap((fn) => [fn, facts.callerOf(fn) ?? fn]).map((fn) => around(facts, fn));
  // Or V8 has inlined the search into what is hot, and only its count is left.
  const inlined = own.map((host) => ({ host, guests: calledByName(facts, host, MANY_SEARCHES) }));
  for (const fn of new Set([...near, ...inlined.flatMap(({ guests }) => guests)])) {
    const excerpt = facts.excerptOf(fn);
    const hosts = inlined.filter(({ guests }) => guests.includes(fn)).map(({ host }) => host);
    const judged = searchesIn(excerpt).flatMap((search) => judge(facts, fn, search, hosts) ?? []);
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
  search: Search,
  hosts: FunctionIndex[],
): Suspicion | Gap | undefined {
  const [info, excerpt] = [facts.functions[fn], facts.excerptOf(fn)];
  const [from, to] = [excerpt.positionOf(search.start), excerpt.positionOf(search.end)];
  const loop = excerpt.repeating(search);
  const holder = facts.functionAt(info.file!, from.line, from.column) ?? fn;
  if (holder !== fn && around(facts, holder) !== fn) return undefined;
  const text = excerpt.text.slice(search.start, search.end);
  const { time, most, tests } = searchTime(facts, { holder, hosts, text, from, to });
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
  if (inStatement && isItemsOwnList(excerpt, search, loop)) return undefined;
  const rest =
    loop && excerpt.text.slice(loop.start, search.start) + excerpt.text.slice(search.end, loop.end);
  const searches = Math.max(calls ?? 1, ...(inStatement ? calledOnlyIn(facts, info, rest!) : []));
  if (!inStatement && calls !== null && searches < MANY_SEARCHES) return undefined;
  if (tests === null ? time / searches < LONG_SEARCH : tests / searches < LONG_LIST) return undefined;

  const caller = loop === undefined ? loopingCaller(facts, fn, hosts) : undefined;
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

/** The calls of each function of the file that `text` calls, and nothing else does. */
function calledOnlyIn(facts: Facts, { file }: FunctionInfo, text: string): number[] {
  const names = new Set(Array.from(text.matchAll(/([\w$]+)\(/g), (match) => match[1]));
  const source = facts.linesOf(file).join("\n");
  return facts.totals
    .filter(({ fn }) => facts.functions[fn].file === file && names.has(facts.functions[fn].name))
    .filter(({ fn }) => source.split(`${facts.functions[fn].name}(`).length <= 3)
    .map(({ calls }) => calls);
}

function loopingCaller(facts: Facts, fn: FunctionIndex, hosts: FunctionIndex[]): Place | undefined {
  const direct = facts.callerOf(fn) ?? hosts.at(0);
  if (direct === undefined) return undefined;
  const caller = around(facts, direct);
  const excerpt = facts.excerptOf(caller);
  const call = excerpt.callsTo(facts.functions[fn].name).find((each) => excerpt.repeating(each));
  return call && facts.placeOf(caller, excerpt.positionOf(call.start).line);
}
