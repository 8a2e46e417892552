import { holds } from "../../model/captures";
import { formatBytes, formatLocation } from "../../model/format";
import { OUT_OF_MEMORY } from "../../model/run";
import { TOP_LEVEL } from "../../model/trace-format";
import type { Microseconds } from "../../model/units";
import { memoryOf } from "../../query/memory/summary";
import { formatRate, growthDetails, primeSuspect } from "../../query/memory/wording";
import type { Facts } from "../facts";
import type { Gap, Suspicion } from "../finding";

/** No shorter run gets a verdict, unless it died of its heap. */
const SHORTEST: Microseconds = 5_000_000;

/** Memory that keeps growing. `smiley memory` judges that. */
export function* leak(facts: Facts): Generator<Suspicion | Gap> {
  const { stored } = facts;
  const died = stored.notes().some(({ code }) => code === OUT_OF_MEMORY);
  const memory = died || facts.elapsed >= SHORTEST ? memoryOf(stored) : null;
  if (memory?.growth.verdict !== "growing") return;
  const { bytesPerSecond, regions, sites, sinceMs, untilMs } = memory.growth;
  if (regions.heap !== undefined && !holds(stored.run, "live"))
    yield { question: "who allocated what stays in memory", options: ["--memory"] };

  const site = primeSuspect(sites);
  const thread = memory.threads.find(({ verdict }) => verdict === "growing")!;
  const rate = bytesPerSecond === null ? "" : ` by ${formatRate(bytesPerSecond).slice(1)}`;
  const growth = died ? "grew until the heap was full" : `keeps growing${rate}`;
  yield {
    kind: "leak",
    ...(site
      ? facts.placeOf(site.keeps[0]?.fn ?? site.fn, site.keeps[0]?.line)
      : { function: TOP_LEVEL, file: thread.name, line: null, fn: null }),
    title: `Memory ${growth}${site ? `: what ${site.function} allocates stays alive` : ""}.`,
    cost: { value: Math.round(((bytesPerSecond ?? 0) * (untilMs - sinceMs)) / 1000), unit: "bytes" },
    evidence: [
      ...growthDetails(memory).filter((sentence) => !sentence.startsWith("Find what")),
      ...(site
        ? [
            `${formatBytes(site.liveBytes)} from ${formatLocation(site)} is alive, rising at ${formatRate(site.bytesPerSecond)}`,
          ]
        : []),
    ],
    advice: "Remove the listener, timer or entry when its work ends, or give the cache a limit.",
    see: { page: "memory", command: ["memory"] },
  };
}
