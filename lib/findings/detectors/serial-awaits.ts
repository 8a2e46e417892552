import { groupBy } from "../../analysis/compare/group-by";
import { holds } from "../../model/captures";
import { formatCount, plural } from "../../model/format";
import { functionKey } from "../../model/function";
import type { Microseconds } from "../../model/units";
import { placeJson } from "../../query/place";
import { type Await, awaitsOf } from "../awaits";
import { Excerpt } from "../excerpt";
import { type Facts, percent, timeCost, timeText } from "../facts";
import type { Gap, Place, Suspicion } from "../finding";
import { serves } from "../waiters";

const LEAST_COST: Microseconds = 50_000;
const LEAST_SHARE = 0.1;
const LEAST_ROUNDS = 3;
const PAUSE =
  /\bawait\s+(?:[\w$]+\.)*(?:sleep|delay|wait|pause|setTimeout|setImmediate|yield|nap|tick)\s*\(|\bawait new Promise\b.*\bset(?:Timeout|Immediate)\b/;
const ASSIGNED = /^\s*(?:const|let|var)\s+([\w$]+|[[{][^=]*[\]}])\s*(?::[^=]+)?=\s*await\s+(.*\));?\s*$/;

const wordsOf = (text: string): string[] => text.match(/(?<![\w$]|[^.]\.)[A-Za-z_$][\w$]*/g) ?? [];
const shareWords = (a: string, b: string): boolean => wordsOf(a).some((word) => wordsOf(b).includes(word));

type Found = Pick<Suspicion, "title" | "evidence" | "advice"> & { first: Await; cost: Microseconds };

/** Waits that follow each other although none needs the result of the last. */
export function* serialAwaits(facts: Facts): Generator<Suspicion | Gap> {
  const { stored } = facts;
  const least = Math.max(LEAST_COST, LEAST_SHARE * facts.elapsed);
  // A saturated server is never idle, yet its requests wait.
  const waiting = stored.threads().filter(({ idle }) => idle >= least || facts.routes().length > 0);
  if (!holds(stored.run, "waits")) {
    if (waiting[0]?.idle > facts.elapsed / 2)
      yield { question: "what the program waited for", options: ["--mode", "count"] };
    return;
  }
  for (const thread of waiting) {
    for (const own of groupBy(awaitsOf(facts, thread.id), ({ at }) => functionKey(at.fn)).values()) {
      if (own.reduce((sum, each) => sum + Math.max(each.cover, inRequests(facts, each)), 0) < least) continue;
      const excerpt = new Excerpt(facts.linesOf(own[0].at.fn.file), own[0].at.fn);
      for (const { first, cost, ...found } of [...inLoops(facts, excerpt, own), ...inARow(excerpt, own)]) {
        const see = {
          page: "files",
          params: { file: first.at.fn.file!, line: first.at.line! },
          command: ["waits"],
        };
        if (cost >= least)
          yield {
            kind: "serial-awaits",
            ...facts.locate(placeJson(first.at)),
            ...found,
            cost: timeCost(cost),
            see,
          };
      }
    }
  }
}

/** The part of the run that an await's part of all latency stands for. Nothing, if no request waits there. */
function inRequests(facts: Facts, { at, summed }: Await): Microseconds {
  const isHere = (place?: Pick<Place, "file" | "line"> | null): boolean =>
    place?.file === at.fn.file && place?.line === at.line;
  const isAwaited = facts
    .routes()
    .some(({ waits }) => waits.some((wait) => isHere(wait) || isHere(wait.repeatedAt)));
  return isAwaited ? facts.ofRequests(summed) : 0;
}

function* inLoops(facts: Facts, excerpt: Excerpt, awaits: Await[]): Generator<Found> {
  const loops = excerpt.loops().map((loop) => ({
    ...loop,
    from: excerpt.positionOf(loop.start).line,
    to: excerpt.positionOf(loop.end).line,
  }));
  for (const [loop, inside] of groupBy(awaits, ({ at }) =>
    loops.findLast(({ from, to }) => from <= at.line! && at.line! <= to),
  )) {
    // A `while` polls, retries or follows a cursor, and `for await` reads a stream.
    const item =
      loop && /^\s*(?:const|let|var)\s+([\w$]+|[[{].*?[\]}])\s*(?:of\b|in\b|=)/s.exec(loop.head)?.[1];
    if (!loop || !item || /^for\s+await/.test(excerpt.text.slice(loop.start))) continue;
    const first = inside.toSorted((a, b) => b.cover - a.cover)[0];
    const awaited = excerpt.lineAt(first.at.line!).replace(/^.*?\bawait\b/, "await");
    const fedBack = /([\w$]+)\s*=\s*await\s([^;\n]*)/.exec(loop.body);
    const isDeliberate =
      /\b(?:break|return)\b|\bPromise\.all/.test(loop.body) ||
      (fedBack !== null && shareWords(fedBack[1], fedBack[2]));
    const pauses = loop.body
      .split("\n")
      .some((line) => PAUSE.test(line) && !shareWords(item, line.replace(/^.*?\bawait\b/, "")));
    const { fn } = facts.locate(placeJson(first.at));
    const calls = (fn === null ? null : facts.callsOf(fn)) || 1;
    const rounds = first.count / calls;
    // One long loop in a server's process drives it, and calls that overlap outside a server are a pool's workers.
    const isDriver = serves(facts)
      ? calls === 1 && /\b(?:fetch|request|get)\(/.test(awaited)
      : calls > 1 && first.summed > 2 * first.cover && facts.routes().length === 0;
    if (isDeliberate || pauses || isDriver || rounds < LEAST_ROUNDS) continue;
    const cover = Math.min(
      inside.reduce((sum, each) => sum + each.cover, 0),
      facts.elapsed,
    );
    const summed = inside.reduce((sum, each) => sum + each.summed, 0);
    yield {
      first,
      // Waiting also ends later for each turn of the loop that it takes.
      cost: Math.max(Math.min(summed, facts.elapsed, 1.2 * cover), inRequests(facts, first)),
      title: `${placeJson(first.at).function} awaits one by one in a loop, ${formatCount(rounds)} times ${calls === 1 ? "in a row" : "a call"}.`,
      evidence: [
        `${plural(first.count, "wait")} of ${timeText(first.summed / first.count)} on average, in ${plural(calls, "call")}`,
        `the thread was idle behind them for ${timeText(cover)}, ${percent(cover / facts.elapsed)} of the run`,
      ],
      advice:
        "If the rounds do not depend on each other, ask for all at once (one query with IN, or a batch call), or start them together with Promise.all and a limit.",
    };
  }
}

/** Neighbouring lines that each keep an awaited value, and use none of the others'. */
function* inARow(excerpt: Excerpt, awaits: Await[]): Generator<Found> {
  const rows: (Await & { names: string })[][] = [];
  for (const each of awaits.toSorted((a, b) => a.at.line! - b.at.line!)) {
    const [, names, call] = ASSIGNED.exec(excerpt.lineAt(each.at.line!)) ?? [];
    if (names === undefined) continue;
    const row = rows.at(-1);
    const follows =
      row?.at(-1)!.at.line === each.at.line! - 1 && !row.some((earlier) => shareWords(earlier.names, call));
    if (follows) row.push({ ...each, names });
    else rows.push([{ ...each, names }]);
  }
  for (const row of rows.filter(({ length }) => length > 1)) {
    const covers = row.map(({ cover }) => cover);
    yield {
      first: row[0],
      cost: covers.reduce((sum, cover) => sum + cover) - Math.max(...covers),
      title: `${placeJson(row[0].at).function} awaits ${row.length} things one after another, and none uses the result of the last.`,
      evidence: row.map(
        ({ at, count, summed }) =>
          `line ${at.line}: ${plural(count, "wait")} of ${timeText(summed / count)} on average`,
      ),
      advice: "Unless their order matters, start them together: await Promise.all([…]).",
    };
  }
}
