import type { ComponentChildren, JSX } from "preact";
import type { FlameGraph, FlameOrder } from "../../../lib/analysis/flame/types";
import { formatShare, plural } from "../../../lib/model/format";
import { formatWeight } from "../../../lib/model/measure";
import { SearchBox, Segmented, Toggle } from "../components/controls";
import { KeyList } from "../components/key-list";
import { setParams, useRoute } from "../shell/route";
import { UNZOOMED } from "./state";

const ORDER_LABELS: Record<FlameOrder, string> = {
  merged: "Merged",
  time: "Time order",
  inverted: "Inverted",
};

const KEYS = [
  ["Click, Enter", "Zoom to a frame"],
  ["← ↑ ↓ →", "Choose a frame"],
  ["+ −, Ctrl+wheel", "Zoom in and out"],
  ["A D, drag", "Pan"],
  ["Esc, 0", "Show everything"],
  ["/", "Search"],
  ["N, Shift+N", "Next and previous match"],
] as const;

interface Props {
  orders: readonly FlameOrder[];
  graph: FlameGraph | null;
  onNextMatch(step: 1 | -1): void;
  children?: ComponentChildren;
}

function searchSummary({ search, busy, measure }: FlameGraph): string {
  if (!search) return "";
  if (search.functions === 0) return "No match";
  const found = plural(search.functions, "function") + (search.by === "file" ? " by file" : "");
  return `${formatShare(search.weight / busy)} matched · ${formatWeight(search.weight, measure)} in ${found}`;
}

export function Toolbar({ orders, graph, onNextMatch, children }: Props): JSX.Element {
  const { params } = useRoute();
  return (
    <div class="toolbar">
      {orders.length > 0 && (
        <>
          <Segmented
            label="Order"
            value={orders.find((order) => order === params.order) ?? "merged"}
            options={orders.map((value) => ({ value, label: ORDER_LABELS[value] }))}
            onChange={(order) => setParams({ ...UNZOOMED, order: order !== "merged" && order })}
          />
          <Toggle checked={params.own === "1"} onChange={(own) => setParams({ ...UNZOOMED, own })}>
            Only my code
          </Toggle>
          <Toggle checked={params.fold === "1"} onChange={(fold) => setParams({ ...UNZOOMED, fold })}>
            Fold recursion
          </Toggle>
        </>
      )}
      {children}
      <div class="flame-search push-right">
        <span role="status">{graph && searchSummary(graph)}</span>
        <SearchBox
          label="Search functions"
          param="search"
          onEnter={(text, event) => text !== "" && onNextMatch(event.shiftKey ? -1 : 1)}
        />
        <KeyList keys={KEYS} />
      </div>
    </div>
  );
}
