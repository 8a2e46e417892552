import type { VNode } from "preact";
import { formatDuration } from "../../../lib/model/format";
import { splitText } from "../../../lib/query/request-wording";
import { type SlowRequest, waterfallRows } from "../../../lib/query/slow-requests";
import { type Column, Table } from "../components/table";
import { Place } from "./place";

interface Line {
  ms: number;
  what: VNode;
  on: string | null;
  bars: { startMs: number; ms: number; state: string }[];
}

export function Waterfall({ request }: { request: SlowRequest }): VNode {
  const percent = (ms: number): string => `${(ms / request.ms) * 100 || 0}%`;
  const lines: Line[] = [
    { ms: request.ms, what: <span>The whole request</span>, on: null, bars: request.phases },
    ...waterfallRows(request).map(({ ms, waits }) => ({
      ms,
      what: (
        <>
          {waits.length > 1 && `${waits.length}× `}
          <Place place={waits[0]} />
        </>
      ),
      on: waits[0].on,
      bars: waits.map((wait) => ({ ...wait, state: "await" })),
    })),
  ];
  const columns: Column<Line>[] = [
    { title: "Await", width: "32%", cell: (line) => line.what },
    { title: "On", width: "104px", cell: (line) => line.on },
    { title: "Took", numeric: true, width: "80px", cell: (line) => formatDuration(line.ms) },
    {
      title: `From its start to ${formatDuration(request.ms)}`,
      cell: ({ bars }) => (
        <span class="waterfall-lane">
          {bars.map(({ startMs, ms, state }) => (
            <span
              class={`state-${state}`}
              style={{ left: percent(startMs), width: percent(ms) }}
              title={`${state}, ${formatDuration(ms)} from ${formatDuration(startMs)}`}
            />
          ))}
        </span>
      ),
    },
  ];
  return (
    <>
      <Table label="Waterfall" columns={columns} rows={lines} />
      <p class="muted listing-foot">
        {splitText(request)}.{request.cut && " It had more steps than are kept, so the picture ends early."}
      </p>
    </>
  );
}
