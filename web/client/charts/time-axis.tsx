import { scaleLinear } from "d3-scale";
import type { JSX } from "preact";
import type { Span } from "../../../lib/analysis/flame/types";
import type { Unit } from "../../../lib/model/measure";

const ROOM_FOR_A_TICK = 110;
/** What a thousand and a million weights are called. */
const SCALES = { ms: { thousand: "ms", million: "s" }, bytes: { thousand: "kB", million: "MB" } };

/** Labels get as many digits as it takes to tell them apart, however far the axis is zoomed. */
export function TimeAxis({ span, width, of = "ms" }: { span: Span; width: number; of?: Unit }): JSX.Element {
  const [unit, size] = span.to >= 2e6 ? [SCALES[of].million, 1e6] : [SCALES[of].thousand, 1e3];
  const scale = scaleLinear([span.from / size, span.to / size], [0, width]);
  const count = Math.max(2, width / ROOM_FOR_A_TICK);
  const format = scale.tickFormat(count);
  const ticks = span.to > span.from ? scale.ticks(count).filter((tick) => scale(tick) < width - 50) : [];
  return (
    <div class="time-axis" aria-hidden="true">
      {ticks.map((tick) => (
        <span key={tick} style={{ left: `${scale(tick)}px` }}>
          {format(tick)} {unit}
        </span>
      ))}
    </div>
  );
}
