import { GCProfiler, getHeapStatistics } from "node:v8";
import { isMainThread, resourceLimits } from "node:worker_threads";
import { monotonicTime } from "../../host/originals";
import type { CollectionKind } from "../../model/memory-topics";
import type { Microseconds } from "../../model/units";
import { BatchWriter } from "../../spool/batch-writer";
import { nodeFlags } from "../node-flags";
import type { Collector, CollectorContext } from "./collector";

const { pid, resourceUsage } = process;
const { rss: residentSize } = process.memoryUsage;
const { round, max } = Math;

/** Requests pile up while a thread is blocked, and a reading has just written its own rows. */
const SHORTEST_CUT: Microseconds = 20_000;

/** The others are steps of a major collection, which free nothing. */
const KINDS: Record<string, CollectionKind | undefined> = {
  Scavenge: "minor",
  MinorMarkCompact: "minor",
  MinorMarkSweep: "minor",
  MarkSweepCompact: "major",
};

/** V8's own figure includes the young generation, which can be several times a small limit. */
function heapLimit(): number {
  const asked = /--max[-_]old[-_]space[-_]size[= ](\d+)/.exec(nodeFlags())?.[1];
  const megabytes = Number(asked ?? resourceLimits?.maxOldGenerationSizeMb ?? 0);
  return megabytes > 0 ? megabytes * 2 ** 20 : getHeapStatistics().heap_size_limit;
}

function codeSize(spaces: { spaceName: string; spaceUsedSize: number }[]): number {
  for (let index = 0; index < spaces.length; index++)
    if (spaces[index].spaceName === "code_space") return spaces[index].spaceUsedSize;
  return 0;
}

/** Keeps a thread's timeline of memory. `GCProfiler` needs no event loop, as a `PerformanceObserver` would. */
export class MemoryTimeline implements Collector {
  readonly heapLimit = heapLimit();
  /** As of the last row. */
  heap = 0;
  private readonly rows: BatchWriter<"memory">;
  private readonly collections: BatchWriter<"collections">;
  private readonly profiler = new GCProfiler();
  /** On Linux this starts as that of the parent process. */
  private readonly inheritedPeak = resourceUsage().maxRSS;
  private rss = 0;
  private since: Microseconds | null = null;

  constructor(context: CollectorContext) {
    this.rows = new BatchWriter(context.spool, "memory");
    this.collections = new BatchWriter(context.spool, "collections");
    context.memory = this;
  }

  start(): void {
    if (this.since !== null) return;
    this.heap = getHeapStatistics().used_heap_size;
    this.since = monotonicTime();
    this.profiler.start();
    this.addRow(0);
    // A worker's first write names it, which must wait until it knows its script.
    if (isMainThread) this.rows.flush();
  }

  flush(): void {
    if (this.since !== null && monotonicTime() - this.since >= SHORTEST_CUT) this.cut();
  }

  /** Writes a row. `forced` says that the collections since the last were smiley's doing. */
  cut(forced = false): void {
    if (this.since === null) return;
    const statistics = this.profiler.stop()?.statistics ?? [];
    this.profiler.start();
    const { since } = this;
    const now = monotonicTime();
    let freed = 0;
    for (let index = 0; index < statistics.length; index++) {
      const { gcType, cost, beforeGC, afterGC } = statistics[index];
      const before = beforeGC.heapStatistics.usedHeapSize;
      const after = afterGC.heapStatistics.usedHeapSize;
      const kind = KINDS[gcType];
      if (kind === undefined) continue;
      freed += before - after;
      const time = round(since + ((now - since) * (index + 0.5)) / statistics.length);
      const code = codeSize(afterGC.heapSpaceStatistics);
      const pauseUs = round(cost);
      this.collections.add({ time, kind: forced ? "forced" : kind, pauseUs, before, after, code });
    }
    this.since = now;
    this.addRow(freed);
    this.collections.flush();
    this.rows.flush();
  }

  stop(): void {
    this.cut();
    this.profiler.stop();
    this.since = null;
  }

  private addRow(freed: number): void {
    const {
      used_heap_size: heap,
      total_physical_size: heapRoom,
      external_memory: external,
    } = getHeapStatistics();
    const { maxRSS } = resourceUsage();
    try {
      this.rss = residentSize();
    } catch {
      // It opens a file, and the program may have used up all descriptors.
    }
    const { rss, heapLimit } = this;
    const peakRss = max(rss, maxRSS > this.inheritedPeak ? maxRSS * 1024 : 0);
    const allocated = max(heap - this.heap + freed, 0);
    this.heap = heap;
    this.rows.add({ time: this.since!, pid, rss, peakRss, heap, heapRoom, heapLimit, external, allocated });
  }
}
