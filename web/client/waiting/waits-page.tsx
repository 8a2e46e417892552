import type { VNode } from "preact";
import { formatCount, formatDuration } from "../../../lib/model/format";
import { type WaitRow, type Waits, waitsText } from "../../../lib/query/waits";
import { useRunHref } from "../components/links";
import { SelectionControls } from "../components/selection";
import { Empty, Loaded, Panel } from "../components/states";
import { type Column, ShareBar, Table } from "../components/table";
import { Warnings } from "../components/warnings";
import { useView } from "../data/use-view";
import { setParams, useRoute, useSelection } from "../shell/route";
import { Place } from "./place";

const MOST_ROWS = 500;
const OVERVIEW_ROWS = 5;
/** Of the run's time. With less in awaits, the Overview leaves them out. */
const NOTABLE = 0.25;

function timeColumn(
  title: string,
  sort: string | undefined,
  help: string,
  of: (row: WaitRow) => number,
): Column<WaitRow> {
  return { title, sort, help, numeric: true, width: "78px", cell: (row) => formatDuration(of(row)) };
}

function columnsFor({ durationMs }: Waits): Column<WaitRow>[] {
  return [
    {
      title: "Wall time",
      sort: "wall",
      help: "Its own share of the elapsed time, without that of the async functions it waited for.",
      numeric: true,
      width: "146px",
      cell: ({ wallMs }) => (
        <span class="time-and-share">
          <span>{formatDuration(wallMs)}</span>
          <ShareBar share={wallMs / durationMs || 0} kind="total" />
        </span>
      ),
    },
    { title: "Waits", sort: "count", numeric: true, width: "90px", cell: (row) => formatCount(row.count) },
    timeColumn(
      "Summed",
      "summed",
      "All its waits added up. Twenty at once count twenty times.",
      (row) => row.summedMs,
    ),
    timeColumn("Median", undefined, "Of single waits.", (row) => row.p50Ms),
    timeColumn("p99", "p99", "Of single waits.", (row) => row.p99Ms),
    timeColumn("Longest", "max", "Of single waits.", (row) => row.maxMs),
    {
      title: "Await",
      cell: (row) => (
        <div class="await">
          <div>
            {row.background && (
              <span
                class="badge"
                title="It always waited beside other work, so it got only the time that no other await had."
              >
                background
              </span>
            )}
            {row.unfinished > 0 && !row.background && (
              <span class="badge">{formatCount(row.unfinished)} unfinished</span>
            )}{" "}
            <Place place={row} />
          </div>
          <div class="mono muted">{row.source}</div>
        </div>
      ),
    },
  ];
}

export function WaitsPage(): VNode {
  const { sort = "wall" } = useRoute().params;
  const view = useView("waits", { ...useSelection(), sort, limit: MOST_ROWS });
  const href = useRunHref();
  return (
    <>
      <div class="toolbar">
        <a class="button" href={href("flame", { measure: "wall" })}>
          Flame graph of wall time
        </a>
        <SelectionControls />
        {view.data && <span class="muted push-right">{waitsText(view.data)}</span>}
      </div>
      <Loaded view={view}>
        {(result) => (
          <>
            <Warnings warnings={result.warnings} />
            <div class="panel clipped">
              {result.rowCount === 0 ? (
                <Empty title="No probed code awaited anything here." />
              ) : (
                <Table
                  label="Awaits"
                  columns={columnsFor(result)}
                  rows={result.waits}
                  sort={sort}
                  onSort={(by) => setParams({ sort: by })}
                />
              )}
              {result.rowCount > MOST_ROWS && (
                <p class="muted listing-foot">
                  The first {MOST_ROWS} of {formatCount(result.rowCount)} awaits.
                </p>
              )}
            </div>
          </>
        )}
      </Loaded>
    </>
  );
}

/** For the Overview of a run that mostly waited. */
export function LongestWaits(): VNode | null {
  const { data } = useView("waits", { ...useSelection(), limit: OVERVIEW_ROWS });
  const href = useRunHref();
  if (!data || data.idleMs - data.unattributedMs <= NOTABLE * data.durationMs) return null;
  const rows = data.waits.filter(({ wallMs }) => wallMs > 0);
  return (
    <Panel title="What it waited for" flush actions={<a href={href("waits")}>All awaits</a>}>
      <Table label="Longest awaits" columns={columnsFor(data)} rows={rows} />
    </Panel>
  );
}
