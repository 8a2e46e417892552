import type { VNode } from "preact";
import type { RouteChange } from "../../../lib/analysis/compare/types";
import { isChange } from "../../../lib/analysis/compare/wording";
import { ROUTE_FIGURES, routeVerdictText } from "../../../lib/query/compare/route-columns";
import { Panel } from "../components/states";
import { type Column, Table } from "../components/table";

export function RouteTable({ routes }: { routes: RouteChange[] }): VNode | null {
  if (routes.length === 0) return null;
  const verdict = (row: RouteChange): VNode => {
    const text = routeVerdictText(row);
    const shade = isChange(row.verdict) ? row.verdict : row.running.verdict;
    return text === "" ? (
      <span class="muted">unclear</span>
    ) : (
      <span class={`badge verdict-${shade}`}>{text}</span>
    );
  };
  const columns: Column<RouteChange>[] = [
    { title: "Route", cell: ({ route }) => route },
    { title: "Verdict", width: "15em", cell: verdict },
    ...ROUTE_FIGURES.map(({ title, text }) => ({
      title,
      numeric: true,
      width: `calc(${Math.max(title.length + 1, ...routes.map((row) => text(row).length))}ch + 16px)`,
      cell: text,
    })),
  ];
  return (
    <Panel title="Routes" flush>
      <Table label="Routes, base → head" columns={columns} rows={routes} rowKey={({ route }) => route} />
    </Panel>
  );
}
