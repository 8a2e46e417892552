import { holds } from "../model/captures";
import { formatDuration, plural } from "../model/format";
import type { FunctionInfo } from "../model/function";
import type { Thread } from "../model/run";
import type { FunctionIndex, Microseconds } from "../model/units";
import { Excerpt } from "./excerpt";
import { type Facts, shortLocation, timeText } from "./facts";

/** Who may be held up while a thread's loop is blocked. A batch job has nobody. */
export interface Waiters {
  thread: Thread;
  /** When they were first seen. What comes before is start-up. */
  since: Microseconds;
  /** Evidence that they waited for `fn`, which ran for up to `longest` at a time. Empty if they did not. */
  heldUpBy(fn: FunctionIndex, longest: Microseconds): string[];
}

const ROUTES_SHOWN = 3;
const NOTICED_BY_A_REQUEST_MS = 2;
const LEAST_TICKS = 3;

/** Node's functions that run only when a client connects or asks. */
function isServing({ origin, name }: FunctionInfo): boolean {
  return (
    origin === "node" &&
    /^(?:parserOnIncoming|onconnection|onServerStream|resOnFinish|onParserExecute)$/.test(name)
  );
}

export function serves(facts: Facts): boolean {
  return facts.functions.some(isServing);
}

/** One entry for each thread that serves requests or keeps an interval. */
export function* waitersIn(facts: Facts): Generator<Waiters> {
  const { stored } = facts;
  const intervals = intervalsOf(facts);
  const routes = facts.routes();
  if (!stored.run.timeOrdered || (intervals.length === 0 && routes.length === 0 && !serves(facts))) return;
  const serving = facts.marked(isServing);
  for (const thread of stored.threads().filter(({ duration, idle }) => facts.matters(duration - idle))) {
    const { node, time } = stored.samples(thread.id);
    const first = node.findIndex((each) => serving[each] === 1);
    const ran = new Set(stored.totals(thread.id).map(({ fn }) => fn));
    const heldUpBy = (fn: FunctionIndex, longest: Microseconds): string[] => [
      ...(holds(stored.run, "requests")
        ? blockedRoutes(facts, fn)
        : first < 0
          ? []
          : ["the thread was serving requests, and could read none meanwhile"]),
      ...intervals
        .filter(
          (each) =>
            ran.has(each.fn) &&
            longest > 2 * each.period &&
            facts.totalsOf(each.fn).total < facts.totalsOf(fn).total / 2,
        )
        .map(
          (each) => `the timer at ${shortLocation(each)}, due every ${timeText(each.period)}, had to wait`,
        ),
    ];
    yield { thread, since: first < 0 ? 0 : time[first], heldUpBy };
  }
}

function blockedRoutes(facts: Facts, fn: FunctionIndex): string[] {
  const near = new Set([
    fn,
    ...facts
      .edges()
      .flatMap(({ caller, callee }) => (caller === fn ? [callee] : callee === fn ? [caller] : [])),
  ]);
  const isNear = (place: { file: string | null; line: number | null }): boolean =>
    [...near].some(
      (each) => facts.functions[each].file === place.file && facts.functions[each].line === place.line,
    );
  return facts
    .routes()
    .map((route) => ({ ...route, ms: route.blockedBy.filter(isNear).reduce((sum, { ms }) => sum + ms, 0) }))
    .filter(({ ms, meanMs }) => ms >= Math.max(NOTICED_BY_A_REQUEST_MS, meanMs / 10))
    .sort((a, b) => b.ms * b.count - a.ms * a.count)
    .slice(0, ROUTES_SHOWN)
    .map(
      ({ route, count, ms, meanMs }) =>
        `${plural(count, "request")} of ${route} waited ${formatDuration(ms)} for it on average, of ${formatDuration(meanMs)}`,
    );
}

interface Interval {
  fn: FunctionIndex;
  file: string | null;
  line: number | null;
  period: Microseconds;
}

/** The program's calls of `setInterval` with a callback written in place and a plain period. */
function intervalsOf(facts: Facts): Interval[] {
  return facts.totals.flatMap(({ fn, calls }) => {
    const { name, file, line, endLine } = facts.functions[fn];
    if (!name.startsWith("setInterval callback") || calls < LEAST_TICKS) return [];
    const excerpt = new Excerpt(facts.linesOf(file), { line, endLine: (endLine ?? 0) + 2 });
    const [call] = excerpt.callsTo("setInterval");
    const period = call && /,\s*([\d_]+)\s*,?\s*\)$/.exec(excerpt.text.slice(call.start, call.end))?.[1];
    return period ? [{ fn, file, line, period: Number(period.replaceAll("_", "")) * 1000 }] : [];
  });
}
