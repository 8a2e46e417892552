// What the terminal and the browser both say about a run's memory.
import { holds } from "../../model/captures";
import { formatBytes, formatCommand, formatDuration, plural } from "../../model/format";
import type { GrowthSite } from "./sites";
import type { Memory } from "./summary";

export function formatRate(bytesPerSecond: number): string {
  return `${bytesPerSecond > 0 ? "+" : ""}${formatBytes(bytesPerSecond)}/s`;
}

export function growthHeadline({ growth: { verdict, bytesPerSecond } }: Memory): string {
  if (verdict === "growing")
    return `Growing${bytesPerSecond === null ? "" : `: ${formatRate(bytesPerSecond)}`}`;
  return verdict === "steady" ? "Steady: no leak shows" : "Too short to tell whether it grows";
}

/** The sentences under the headline. */
export function growthDetails({ run, growth }: Memory): string[] {
  const { verdict, bytesPerSecond, interval, regions, sites, sinceMs, untilMs } = growth;
  const again = run.command.length > 0 ? `smiley run --memory -- ${formatCommand(run.command)}` : "--memory";
  if (verdict === "too-short")
    return holds(run, "live") || untilMs < 8000
      ? [`A verdict needs ten seconds or more of steady work, and a large heap some minutes.`]
      : [`Too few full collections showed what is alive. These force some: ${again}`];
  const range = interval ? `, 95% interval ${interval.map(formatRate).join(" to ")}` : "";
  const details = [
    `From ${formatDuration(sinceMs)} to ${formatDuration(untilMs)}${bytesPerSecond === null ? "" : `, ${interval ? "what survives collection" : "the heap"} changed by ${formatRate(bytesPerSecond)}${range}`}.`,
  ];
  if (verdict === "steady")
    details.push("A rise of under 2 MB is not judged, nor one that had levelled off by the end.");
  if (regions.external)
    details.push(
      `${formatRate(regions.external)} is in Buffers or other memory outside the heap, which no sampler sees. Look for kept Buffers, streams and sockets.`,
    );
  if (regions.native)
    details.push(
      `${formatRate(regions.native)} is native memory, which no sampler sees. Look at addons, and at handles that are never closed.`,
    );
  if (verdict === "growing" && sites.length === 0 && !regions.external && !regions.native)
    details.push(
      holds(run, "live")
        ? "No stack's live bytes rose enough to be named."
        : `Find what holds it with: ${again}`,
    );
  return details;
}

export function figuresText({ peak, collections }: Pick<Memory, "peak" | "collections">): string[] {
  const { count, totalMs, maxMs } = collections;
  const pauses =
    count === 0 ? "" : `, ${formatDuration(totalMs)} in all, the longest ${formatDuration(maxMs)}`;
  return [
    `Peaks: ${formatBytes(peak.heapBytes)} heap, ${formatBytes(peak.externalBytes)} external, ${formatBytes(peak.rssBytes)} resident`,
    `${plural(count, "collection")}${pauses}`,
  ];
}

export function siteName({ function: name, owner }: GrowthSite): string {
  return owner === null ? name : `${owner}, most in ${name}`;
}

/** What Node and packages allocate is mostly kept alive by something of the user's own. */
export function primeSuspect(sites: GrowthSite[]): GrowthSite | undefined {
  return sites.find(({ origin }) => origin === "own") ?? sites.at(0);
}
