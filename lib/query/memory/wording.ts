// What the terminal and the browser both say about a run's memory.
import { holds } from "../../model/captures";
import { formatBytes, formatCommand, formatDuration, plural } from "../../model/format";
import type { Milliseconds } from "../../model/units";
import type { GrowthSite } from "./sites";
import type { Memory, Pauses } from "./summary";

/** What is left of the shortest run that is judged, after its warm-up. */
const SHORTEST_WINDOW: Milliseconds = 5900;

export function formatRate(bytesPerSecond: number): string {
  return `${bytesPerSecond > 0 ? "+" : ""}${formatBytes(bytesPerSecond)}/s`;
}

export function growthHeadline({ growth: { verdict, bytesPerSecond } }: Memory): string {
  if (verdict === "growing")
    return `Growing${bytesPerSecond === null ? "" : `: ${formatRate(bytesPerSecond)}`}`;
  return verdict === "steady" ? "Steady, and no leak shows" : "Too short to tell whether it grows";
}

/** The sentences under the headline. */
export function growthDetails({ run, growth }: Memory): string[] {
  const { verdict, bytesPerSecond, interval, regions, sites, sinceMs, untilMs, grewUntilMs } = growth;
  const again = run.command.length > 0 ? `smiley run --memory -- ${formatCommand(run.command)}` : "--memory";
  const alive = holds(run, "live") ? ["See what is alive so far with: smiley stats --measure live"] : [];
  if (verdict === "too-short" && bytesPerSecond === null) {
    if (untilMs - sinceMs < SHORTEST_WINDOW)
      return ["A verdict needs ten seconds or more of steady work.", ...alive];
    return holds(run, "live")
      ? ["The heap was read too few times. A large one needs some minutes.", ...alive]
      : [`Too few full collections showed what is alive. These force some: ${again}`];
  }
  const range = interval ? `, 95% interval ${interval.map(formatRate).join(" to ")}` : "";
  const details = [
    `From ${formatDuration(sinceMs)} to ${formatDuration(untilMs)}${bytesPerSecond === null ? "" : `, ${interval ? "what survives collection" : "the heap"} changed by ${formatRate(bytesPerSecond)}${range}`}.`,
  ];
  if (verdict === "too-short")
    return [...details, "That may be a leak, or only warm-up or chance. Run it for longer.", ...alive];
  if (grewUntilMs !== null)
    details.push(
      `It grew until ${formatDuration(grewUntilMs)}, when its work stopped too. A full cache looks like that, but so does a leak with no load. To tell, keep it busy to the end.`,
    );
  else if (verdict === "steady")
    details.push("A rise that levels off is no leak. One under 50 kB/s shows only in a longer run.");
  if (regions.external)
    details.push(
      `${formatRate(regions.external)} is in Buffers or other memory outside the heap, which no sampler sees. Look for kept Buffers, streams and sockets.`,
    );
  if (regions.native)
    details.push(
      `${formatRate(regions.native)} is native memory, which no sampler sees. Look at addons, and at handles that are never closed.`,
    );
  const suspect = primeSuspect(sites);
  if (suspect?.inlinedInto)
    details.push(
      "That a function was inlined is inferred from its first calls. To be sure, record with --no-inlining.",
    );
  else if (suspect?.origin === "own" && suspect.keeps.length === 0 && !holds(run, "uninlined"))
    details.push(
      `No line of ${suspect.function} keeps anything, so the bytes may be those of a function inlined into it. To name that, record with --no-inlining.`,
    );
  if (verdict === "growing" && sites.length === 0 && !regions.external && !regions.native)
    details.push(
      holds(run, "live")
        ? "No stack's live bytes rose enough to be named."
        : `Find what holds it with: ${again}`,
    );
  return details;
}

function pausesText({ count, totalMs, maxMs }: Pauses, what: string): string {
  const lengths = `, ${formatDuration(totalMs)} in all, the longest ${formatDuration(maxMs)}`;
  return `${plural(count, "collection")}${what}${count === 0 ? "" : lengths}`;
}

export function figuresText({ peak, collections, forced }: Memory): string[] {
  return [
    `Peaks: ${formatBytes(peak.heapBytes)} heap, ${formatBytes(peak.externalBytes)} external, ${formatBytes(peak.rssBytes)} resident`,
    pausesText(collections, ""),
    ...(forced.count > 0 ? [pausesText(forced, " forced by smiley")] : []),
  ];
}

export function siteName({ function: name, owner, inlinedInto }: GrowthSite): string {
  if (inlinedInto !== null) return `${name}, inlined into ${inlinedInto.function}`;
  return owner === null ? name : `${owner}, most in ${name}`;
}

/** What Node and packages allocate is mostly kept alive by something of the user's own. */
export function primeSuspect(sites: GrowthSite[]): GrowthSite | undefined {
  return sites.find(({ origin }) => origin === "own") ?? sites.at(0);
}
