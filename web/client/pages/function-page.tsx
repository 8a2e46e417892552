import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";
import { capitalized, formatCount, formatLocation, formatShare, plural } from "../../../lib/model/format";
import { ownerName } from "../../../lib/model/function";
import { exactSearch } from "../../../lib/model/matching";
import { UNITS, formatAmount } from "../../../lib/model/measure";
import type { Neighbour } from "../../../lib/query/function-detail";
import { shareOf } from "../../../lib/query/stats";
import type { FunctionPage as Detail } from "../../../lib/query/views/functions";
import { FunctionHistory } from "../compare/function-history";
import { FunctionLink, OriginDot, SourceLink, useRunHref } from "../components/links";
import { SelectionControls } from "../components/selection";
import { Loaded, Panel } from "../components/states";
import { type Column, ShareBar, Table } from "../components/table";
import { Warnings } from "../components/warnings";
import { useRun } from "../data/run";
import { useSource } from "../data/source";
import { useView } from "../data/use-view";
import { useRoute, useSelection } from "../shell/route";
import { ExampleCalls } from "../trace/example-calls";
import { FunctionSource } from "./function-source";
import { Calls, Measured } from "./function-table";

export function FunctionPage(): VNode {
  const { fn, name, file, line } = useRoute().params;
  const { report } = useSource();
  const href = useRunHref();
  const view = useView("function", { ...useSelection(), fn, name, file, line });
  useEffect(() => void scrollTo(0, 0), [view.data?.fn]);
  return (
    <Loaded view={view} instead={<a href={href("functions")}>Show all functions</a>}>
      {(detail) => (
        <div class="stack" key={detail.fn}>
          <Heading detail={detail} />
          <Figures detail={detail} />
          <Warnings
            warnings={detail.warnings.filter(({ code }) => code === "few-samples" || code === "cut-stacks")}
          />
          <FunctionSource detail={detail} />
          <div class="columns">
            <Neighbours title="Callers" rows={detail.callers} count={detail.callerCount} detail={detail} />
            <Neighbours title="Callees" rows={detail.callees} count={detail.calleeCount} detail={detail} />
          </div>

          {detail.function.calls !== 0 && <ExampleCalls fn={detail.fn} info={detail.info} />}
          {!report && <FunctionHistory fn={detail.fn} />}
        </div>
      )}
    </Loaded>
  );
}

function Heading({ detail: { fn, info, function: row } }: { detail: Detail }): VNode {
  const href = useRunHref();
  const traced = useRun().threads.some((thread) => thread.traceEvents > 0);
  return (
    <div class="toolbar function-heading">
      <div class="function-title">
        <h2>{row.name}</h2>
        <p class="muted">
          <span>
            <OriginDot origin={info.origin} />
            {ownerName(info).replace(/^\((.*)\)$/, "$1")}
          </span>
          <SourceLink file={info.file} line={info.line} />
          {info.generated && <span>ran as {formatLocation(info.generated)}</span>}
        </p>
      </div>
      <div class="toolbar function-actions">
        <SelectionControls />
        {row.totalSamples > 0 && (
          <>
            <a class="button" href={href("flame", { search: exactSearch(info) })}>
              In the flame graph
            </a>
            <a class="button" href={href("call-graph", { fn })}>
              In the call graph
            </a>
          </>
        )}
        {traced && Boolean(row.calls) && (
          <a class="button" href={href("trace", { fn })}>
            In the trace
          </a>
        )}
      </div>
    </div>
  );
}

function Figure({
  name,
  value,
  children,
}: {
  name: string;
  value: VNode;
  children: ComponentChildren;
}): VNode {
  return (
    <div class="panel">
      <dt>{name}</dt>
      <dd class="figure-value">{value}</dd>
      <dd class="muted">{children}</dd>
    </div>
  );
}

function callsRemark(calls: number | null, thread: string | undefined, inRange: boolean): string {
  if (calls === null) return "not counted";
  if (calls === 0) return thread ? `not called in thread ${thread}` : "never called";
  if (thread) return inRange ? `exact, for all of thread ${thread}` : `exact, in thread ${thread}`;
  return inRange ? "exact, for the whole run" : "exact";
}

function Figures({ detail }: { detail: Detail }): VNode {
  const { function: row } = detail;
  const { noun } = UNITS[detail.measure.unit];
  const { thread, route, since, until } = useSelection();
  const inRange = Boolean(since || until || route);
  const weight = (amount: number, samples: number): string => {
    if (samples === 0) return "in no sample";
    const share = shareOf(row, amount, detail);
    return `${share === null ? "" : `${formatShare(share)}, `}${plural(samples, "sample")}`;
  };
  const whyNoAverage = inRange
    ? "not known for a part of the run"
    : row.calls
      ? "needs a sample"
      : "needs calls";
  return (
    <dl class="columns figures">
      <Figure name={`Self ${noun}`} value={<Measured amount={row.self} />}>
        {weight(row.self, row.selfSamples)}
      </Figure>
      <Figure name={`Total ${noun}`} value={<Measured amount={row.total} />}>
        {weight(row.total, row.totalSamples)}
      </Figure>
      <Figure name="Calls" value={<Calls calls={row.calls} />}>
        {callsRemark(row.calls, thread, inRange)}
      </Figure>
      <Figure name="Per call" value={<Measured amount={row.perCall} />}>
        {row.perCall === null ? whyNoAverage : `total ${noun} ÷ calls`}
      </Figure>
      {row.waitPerCallMs !== undefined && (
        <Figure name="Wait per call" value={<Measured amount={row.waitPerCallMs} />}>
          at its awaits, <Measured amount={row.waitMs ?? null} /> in all
        </Figure>
      )}
    </dl>
  );
}

interface NeighboursProps {
  title: "Callers" | "Callees";
  rows: Neighbour[];
  count: number;
  detail: Detail;
}

function Neighbours({ title, rows, count, detail }: NeighboursProps): VNode {
  const what = capitalized(UNITS[detail.measure.unit].noun);
  const columns: Column<Neighbour>[] = [
    {
      title: what,
      help: `${what} that went through this link, and its share of this function's total.`,
      numeric: true,
      width: "160px",
      cell: ({ via }) => (
        <span class="time-and-share">
          <span>{formatAmount(via, detail.measure)}</span>
          <ShareBar share={via / (detail.function.total || 1)} kind="total" />
        </span>
      ),
    },
    {
      title: "Function",
      cell: (row) => [
        row.fn !== null && <FunctionLink fn={row.fn} info={row} />,
        row.fn === detail.fn && <span class="muted"> (itself)</span>,
      ],
    },
  ];
  return (
    <Panel
      title={title}
      flush
      actions={
        count > 0 &&
        (count > rows.length ? `first ${rows.length} of ${formatCount(count)}` : formatCount(count))
      }
    >
      {rows.length === 0 ? (
        <p class="muted neighbours-none">None seen in a sample.</p>
      ) : (
        <div class="neighbours">
          <Table label={title} columns={columns} rows={rows} />
        </div>
      )}
    </Panel>
  );
}
