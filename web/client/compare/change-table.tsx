import type { VNode } from "preact";
import type { DetailedComparison, FunctionChange } from "../../../lib/analysis/compare/types";
import { formatChange, isChange, verdictWord } from "../../../lib/analysis/compare/wording";
import { formatLocation } from "../../../lib/model/format";
import { type Measure, UNITS } from "../../../lib/model/measure";
import { type Figure, pairText, shortName } from "../../../lib/query/compare/presentation";
import { OriginDot } from "../components/links";
import { type Column, Table } from "../components/table";
import { runHref } from "../shell/route";
import { RunDots } from "./run-dots";

/** In digit widths: spaces, points and commas are narrower. */
const AVERAGE_CHARACTER = 0.92;

/** Leads to the function's page in its newest run, which holds its history. */
export function ChangeLink({ row }: { row: FunctionChange }): VNode {
  const { run, fn } = (row.head ?? row.base)!.seenIn;
  return (
    <a
      class="function-link"
      href={runHref(run, "function", { fn })}
      title={`${row.name} ${formatLocation(row)}`}
    >
      <OriginDot origin={row.origin} />
      {shortName(row)}
    </a>
  );
}

function VerdictBadge({ row, measure }: { row: FunctionChange; measure: Measure }): VNode {
  const { verdict, presence } = row;
  const word = verdictWord(verdict, measure);
  if (row.shifted) return <span class="badge">moved</span>;
  if (isChange(verdict)) return <span class={`badge verdict-${verdict}`}>{presence ?? word}</span>;
  return presence ? <span class="badge">{presence}</span> : <span class="muted">{word}</span>;
}

export function ChangeTable({ comparison }: { comparison: DetailedComparison }): VNode {
  const { base, head, overall, functions, measure } = comparison;
  const { noun } = UNITS[measure.unit];
  const pair = (title: string, figure: Figure): Column<FunctionChange> => {
    const longest = Math.max(
      title.length + 1,
      ...functions.map((row) => pairText(row, figure, measure).length),
    );
    return {
      title,
      numeric: true,
      width: `calc(${longest * AVERAGE_CHARACTER}ch + 16px)`,
      help: `Mean per ${comparison.per}, base → head`,
      cell: (row) => pairText(row, figure, measure),
    };
  };
  const dots = (row: FunctionChange): VNode => {
    const times = {
      base: row.base?.selfByRun ?? base.runs.map(() => 0),
      head: row.head?.selfByRun ?? head.runs.map(() => 0),
    };
    return <RunDots times={times} groups={comparison} />;
  };
  const named = (row: FunctionChange): VNode => (
    <>
      <ChangeLink row={row} /> <span class="muted">{formatLocation(row)}</span>
    </>
  );
  const columns: Column<FunctionChange>[] = [
    { title: "Function", cell: named },
    {
      title: "Verdict",
      width: overall.verdict === "too-few-runs" ? "8.5em" : "6.8em",
      cell: (row) => <VerdictBadge row={row} measure={measure} />,
    },
    {
      title: "Change",
      numeric: true,
      width: "6.5em",
      help: `In self ${noun}`,
      cell: (row) => formatChange(row.change, measure),
    },
    {
      title: "By run",
      width: "12%",
      help: `Self ${noun}: base above, head below. Each row has its own scale.`,
      cell: dots,
    },
    pair("Self", "self"),
    pair("Total", "total"),
    ...(functions.some((row) => pairText(row, "calls", measure) !== "") ? [pair("Calls", "calls")] : []),
  ];
  return (
    <Table
      label={`Functions by change in self ${noun}`}
      columns={columns}
      rows={functions}
      rowKey={({ fn }) => fn}
    />
  );
}
