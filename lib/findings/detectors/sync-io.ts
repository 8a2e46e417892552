import { plural } from "../../model/format";
import type { FunctionInfo } from "../../model/function";
import type { FunctionIndex, Microseconds } from "../../model/units";
import { type Facts, isOwnCode, isProgramCode, timeCost, timeText } from "../facts";
import type { Suspicion } from "../finding";
import { isLoader } from "../loading";
import { waitersIn } from "../waiters";

export function isSyncCall({ origin, name, file }: FunctionInfo): boolean {
  return (
    origin === "node" && /Sync$|^syncBufferWrapper$/.test(name) && !file?.startsWith("node:internal/modules/")
  );
}

interface Caller {
  time: Microseconds;
  longest: Microseconds;
  calls: Map<FunctionIndex, Microseconds>;
}

/** Calls of Node's synchronous functions, in a thread that others wait for. */
export function* syncIo(facts: Facts): Generator<Suspicion> {
  const { stored, functions } = facts;
  if (
    !facts.matters(
      facts.totals.reduce((sum, { fn, total }) => sum + (isSyncCall(functions[fn]) ? total : 0), 0),
    )
  )
    return;
  for (const { thread, since, heldUpBy } of waitersIn(facts)) {
    const [inCall, tree] = [facts.marked(isSyncCall), stored.tree()];
    const { node: nodes, duration } = stored.samples(thread.id, { since, until: Infinity });
    const callers = new Map<FunctionIndex, Caller>();
    let unbroken = 0;
    for (const [index, node] of nodes.entries()) {
      unbroken = inCall[node] ? unbroken + duration[index] : 0;
      if (!inCall[node]) continue;
      let call = node;
      while (inCall[tree.parent[call]]) call = tree.parent[call];
      // The loader reads files too.
      const direct = facts.innermost(call, (info) => isProgramCode(info) || isLoader(info));
      if (direct === undefined || isLoader(functions[direct])) continue;
      const fn = facts.innermost(call, isOwnCode) ?? direct;
      const caller = callers.get(fn) ?? { time: 0, longest: 0, calls: new Map() };
      caller.calls.set(tree.fn[call], (caller.calls.get(tree.fn[call]) ?? 0) + duration[index]);
      callers.set(fn, {
        ...caller,
        time: caller.time + duration[index],
        longest: Math.max(caller.longest, unbroken),
      });
    }
    for (const [fn, { time, longest, calls }] of callers) {
      const waited = facts.matters(time) ? heldUpBy(fn, longest) : [];
      if (waited.length === 0) continue;
      const called = functions[[...calls].sort((a, b) => b[1] - a[1])[0][0]].name.split(".").at(-1)!;
      const excerpt = facts.excerptOf(fn);
      const written = excerpt.calls(/\b(\w+Sync)\(/g);
      const site = written.find(({ match }) => match[1] === called) ?? written.at(0);
      const name = site?.match[1] ?? called;
      const count = facts.callsOf(fn);
      yield {
        kind: "sync-io",
        ...facts.placeOf(fn, site && excerpt.positionOf(site.start).line),
        title: `${facts.placeOf(fn).function} calls ${name}, which stops the event loop while other work waits.`,
        cost: timeCost(facts.withCollections(Math.max(time, Math.min(facts.totalsOf(fn).total, 2 * time)))),
        evidence: [
          `its synchronous calls took ${facts.ofBusy(time)}`,
          ...(count
            ? [`it ran ${plural(count, "time")}, and stopped the loop for ${timeText(time / count)} each`]
            : []),
          ...waited,
        ],
        advice: `Await the asynchronous form of ${name}, or call it once at start-up and keep the result.`,
        see: { page: "function", params: { fn }, command: ["stats", "--callees", facts.referenceTo(fn)] },
      };
    }
  }
}
