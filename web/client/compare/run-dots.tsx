import { scaleLinear } from "d3-scale";
import type { VNode } from "preact";
import type { Series } from "../../../lib/analysis/compare/series";
import { mean } from "../../../lib/analysis/compare/statistics";
import type { DetailedComparison } from "../../../lib/analysis/compare/types";
import { formatAmount } from "../../../lib/model/measure";
import { shortId } from "../../../lib/model/run";

interface Props {
  times: Series;
  groups: Pick<DetailedComparison, "base" | "head" | "measure">;
  /** Default: as an amount of the measure. */
  format?: (amount: number) => string;
  /** Taller, with an axis. */
  large?: boolean;
}

const SIDES = ["base", "head"] as const;
/** The axis spans at least this share of the largest time, so that a tiny gap does not look like a gulf. */
const LEAST_SPAN = 0.25;

/** A dot for each run, base above head, and a tick at each side's mean. Overlap means noise. */
export function RunDots({
  times,
  groups,
  large = false,
  format = (amount) => formatAmount(amount, groups.measure),
}: Props): VNode {
  const all = [...times.base, ...times.head];
  const [least, most] = [Math.min(...all), Math.max(...all)];
  const padding = Math.max(most * LEAST_SPAN - (most - least), 0) / 2;
  const scale = scaleLinear([least - padding, most + padding || 1], large ? [12, 96] : [4, 96]);
  const x = (time: number): string => `${scale(time)}%`;
  const [rowHeight, radius] = large ? [26, 5] : [13, 3.5];
  const ranges = SIDES.map(
    (side) => `${side} ${format(Math.min(...times[side]))} to ${format(Math.max(...times[side]))}`,
  );
  return (
    <svg class="run-dots" height={rowHeight * (large ? 2.8 : 2)} role="img" aria-label={ranges.join(", ")}>
      {large &&
        scale.ticks(4).map((tick) => (
          <g class="run-dots-tick">
            <line x1={x(tick)} x2={x(tick)} y2={2 * rowHeight} />
            <text x={x(tick)} y={2.6 * rowHeight}>
              {format(tick)}
            </text>
          </g>
        ))}
      {SIDES.map((side, row) => {
        const y = (row + 0.5) * rowHeight;
        const center = x(mean(times[side]));
        return (
          <g class={`run-dots-${side}`}>
            {large && <text y={y + 4}>{side}</text>}
            {times[side].map((time, run) => (
              <circle cx={x(time)} cy={y} r={radius}>
                <title>{`${side} run ${shortId(groups[side].runs[run].id)}: ${format(time)}`}</title>
              </circle>
            ))}
            <line x1={center} x2={center} y1={y - radius * 1.7} y2={y + radius * 1.7} />
          </g>
        );
      })}
    </svg>
  );
}
