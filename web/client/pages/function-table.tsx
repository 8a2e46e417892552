import type { VNode } from "preact";
import { capitalized, formatCount, formatDuration } from "../../../lib/model/format";
import { UNITS, formatAmount } from "../../../lib/model/measure";
import type { Amount } from "../../../lib/model/units";
import { type StatsRow, shareOf } from "../../../lib/query/stats";
import type { FunctionTablePage } from "../../../lib/query/views/functions";
import { FunctionLink, OriginDot, Path, SourceLink, useRunHref } from "../components/links";
import { Empty, Loaded } from "../components/states";
import { type Column, ShareBar, Table } from "../components/table";
import { useMeasure } from "../data/run";
import { useView } from "../data/use-view";
import { setParams, useRoute, useSelection } from "../shell/route";

export function Measured({ amount }: { amount: Amount | null }): VNode {
  const measure = useMeasure();
  return amount ? <>{formatAmount(amount, measure)}</> : <span class="muted">–</span>;
}

export function Calls({ calls }: { calls: number | null }): VNode {
  return calls === null ? (
    <span class="muted" title="Not counted">
      –
    </span>
  ) : (
    <>{formatCount(calls)}</>
  );
}

function ProbeMark({ row: { probeMs } }: { row: StatsRow }): VNode | null {
  if (probeMs === undefined) return null;
  const help = `Roughly ${formatDuration(probeMs)} of this is the cost of counting its calls. Record with --mode sample for its true time.`;
  return <abbr title={help}>~</abbr>;
}

function GroupName({ row }: { row: StatsRow }): VNode {
  const href = useRunHref();
  const dot = <OriginDot origin={row.origin} />;
  const { filter } = useRoute().params;
  const group = row.file === null ? row.package && { package: row.package } : { file: row.file };
  if (!group && row.origin !== "own")
    return (
      <span class="function-link">
        {dot}
        {row.name}
      </span>
    );
  return (
    <a class="function-link group-link" href={href("functions", { filter, ...(group || { own: true }) })}>
      {dot}
      <Path>{row.name}</Path>
    </a>
  );
}

function columnsFor(
  page: FunctionTablePage,
  inRange: boolean,
  thread: string | undefined,
): Column<StatsRow>[] {
  const { counted, functions, idle } = page;
  const { noun } = UNITS[page.measure.unit];
  const scope = thread ? "thread" : "run";
  const grouped = functions.some(({ fn }) => fn === null);
  const figure = (kind: "self" | "total", title: string, help: string): Column<StatsRow> => ({
    title,
    help: `${capitalized(noun)} ${help}${idle > 0 && page.measure.name !== "wall" ? " Percentages leave out idle time." : ""}`,
    sort: kind,
    numeric: true,
    width: kind === "self" ? "146px" : "140px",
    cell(row) {
      const share = row[kind] > 0 ? shareOf(row, row[kind], page) : null;
      return (
        <span class="time-and-share">
          <span>
            {kind === "self" && <ProbeMark row={row} />}
            <Measured amount={row[kind]} />
          </span>
          {share !== null && <ShareBar share={share} kind={kind} />}
        </span>
      );
    },
  });
  const columns: (Column<StatsRow> | false)[] = [
    figure("self", "Self", "in its own code."),
    figure("total", "Total", "in it and in what it called."),
    counted && {
      title: inRange ? `Calls (whole ${scope})` : "Calls",
      help: `Exact, and always for the whole ${scope}. A dash means not counted.`,
      sort: "calls",
      numeric: true,
      width: `${Math.max(inRange ? 14 + scope.length : 8, ...functions.map(({ calls }) => formatCount(calls ?? 0).length + 2))}ch`,
      cell: (row) => <Calls calls={row.calls} />,
    },
    counted &&
      !inRange &&
      !grouped && {
        title: "Per call",
        help: `Total ${noun} divided by calls.`,
        sort: "per-call",
        numeric: true,
        width: "80px",
        cell: (row) => <Measured amount={row.perCall} />,
      },
    functions.some(({ waitPerCallMs }) => waitPerCallMs !== undefined) && {
      title: "Wait/call",
      help: "How long a call of an async function spent at its awaits, on top of the time that it ran.",
      numeric: true,
      width: "84px",
      cell: (row) => <Measured amount={row.waitPerCallMs ?? null} />,
    },
    {
      title: grouped ? "Name" : "Function",
      sort: "name",
      cell: (row) => (row.fn === null ? <GroupName row={row} /> : <FunctionLink fn={row.fn} info={row} />),
    },
    !grouped && {
      title: "Location",
      width: counted ? "22%" : "32%",
      cell: (row) => <SourceLink file={row.file} line={row.line} />,
    },
  ];
  return columns.filter((column) => column !== false);
}

/** The rows of a `functions` view, sorted by the URL's `sort`. */
export function FunctionRows({ page }: { page: FunctionTablePage }): VNode {
  const { sort = "self", filter, own, file, package: owner, thread, route, since, until } = useRoute().params;
  if (page.rowCount === 0)
    return filter || own || file || owner ? (
      <Empty title="No function matches.">
        The filter looks at names, files, packages and places such as app.js:12.
      </Empty>
    ) : (
      <Empty title="Nothing was sampled here.">
        {since || until ? "Select a longer time range." : "The program may have been too brief."}
      </Empty>
    );
  return (
    <Table
      label="Functions"
      columns={columnsFor(page, Boolean(since || until || route), thread)}
      rows={page.functions}
      sort={sort}
      onSort={(by) => setParams({ sort: by, offset: undefined })}
    />
  );
}

/** The first rows for the selected thread and time range. */
export function FunctionTable({ limit }: { limit: number }): VNode {
  const { sort } = useRoute().params;
  const view = useView("functions", { ...useSelection(), sort, limit, working: true });
  return <Loaded view={view}>{(page) => <FunctionRows page={page} />}</Loaded>;
}
