import { scaleLog } from "d3-scale";
import type { VNode } from "preact";
import { formatDuration, plural } from "../../../lib/model/format";
import type { RouteRow } from "../../../lib/query/requests";

const BARS = 40;
const SHORTEST_MS = 0.001;

/** On a logarithmic scale, where a slow tail stays visible beside a fast majority. */
export function LatencyHistogram({ route }: { route: RouteRow }): VNode {
  const { histogram, p50Ms, p99Ms } = route;
  const [from, to] = [Math.max(histogram[0].fromMs, SHORTEST_MS), histogram.at(-1)!.toMs];
  // Narrower than a doubling, bars would be finer than the recorded buckets.
  const margin = Math.max(1.1, Math.sqrt((4 * from) / to));
  const scale = scaleLog([from / margin, to * margin], [0, BARS]).clamp(true);
  const counts = Array<number>(BARS).fill(0);
  for (const { fromMs, toMs, count } of histogram)
    counts[Math.min(BARS - 1, Math.floor(scale(Math.max((fromMs + toMs) / 2, SHORTEST_MS))))] += count;
  const most = Math.max(...counts);
  const left = (ms: number): string => `${(scale(Math.max(ms, SHORTEST_MS)) / BARS) * 100}%`;
  const summary = `Latency from ${formatDuration(from)} to ${formatDuration(route.maxMs)}, with a median of ${formatDuration(p50Ms)}`;
  return (
    <div class="histogram" role="img" aria-label={summary}>
      <div class="histogram-bars">
        {counts.map((count, bar) => (
          <span
            title={`${formatDuration(scale.invert(bar))} to ${formatDuration(scale.invert(bar + 1))}: ${plural(count, "request")}`}
          >
            {count > 0 && <span style={{ height: `${(count / most) * 100}%` }} />}
          </span>
        ))}
        <span class="histogram-mark histogram-median" style={{ left: left(p50Ms) }} data-label="median" />
        <span class="histogram-mark" style={{ left: left(p99Ms) }} data-label="p99" />
      </div>
      <div class="histogram-axis muted">
        {[0, 0.25, 0.5, 0.75, 1].map((part) => (
          <span style={{ left: `${part * 100}%` }}>{formatDuration(scale.invert(part * BARS))}</span>
        ))}
      </div>
    </div>
  );
}
