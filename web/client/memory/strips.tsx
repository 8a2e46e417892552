import { area, curveStepAfter } from "d3-shape";
import type { JSX } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import { formatTime } from "../../../lib/analysis/flame/describe";
import { formatBytes } from "../../../lib/model/format";
import type { MemoryTimeline } from "../../../lib/query/views/memory";
import { RangeBrush } from "../charts/range-brush";
import { TimeAxis } from "../charts/time-axis";
import { type Pointed, Tooltip } from "../charts/tooltip";
import { rangeParams, roundedRange, selectedSpan } from "../overview/time-range";
import { useWidth } from "../shell/hooks";
import { setParams, useSelection } from "../shell/route";
import "../charts/charts.css";
import "../overview/overview.css";
import "./memory.css";

const SERIES = {
  heap: { title: "Heap", format: formatBytes },
  pause: { title: "Collection pauses", format: formatTime },
  external: { title: "External", format: formatBytes },
  rss: { title: "Resident", format: formatBytes },
};
type SeriesName = keyof typeof SERIES;
const GAP = 8;

interface Props {
  timeline: MemoryTimeline;
  /** The strips to draw, in pixels. */
  heights: Partial<Record<SeriesName, number>>;
  axis?: boolean;
}

/** A strip for each series, each from zero to its own peak, under one brush that selects a time range. */
export function MemoryStrips({ timeline, heights, axis = false }: Props): JSX.Element {
  const { span, survivors } = timeline;
  const selection = useSelection();
  const plot = useRef<HTMLDivElement>(null);
  const width = useWidth(plot);
  const [pointed, setPointed] = useState<Pointed | null>(null);
  const range = useMemo(() => selectedSpan(selection, span), [selection, span]);
  let height = 0;
  const strips = (Object.entries(heights) as [SeriesName, number][]).map(([name, room]) => {
    const [values, floor] = [timeline[name], (height += room) - GAP];
    const peak = Math.max(...values);
    return {
      name,
      room,
      values,
      floor,
      peak,
      y: (value: number) => floor - (value / (peak || 1)) * (room - GAP - 3),
    };
  });

  const point = ({ clientX: x, clientY: y, buttons }: PointerEvent): void => {
    const part = Math.min(Math.max((x - plot.current!.getBoundingClientRect().left) / width, 0), 0.9999);
    const rows = Object.entries(SERIES).flatMap(([name, { title, format }]): Pointed["rows"] => {
      const value = timeline[name as SeriesName][Math.floor(part * timeline.heap.length)];
      return value > 0 ? [[name === "pause" ? "Longest pause" : title, format(value)]] : [];
    });
    setPointed(buttons === 0 ? { x, y, title: `At ${formatTime(part * span.to)}`, place: "", rows } : null);
  };

  return (
    <div class="lanes">
      {axis && <TimeAxis span={span} width={width} />}
      <ul class="lane-names">
        {strips.map(({ name, room, peak }) => (
          <li key={name} style={{ height: `${room}px` }}>
            <b>{SERIES[name].title}</b>
            <span class="muted">{peak > 0 ? `up to ${SERIES[name].format(peak)}` : "none"}</span>
          </li>
        ))}
      </ul>
      <div class="lane-plot" ref={plot} onPointerMove={point} onPointerLeave={() => setPointed(null)}>
        <svg class="memory-strips" width={width} height={height} role="img" aria-label="Memory over time">
          {strips.map(({ name, room, values, floor, y }) => (
            <g key={name} class={`memory-${name}`}>
              <rect y={floor - room + GAP} width={width} height={room - GAP} />
              <path
                d={
                  area<number>((_, column) => (column * width) / values.length, floor, y).curve(
                    curveStepAfter,
                  )([...values, 0]) ?? ""
                }
              />
              {name === "heap" &&
                survivors.map(({ time, bytes }) => (
                  <circle cx={(time * width) / span.to} cy={y(bytes)} r={2.2} />
                ))}
            </g>
          ))}
        </svg>
        <RangeBrush
          extent={span}
          value={range}
          width={width}
          height={height - GAP}
          onChange={(dragged, done) => done && setParams(rangeParams(dragged && roundedRange(dragged, span)))}
        />
      </div>
      {pointed && <Tooltip {...pointed} />}
    </div>
  );
}
